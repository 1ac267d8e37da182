//! The pages about trouble.

use crate::programs::dashboard::machine::trouble::Trouble;
use crate::programs::ui::Canvas;
use crate::programs::ui::card::{Card, Row, Shape, wrapped};
use crate::programs::ui::graphics;

/// A page for each kind of trouble.
pub fn trouble_cards<'a>(troubles: &[Trouble], canvas: &Canvas) -> Vec<Card<'a>> {
    let kinds = troubles.chunk_by(|first, second| first.what == second.what);
    kinds
        .flat_map(|alike| cards_of_kind(alike, canvas))
        .collect()
}

fn cards_of_kind<'a>(alike: &[Trouble], canvas: &Canvas) -> Vec<Card<'a>> {
    // There the mark stands in for the icon.
    let mark = if matches!(Shape::of(canvas), Shape::Text | Shape::Narrow) {
        "! "
    } else {
        ""
    };
    let count = if alike.len() > 1 {
        alike.len().to_string()
    } else {
        String::new()
    };
    let title = format!("{mark}{}", alike[0].what);
    let card = Card {
        is_alarm: true,
        ..Card::titled(graphics::WARNING, &title, &count)
    };

    // A long message is quicker to read wrapped than scrolling, if it stays on one page.
    let rows: Vec<Row> = alike
        .iter()
        .map(|trouble| Row::of(&trouble.detail))
        .collect();
    let wrapped = wrapped(&rows, canvas.size.width);
    let has_room = wrapped.len() <= card.room(canvas);
    card.listing(if has_room { wrapped } else { rows }, canvas)
}
