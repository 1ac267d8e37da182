//! Watching a real bridge from the panel's side.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::time::{Duration, Instant};

use lcdbridge::frame::Bitmap;
use nix::time::clock_getcpuclockid;
use nix::unistd::Pid;

use crate::support::process::{Fixture, Running};
use crate::support::xrgb;

/// The shm file, held open as a program would hold it.
pub struct Screen(File);

impl Screen {
    pub fn of(fixture: &Fixture) -> Self {
        Self(
            File::options()
                .write(true)
                .open(fixture.path("screen"))
                .unwrap(),
        )
    }

    pub fn draw(&self, dots: &Bitmap) -> Instant {
        self.draw_pixels(&xrgb(dots))
    }

    pub fn draw_pixels(&self, pixels: &[u8]) -> Instant {
        self.0.write_all_at(pixels, 0).unwrap();
        Instant::now()
    }
}

pub fn await_true(mut holds: impl FnMut() -> bool) -> Instant {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed().as_secs() < 20, "it never happened");
        std::thread::sleep(Duration::from_micros(100));
    }
    Instant::now()
}

/// Waits until nothing has come for a while, and returns the bytes so far.
pub fn received_when_quiet(fixture: &Fixture, quiet: Duration) -> u64 {
    loop {
        let before = fixture.rig.lock().received;
        std::thread::sleep(quiet);
        if fixture.rig.lock().received == before {
            return before;
        }
    }
}

pub fn field(text: &str, name: &str) -> f64 {
    text.lines()
        .find_map(|line| {
            line.strip_prefix(name)?
                .split_whitespace()
                .next()?
                .parse()
                .ok()
        })
        .unwrap()
}

/// Wake-ups a second and per cent of a core, over the time that `meanwhile` takes. The time is that of all threads.
/// The wake-ups are those of each main thread.
pub fn load(processes: &[Running], meanwhile: impl FnOnce()) -> [f64; 2] {
    let time = |process: &Running| {
        Duration::from(
            clock_getcpuclockid(Pid::from_raw(process.child.id() as i32))
                .unwrap()
                .now()
                .unwrap(),
        )
    };
    let sample = || {
        (
            processes.iter().map(Running::sleeps).sum::<u64>(),
            processes.iter().map(time).sum::<Duration>(),
            Instant::now(),
        )
    };
    let before = sample();
    meanwhile();
    let after = sample();
    let seconds = (after.2 - before.2).as_secs_f64();
    [
        (after.0 - before.0) as f64 / seconds,
        (after.1 - before.1).as_secs_f64() / seconds * 100.0,
    ]
}
