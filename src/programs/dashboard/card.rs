//! One page of the dashboard, and how it is arranged on each shape of screen.

use super::graphics::{self, Icon};
use super::machine::History;
use crate::frame::Size;
use crate::programs::ui::Canvas;

/// A text at each end of a row.
pub type Row = [String; 2];

#[derive(Default)]
pub struct Card<'a> {
    pub icon: Option<Icon>,
    /// A page without a title is nothing but its `details`.
    pub title: Option<Row>,
    /// Drawn large.
    pub figure: String,
    /// From 0 to 1.
    pub gauge: Option<f64>,
    /// A second one hangs below the first.
    pub graphs: Vec<&'a History>,
    /// The value at the top of a graph. `None` is the highest sample.
    pub full_scale: Option<f64>,
    pub qr_code: Option<String>,
    /// The most important first. A page with a figure or a graph shows as many as it has room for.
    pub details: Vec<Row>,
    /// Gauges that take the place of some of `details`, by their number.
    pub row_gauges: Vec<(usize, f64)>,
    /// On a tall screen its icon is drawn large, above the details.
    pub is_alarm: bool,
    /// Two rows that a character module shows in place of the title and the figure. The gauge goes between the two
    /// texts of the second row.
    pub brief: Option<[Row; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// A character module, or a dot panel that is turned on its side.
    Text,
    /// 128x32.
    Strip,
    /// 128x64.
    Half,
    /// 128x128.
    Square,
}

impl Shape {
    pub fn of(canvas: &Canvas) -> Self {
        match canvas.size {
            _ if canvas.is_character => Self::Text,
            Size { width: ..21, .. } => Self::Text,
            Size { height: ..8, .. } => Self::Strip,
            Size { height: ..16, .. } => Self::Half,
            _ => Self::Square,
        }
    }

    /// The row at which a list begins.
    pub fn list_start(self) -> usize {
        if matches!(self, Self::Text | Self::Strip) {
            1
        } else {
            2
        }
    }
}

fn draw_rows(canvas: &mut Canvas, first: usize, rows: &[Row]) {
    for (y, [left, right]) in (first..canvas.size.height).zip(rows) {
        canvas.spread(y, left, right);
    }
}

