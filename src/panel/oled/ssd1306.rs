//! The SSD1306, which fills any rectangle of its memory from one stream of bytes.
//!
//! The cheapest set of rectangles takes too long to find for each frame. The planner finds the cheapest way to cut
//! the screen into bands of pages and each band into windows, and then joins windows where that saves bytes.
//! The benchmark compares it with an exhaustive search.

use std::ops::Range;

use super::Controller;
use super::transfer::{data_cost, overhead};
use super::window::{Dirty, MOST_PAGES, WIDTH, Window};
use crate::frame::Size;
use crate::panel::{Choice, Options};
use crate::wire::{Ops, push_commands};

pub const SIZE: Choice<Size> = Choice {
    name: "size",
    placeholder: "SIZE",
    help: "ssd1306: 128x64 (default) or 128x32",
    values: &[
        ("128x64", Size::new(WIDTH, 64)),
        ("128x32", Size::new(WIDTH, 32)),
    ],
};

const SEQUENTIAL: u8 = 0x02;
const ALTERNATING: u8 = 0x12;

/// How the glass's rows are wired to the chip. `None` goes by the size.
pub const COM_PINS: Choice<Option<u8>> = Choice {
    name: "com-pins",
    placeholder: "ORDER",
    help: "ssd1306: how its rows are wired: auto (default), sequential or alternating",
    values: &[
        ("auto", None),
        ("sequential", Some(SEQUENTIAL)),
        ("alternating", Some(ALTERNATING)),
    ],
};

const SET_COLUMNS: u8 = 0x21;
const SET_PAGES: u8 = 0x22;
const SET_ROWS: u8 = 0xa8;
const SET_COM_PINS: u8 = 0xda;
const MODES: &[u8] = &[
    0x2e, // No scrolling.
    0x8d, 0x14, // The charge pump is on.
    0x20, 0x00, // Windows are filled from left to right.
    0xd9, 0xf1, 0xdb, 0x40, // The drive levels that suit the pump.
];

/// To begin a window that has the pages of the one before it.
const NEXT_IN_BAND: usize = overhead(3);
const FIRST_IN_BAND: usize = overhead(6);
/// Joining takes the cube of the number of windows. With more than this, the bands are left as they are.
const MOST_TO_JOIN: usize = 40;

pub struct Ssd1306 {
    size: Size,
    com_pins: u8,
    /// A window that is full starts again at its first byte.
    selected: Option<Window>,
}

impl Ssd1306 {
    pub fn new(options: &Options) -> Self {
        let size: Size = options.get(&SIZE);
        let usual: u8 = if size.height == 32 {
            SEQUENTIAL
        } else {
            ALTERNATING
        };
        Self {
            size,
            com_pins: options.get(&COM_PINS).unwrap_or(usual),
            selected: None,
        }
    }
}

fn pages_of(window: Window) -> Range<usize> {
    window.top..window.bottom
}

/// Appends the windows for one band, from left to right.
fn cut_band(dirty: &Dirty, pages: Range<usize>, windows: &mut Vec<Window>) {
    let first: usize = windows.len();
    for column in (0..WIDTH).filter_map(|column| dirty.in_column(column, pages.clone())) {
        match windows[first..].last_mut() {
            Some(last) if (column.left - last.right) * pages.len() <= NEXT_IN_BAND => {
                *last = last.union(column);
            }
            _ => windows.push(column),
        }
    }
}

/// With the windows in the best order, in which the pages are set once for all that share them.
fn cost(windows: &[Window]) -> usize {
    let mut total: usize = 0;
    let mut bands: u128 = 0;
    for window in windows {
        total += NEXT_IN_BAND + data_cost(window.area());
        bands |= 1 << (window.top * MOST_PAGES + window.bottom);
    }
    total + (FIRST_IN_BAND - NEXT_IN_BAND) * bands.count_ones() as usize
}

/// The cheapest way to cover the pages above some page.
#[derive(Clone, Copy, Default)]
struct Cover {
    cost: usize,
    last_band_top: usize,
}

fn cut_into_bands(dirty: &Dirty, windows: &mut Vec<Window>) {
    let has_page: [bool; MOST_PAGES] = std::array::from_fn(|page| dirty.has_page(page));
    let mut best: [Cover; MOST_PAGES + 1] = [Cover::default(); MOST_PAGES + 1];
    for bottom in 1..=MOST_PAGES {
        if !has_page[bottom - 1] {
            best[bottom] = Cover {
                cost: best[bottom - 1].cost,
                last_band_top: bottom - 1,
            };
            continue;
        }
        best[bottom].cost = usize::MAX;
        for top in (0..bottom).filter(|&top| has_page[top]) {
            windows.clear();
            cut_band(dirty, top..bottom, windows);
            let total: usize = best[top].cost + cost(windows);
            if total < best[bottom].cost {
                best[bottom] = Cover {
                    cost: total,
                    last_band_top: top,
                };
            }
        }
    }

    windows.clear();
    let mut bottom: usize = MOST_PAGES;
    while bottom > 0 {
        let top: usize = best[bottom].last_band_top;
        cut_band(dirty, top..bottom, windows);
        bottom = top;
    }
}

/// The window that saves most by taking the place of all that it contains.
fn best_join(windows: &[Window]) -> Option<Window> {
    let price = |window: &Window| -> usize { NEXT_IN_BAND + data_cost(window.area()) };
    let mut best: Option<Window> = None;
    let mut best_saving: usize = 0;
    for (index, first) in windows.iter().enumerate() {
        for second in &windows[..index] {
            let joined: Window = first.union(*second);
            let replaced: usize = windows
                .iter()
                .filter(|&&window| joined.contains(window))
                .map(price)
                .sum();
            let saving: usize = replaced.saturating_sub(price(&joined));
            if saving > best_saving {
                best = Some(joined);
                best_saving = saving;
            }
        }
    }
    best
}

impl Controller for Ssd1306 {
    fn size(&self) -> Size {
        self.size
    }

    fn usual_contrast(&self) -> u8 {
        0xcf
    }

    fn set_modes(&self, out: &mut Ops) {
        push_commands(
            out,
            &[
                SET_ROWS,
                self.size.height as u8 - 1,
                SET_COM_PINS,
                self.com_pins,
            ],
        );
        push_commands(out, MODES);
    }

    fn forget_position(&mut self) {
        self.selected = None;
    }

    fn plan(&self, dirty: &Dirty, windows: &mut Vec<Window>) {
        cut_into_bands(dirty, windows);
        while windows.len() <= MOST_TO_JOIN
            && let Some(joined) = best_join(windows)
        {
            windows.retain(|&window| !joined.contains(window));
            windows.push(joined);
        }
        // Last first, so those that have the pages which are selected now go at the end.
        let selected: Option<Range<usize>> = self.selected.map(pages_of);
        windows.sort_unstable_by_key(|&window| {
            (
                Some(pages_of(window)) == selected,
                Some(window) == self.selected,
                std::cmp::Reverse(window),
            )
        });
    }

    fn select(&mut self, window: Window, out: &mut Ops) {
        if self
            .selected
            .is_none_or(|old| (old.left..old.right) != (window.left..window.right))
        {
            push_commands(
                out,
                &[SET_COLUMNS, window.left as u8, window.right as u8 - 1],
            );
        }
        if self.selected.map(pages_of) != Some(pages_of(window)) {
            push_commands(out, &[SET_PAGES, window.top as u8, window.bottom as u8 - 1]);
        }
        self.selected = Some(window);
    }
}
