//! An RA6963 or a T6963C at its pins: the order and timing of edges. The chip behind them is in `chip`.

mod chip;

use std::time::Duration;

use crate::frame::Size;

use self::chip::Chip;
use super::appearance::Appearance;
use super::{Board, Firmware, Signal};
use crate::frame::Bitmap;

const SELECT_SETUP: Duration = Duration::from_nanos(100);
const STROBE: Duration = Duration::from_nanos(80);
const DATA_SETUP: Duration = Duration::from_nanos(80);
const DATA_HOLD: Duration = Duration::from_nanos(40);
const RESET_PULSE: Duration = Duration::from_millis(1);
const BYTE: Duration = Duration::from_nanos(4100);

/// The levels that the host drives; `true` is high.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pins {
    pub wr: bool,
    pub rd: bool,
    pub ce: bool,
    pub cd: bool,
    pub rst: bool,
    /// `None` when the host has let go of the bus.
    pub data: Option<u8>,
}

impl Pins {
    pub const IDLE: Self = Self {
        wr: true,
        rd: true,
        ce: true,
        cd: true,
        rst: true,
        data: None,
    };

    fn writes(self) -> bool {
        !self.wr && !self.ce
    }

    fn reads(self) -> bool {
        !self.rd && !self.ce
    }

    fn strobes(self) -> bool {
        self.writes() || self.reads()
    }
}

/// When each thing last happened.
#[derive(Default)]
struct Edges {
    select: Duration,
    data: Duration,
    strobe: Duration,
    latch: Option<Duration>,
    reset: Duration,
}

pub struct Ra6963 {
    chip: Chip,
    pins: Pins,
    edges: Edges,
}

impl Ra6963 {
    /// FS high gives 6 dots a byte, and low 8.
    pub fn new(size: Size, dots_per_byte: usize) -> Self {
        Self {
            chip: Chip::new(size, dots_per_byte),
            pins: Pins::IDLE,
            edges: Edges::default(),
        }
    }

    fn check_edges(&mut self, old: Pins, new: Pins, now: Duration, board: &mut Board) {
        let since = |then: Duration| now.saturating_sub(then);
        if new.cd != old.cd {
            self.edges.select = now;
        }
        if new.data != old.data {
            self.edges.data = now;
        }
        let begins = new.strobes() && !old.strobes();
        let ends = old.strobes() && !new.strobes();
        let latches = old.writes() && !new.writes();
        let faults = [
            (new.writes() && new.reads(), "/RD and /WR are low together"),
            (
                new.data.is_some() && (new.reads() || old.reads()),
                "both sides drive the data bus",
            ),
            (
                old.strobes() && new.cd != old.cd,
                "C/D changes during a strobe",
            ),
            (
                begins && since(self.edges.select) < SELECT_SETUP,
                "a strobe comes too soon after C/D",
            ),
            (
                ends && since(self.edges.strobe) < STROBE,
                "a strobe is too short",
            ),
            (
                latches && old.data.is_none(),
                "a write with nothing on the data bus",
            ),
            (
                latches && since(self.edges.data) < DATA_SETUP,
                "/WR rises too soon after the data",
            ),
            (
                new.data != old.data
                    && self.edges.latch.is_some_and(|then| since(then) < DATA_HOLD),
                "the data is not held after /WR",
            ),
            (
                new.rst && !old.rst && since(self.edges.reset) < RESET_PULSE,
                "the reset pulse is too short",
            ),
        ];
        for (_, fault) in faults.into_iter().filter(|(applies, _)| *applies) {
            board.flag(fault);
        }
        if begins {
            self.edges.strobe = now;
        }
    }
}

impl Firmware for Ra6963 {
    fn receive(&mut self, signal: Signal, now: Duration, board: &mut Board) {
        let Signal::Pins(new) = signal else { return };
        let old = std::mem::replace(&mut self.pins, new);
        self.check_edges(old, new, now, board);
        if old.rst && !new.rst {
            self.edges.reset = now;
            self.chip.reset();
        } else if new.rst && old.writes() && !new.writes() {
            board.check_ready(now);
            board.busy_until = now + BYTE;
            self.edges.latch = Some(now);
            let byte = old.data.unwrap_or(0xff);
            if old.cd {
                self.chip.command(byte, board);
            } else {
                self.chip.write(byte, board);
            }
        }
        if !new.reads() {
            board.bus = None;
        } else if !old.reads() {
            board.bus = Some(if new.cd {
                self.chip.status(now >= board.busy_until)
            } else {
                self.chip.read(board)
            });
        }
    }

    fn boot(&mut self, board: &mut Board) {
        self.chip = Chip::new(self.chip.size, self.chip.dots_per_byte);
        board.backlight = 7;
    }

    fn screen(&self) -> Bitmap {
        self.chip.screen()
    }

    fn blinking_cells(&self) -> usize {
        self.chip.blinking_cells()
    }

    fn appearance(&self) -> Appearance {
        Appearance::BLUE
    }
}