impl Card<'_> {
    /// `has_dark_dots` says whether a dot that is on looks dark.
    pub fn draw(&self, canvas: &mut Canvas, has_dark_dots: bool) {
        let shape = Shape::of(canvas);
        match (&self.title, &self.brief) {
            (_, Some(brief)) if shape == Shape::Text => self.draw_brief(canvas, brief),
            (None, _) => draw_rows(canvas, 0, &self.details),
            (Some(title), _) => {
                self.draw_title(canvas, title, shape);
                match (&self.qr_code, shape) {
                    (Some(code), Shape::Half) => self.draw_beside_code(canvas, code, has_dark_dots),
                    (Some(code), Shape::Square) => {
                        graphics::address(&mut canvas.dots, 13, &self.figure);
                        graphics::qr_code(&mut canvas.dots, (20, 30), 87, code, has_dark_dots);
                        draw_rows(canvas, 15, &self.details);
                    }
                    _ if shape == Shape::Text
                        || (self.figure.is_empty() && self.graphs.is_empty()) =>
                    {
                        self.draw_list(canvas, shape);
                    }
                    _ => self.draw_figures(canvas, shape),
                }
            }
        }
    }

    fn draw_brief(&self, canvas: &mut Canvas, [first, second]: &[Row; 2]) {
        canvas.spread(0, &first[0], &first[1]);
        let gap = canvas.spread(1, &second[0], &second[1]);
        if let Some(share) = self.gauge.filter(|_| gap.len() > 2) {
            canvas.gauge_in_row(1, gap.start..gap.end - 1, share);
        }
        draw_rows(canvas, 2, &self.details);
    }

    /// A title that has to scroll does without its icon.
    fn draw_title(&self, canvas: &mut Canvas, [title, note]: &Row, shape: Shape) {
        let length = title.chars().count() + note.chars().count() + usize::from(!note.is_empty());
        let Some(icon) = self
            .icon
            .filter(|_| shape != Shape::Text && length + 2 <= canvas.size.width)
        else {
            canvas.spread(0, title, note);
            return;
        };
        let gap = canvas.spread(0, &format!("  {title}"), note);
        graphics::icon(&mut canvas.dots, icon);
        match shape {
            Shape::Strip => {
                for x in (gap.start * 6 + 2..(gap.end * 6).saturating_sub(2)).step_by(2) {
                    canvas.dots.set(x, 3, true);
                }
            }
            _ if self.qr_code.is_some() && shape == Shape::Half => {}
            _ => canvas.dots.fill(0, 9, Size::new(128, 1), true),
        }
    }

    fn draw_list(&self, canvas: &mut Canvas, shape: Shape) {
        let mut first = shape.list_start();
        let large_icon = self
            .icon
            .filter(|_| self.is_alarm)
            .map(|icon| graphics::large_icon(icon, shape == Shape::Square));
        if let Some(icon) = large_icon.filter(|icon| {
            first > 1
                && first + icon.size().height / 8 + 1 + self.details.len() <= canvas.size.height
        }) {
            first += usize::from(shape == Shape::Square);
            canvas
                .dots
                .draw((128 - icon.size().width) / 2, first * 8 - 2, &icon);
            first += icon.size().height / 8 + 1;
            let centred: Vec<Row> = self
                .details
                .iter()
                .map(|[text, _]| [format!("{text:^21}"), String::new()])
                .collect();
            return draw_rows(canvas, first, &centred);
        }
        draw_rows(canvas, first, &self.details);
        for &(row, share) in &self.row_gauges {
            canvas.gauge_in_row(first + row, 0..canvas.size.width, share);
        }
    }

    fn draw_beside_code(&self, canvas: &mut Canvas, code: &str, has_dark_dots: bool) {
        graphics::qr_code(&mut canvas.dots, (66, 1), 62, code, has_dark_dots);
        draw_rows(canvas, 2, &self.details);
    }

    /// The figure, the gauge and the graphs share the dots between the title and the details at the bottom.
    fn draw_figures(&self, canvas: &mut Canvas, shape: Shape) {
        let most = match (shape, self.graphs.is_empty()) {
            (Shape::Strip, _) | (Shape::Half, false) => 1,
            (Shape::Half, true) => 2,
            _ => 3,
        };
        let first_detail = canvas.size.height - self.details.len().min(most);
        draw_rows(canvas, first_detail, &self.details);
        let mut top = if shape == Shape::Strip { 9 } else { 13 };
        let bottom = first_detail * 8 - if shape == Shape::Strip { 1 } else { 3 };
        let is_alone = self.gauge.is_none() && self.graphs.is_empty();
        let mut left = 0;
        if self.figure.chars().count() > 5 {
            return graphics::address(&mut canvas.dots, (top + bottom) / 2 - 7, &self.figure);
        } else if !self.figure.is_empty() {
            let figure = graphics::large(
                &self.figure,
                shape == Shape::Square
                    || (shape == Shape::Half && is_alone && self.details.len() < 2),
            );
            let Size { width, height } = figure.size();
            let is_centred = is_alone
                || shape == Shape::Square
                || (shape == Shape::Half && self.graphs.is_empty());
            top += if shape == Shape::Square { 4 } else { 0 };
            canvas.dots.draw(
                if is_centred {
                    (128 - width) / 2
                } else {
                    48 - width.min(48)
                },
                if is_alone {
                    (top + bottom - height) / 2
                } else {
                    top
                },
                &figure,
            );
            match shape {
                Shape::Strip => left = 52,
                Shape::Square => top += height + 8,
                _ => {}
            }
        }
        if let Some(share) = self
            .gauge
            .filter(|_| shape != Shape::Strip || self.graphs.is_empty())
        {
            let (x, y, height) = match (shape, self.graphs.is_empty()) {
                (Shape::Half, false) => (52, top + 2, 10),
                (Shape::Half, true) => (0, top + 18, 12),
                (Shape::Square, true) => (0, top + 8, 24),
                _ => (left, top + 1, 12),
            };
            canvas.gauge(x, y, Size::new(128 - x, height), share);
            top += 17;
        }
        graphics::graphs(
            &mut canvas.dots,
            left,
            top..bottom,
            &self.graphs,
            self.full_scale,
        );
    }
}
