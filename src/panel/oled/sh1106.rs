//! The SH1106, which is written in runs within a page.
//!
//! The page and each half of the column's number have a command of their own, which is left out if it would change
//! nothing. So it can pay to end a run a byte late, or to begin one a byte early. Two bytes never pay.

use super::Controller;
use super::transfer::overhead;
use super::window::{Dirty, MOST_PAGES, WIDTH, Window};
use crate::frame::Size;
use crate::wire::{Op, Ops, push_commands};

/// The memory has 132 columns, and the glass shows those in the middle.
const FIRST_VISIBLE: usize = 2;

const SET_LOW_COLUMN: u8 = 0x00;
const SET_HIGH_COLUMN: u8 = 0x10;
const SET_PAGE: u8 = 0xb0;
const MODES: &[u8] = &[
    0xee, // Not in read-modify-write.
    0xa8, 0x3f, 0xda, 0x12, // 64 rows, wired alternately.
    0xad, 0x8b, 0x32, // The charge pump is on, at 8 V.
    0xd9, 0x22, 0xdb, 0x35, // The drive levels of a reset.
];

/// Where the next byte is written.
#[derive(Clone, Copy)]
struct Pointer {
    page: usize,
    /// Of the glass.
    column: usize,
}

impl Pointer {
    fn commands(self) -> [u8; 3] {
        let column = (self.column + FIRST_VISIBLE) as u8;
        [
            SET_PAGE | self.page as u8,
            SET_LOW_COLUMN | (column & 0x0f),
            SET_HIGH_COLUMN | (column >> 4),
        ]
    }

    fn commands_from(self, old: Option<Self>) -> impl Iterator<Item = u8> {
        let is_new = move |command: &u8| old.is_none_or(|old| !old.commands().contains(command));
        self.commands().into_iter().filter(is_new)
    }

    fn after(run: Window) -> Self {
        Self {
            page: run.top,
            column: run.right,
        }
    }
}

#[derive(Default)]
pub struct Sh1106 {
    pointer: Option<Pointer>,
}

/// A way from the end of one run to the next dirty byte.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Jump {
    cost: usize,
    /// The clean bytes by which the run before is made longer.
    late: usize,
    /// Those by which the new run begins early.
    early: usize,
}

fn cheapest_jump(from: Option<Pointer>, most_late: usize, to: Pointer) -> Jump {
    let mut best = Jump {
        cost: usize::MAX,
        late: 0,
        early: 0,
    };
    for late in 0..=most_late {
        let end: Option<Pointer> = from.map(|from| Pointer {
            column: from.column + late,
            ..from
        });
        for early in 0..=to.column.min(1) {
            let start = Pointer {
                column: to.column - early,
                ..to
            };
            let cost: usize = late + early + overhead(start.commands_from(end).count());
            best = best.min(Jump { cost, late, early });
        }
    }
    best
}

impl Sh1106 {
    /// Makes the last run longer, or adds one, to reach `byte`.
    fn reach(&self, byte: Pointer, runs: &mut Vec<Window>) {
        let Some(last) = runs.last_mut() else {
            let early: usize = cheapest_jump(self.pointer, 0, byte).early;
            return runs.push(Window::in_page(
                byte.page,
                byte.column - early..byte.column + 1,
            ));
        };
        let is_same_page: bool = last.top == byte.page;
        if is_same_page && byte.column == last.right {
            last.right += 1;
            return;
        }
        let jump: Jump = cheapest_jump(
            Some(Pointer::after(*last)),
            usize::from(last.right < WIDTH),
            byte,
        );
        if is_same_page && byte.column - last.right <= jump.cost {
            last.right = byte.column + 1;
            return;
        }
        last.right += jump.late;
        runs.push(Window::in_page(
            byte.page,
            byte.column - jump.early..byte.column + 1,
        ));
    }
}

impl Controller for Sh1106 {
    fn size(&self) -> Size {
        Size::new(WIDTH, 8 * MOST_PAGES)
    }

    fn usual_contrast(&self) -> u8 {
        0x80
    }

    fn set_modes(&self, out: &mut Ops) {
        push_commands(out, MODES);
    }

    fn forget_position(&mut self) {
        self.pointer = None;
    }

    fn plan(&self, dirty: &Dirty, runs: &mut Vec<Window>) {
        runs.clear();
        for page in (0..MOST_PAGES).filter(|&page| dirty.has_page(page)) {
            for column in
                (0..WIDTH).filter(|&column| dirty.in_column(column, page..page + 1).is_some())
            {
                self.reach(Pointer { page, column }, runs);
            }
        }
        runs.reverse();
    }

    fn select(&mut self, run: Window, out: &mut Ops) {
        let start = Pointer {
            page: run.top,
            column: run.left,
        };
        out.extend(start.commands_from(self.pointer).map(Op::Command));
        self.pointer = Some(Pointer::after(run));
    }
}
