//! The demo's own program: this machine's figures in a menu. It knows pixels and key names, and no panel.

use std::time::Duration;

use crate::frame::font::Font;
use crate::frame::{Bitmap, Size, TextGrid};

const ITEMS: [&str; 4] = ["Load", "Wave", "Memory", "Uptime"];
const LABEL_COLUMNS: usize = 7;

pub(super) struct DemoMenu {
    screen: Size,
    font: Font,
    chosen: usize,
    is_open: bool,
}

/// The first number on the line of a /proc file that starts with `label`.
fn figure(file: &str, label: &str) -> f64 {
    let text = std::fs::read_to_string(file).unwrap_or_default();
    text.lines()
        .find_map(|line| {
            line.strip_prefix(label)?
                .split_whitespace()
                .next()?
                .parse()
                .ok()
        })
        .unwrap_or(0.0)
}

fn wave(position: f64) -> f64 {
    0.5 + 0.3 * (position / 7.0).sin() + 0.18 * (position / 17.0).cos()
}

struct ItemValue {
    words: String,
    /// Of the most that it can be.
    share: f64,
}

/// The value of the item of this number.
fn reading(item: usize, time: Duration) -> ItemValue {
    match ITEMS[item] {
        "Load" => {
            let load = figure("/proc/loadavg", "");
            let processors = std::thread::available_parallelism().map_or(1, usize::from);
            ItemValue {
                words: format!("{load:.2}"),
                share: load / processors as f64,
            }
        }
        "Wave" => {
            let share = wave(time.as_secs_f64() * 10.0);
            ItemValue {
                words: format!("{:.0}%", share * 100.0),
                share,
            }
        }
        "Memory" => {
            let share = 1.0
                - figure("/proc/meminfo", "MemAvailable:")
                    / figure("/proc/meminfo", "MemTotal:").max(1.0);
            ItemValue {
                words: format!("{:.0}% used", share * 100.0),
                share,
            }
        }
        _ => {
            let seconds = figure("/proc/uptime", "") as u64;
            ItemValue {
                words: format!(
                    "{}:{:02}:{:02}",
                    seconds / 3600,
                    seconds / 60 % 60,
                    seconds % 60
                ),
                share: (seconds % 60) as f64 / 60.0,
            }
        }
    }
}

impl DemoMenu {
    pub(super) fn new(screen: Size, is_character: bool) -> Self {
        Self {
            screen,
            font: Font::usual(is_character),
            chosen: 0,
            is_open: false,
        }
    }

    pub(super) fn press(&mut self, key: &str) {
        match key {
            "KEY_UP" => self.chosen = (self.chosen + ITEMS.len() - 1) % ITEMS.len(),
            "KEY_DOWN" => self.chosen = (self.chosen + 1) % ITEMS.len(),
            "KEY_ENTER" | "KEY_RIGHT" => self.is_open = !self.is_open,
            _ => self.is_open = false,
        }
    }

    pub(super) fn draw(&self, time: Duration) -> Bitmap {
        let mut grid = TextGrid::new(self.screen, self.font);
        let Size {
            width: columns,
            height: rows,
        } = grid.size();
        let spread = |left: &str, right: &str| {
            format!(
                "{left}{right:>room$}",
                room = columns.saturating_sub(left.chars().count())
            )
        };
        let ItemValue {
            words: value,
            share,
        } = reading(self.chosen, time);
        if self.is_open {
            grid.print(0, 0, &spread(ITEMS[self.chosen], &value), false);
            return self.with_chart(&grid, (0, 8), share, time);
        }
        let has_title = rows > 2;
        if has_title {
            grid.print(0, 0, &spread("lcdbridge", &value), false);
        }
        let first = (self.chosen + 1).saturating_sub(rows - usize::from(has_title));
        for (row, item) in (usize::from(has_title)..rows).zip(first..ITEMS.len()) {
            let is_chosen = item == self.chosen;
            let name = ITEMS[item];
            if !has_title {
                let mark = if is_chosen { '→' } else { ' ' };
                grid.print(
                    0,
                    row,
                    &spread(&format!("{mark}{name}"), &reading(item, time).words),
                    false,
                );
            } else if rows > ITEMS.len() {
                grid.print(
                    0,
                    row,
                    &spread(&format!(" {name}"), &reading(item, time).words),
                    is_chosen,
                );
            } else {
                grid.print(
                    0,
                    row,
                    &format!(" {name:<0$}", LABEL_COLUMNS - 1),
                    is_chosen,
                );
            }
        }
        let corner = if rows > ITEMS.len() {
            (0, 8 + 8 * ITEMS.len())
        } else {
            (6 * LABEL_COLUMNS + 6, if has_title { 8 } else { 16 })
        };
        self.with_chart(&grid, corner, share, time)
    }

    /// Fills the screen to the right of and below `corner`.
    fn with_chart(
        &self,
        grid: &TextGrid,
        (left, top): (usize, usize),
        share: f64,
        time: Duration,
    ) -> Bitmap {
        let mut dots = grid.render(self.screen);
        let width = grid.size().width * self.font.cell().width - left;
        let height = self.screen.height.saturating_sub(top + 1);
        for x in 0..width {
            let level = match ITEMS[self.chosen] {
                "Wave" => wave((time.as_millis() / 100) as f64 + x as f64 - width as f64),
                _ if (x as f64) < share * width as f64 => 0.7,
                _ => 0.0,
            };
            let bar = ((level * height as f64) as usize).max(1).min(height);
            dots.fill(left + x, self.screen.height - bar, Size::new(1, bar), true);
        }
        dots
    }
}
