//! The processor time of scanning, converting and planning, from a mapped file as from a framebuffer.

use std::hint::black_box;
use std::io::Write;
use std::time::{Duration, Instant};

use lcdbridge::frame::Change;
use lcdbridge::frame::{Bitmap, Conversion, Format, Frame, Geometry, Memory, Scanner, Size};
use lcdbridge::sys::mapping::Mapping;

use crate::support::baselines::driver_showing;
use crate::support::scenes::{SCENES, Scene};
use crate::support::{model, noise, xrgb};
use crate::{heading, median, row};

struct Mapped(Mapping);

impl Memory for Mapped {
    fn length(&self) -> usize {
        self.0.length()
    }

    fn refresh(&self, offset: usize, copy: &mut [u8]) -> Change {
        self.0.refresh(offset, copy)
    }
}

fn mapped(pixels: &[u8]) -> Mapped {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(pixels).unwrap();
    Mapped(Mapping::new(&file, pixels.len()).unwrap())
}

fn time(rounds: usize, mut work: impl FnMut(usize)) -> (Duration, u64) {
    for round in 0..4 {
        work(round);
    }
    let mut times = Vec::with_capacity(rounds);
    let allocations = allocation_counter::measure(|| {
        for round in 0..rounds {
            let start = Instant::now();
            work(round);
            times.push(start.elapsed());
        }
    });
    (median(&mut times), allocations.count_total)
}

/// Shows `frames` in turn on `panel`.
fn pipeline(panel: &str, source: Size, frames: &[Vec<u8>], rounds: usize) -> (Duration, u64) {
    let screen = model(panel).default_size();
    let frames = frames
        .iter()
        .map(|pixels| mapped(pixels))
        .collect::<Vec<Mapped>>();
    let mut scanner = Scanner::new(screen, Conversion::default());
    let mut ops = Vec::with_capacity(8192);
    let (mut panel, _) = driver_showing(model(panel), &Bitmap::new(screen));
    time(rounds, |round| {
        let frame = &frames[round % frames.len()];
        let change = scanner
            .scan(Geometry::plain(source, Format::XRGB8888), frame)
            .unwrap();
        if change == Change::Changed {
            panel.show(Frame::Dots(scanner.dots()));
            while panel.step(&mut ops) == lcdbridge::panel::Step::Drew {
                black_box(&mut ops).clear();
            }
        }
    })
}

pub fn run() {
    heading(
        "Scan, convert and plan",
        &["frame", "median", "allocations"],
    );
    let report = |name: &str, (time, allocations): (Duration, u64)| {
        row(&[
            &name,
            &format!("{:.1} us", time.as_secs_f64() * 1e6),
            &allocations,
        ]);
    };
    let square = Size::new(128, 128);
    let narrow = Size::new(128, 32);
    let frames = [1, 2].map(|seed| xrgb(&noise(square, seed)));
    let twin = frames[0].clone();
    report(
        "`memcmp` of 128x128",
        time(5000, |_| assert!(black_box(&frames[0]) == black_box(&twin))),
    );
    report(
        "128x128, unchanged",
        pipeline("gfe128128", square, &frames[..1], 5000),
    );
    report(
        "128x128, wholly changed",
        pipeline("gfe128128", square, &frames, 2000),
    );
    let scene = |draw: Scene| {
        pipeline(
            "gfr128032",
            narrow,
            &(0..50)
                .map(|at| xrgb(&draw(narrow, at)))
                .collect::<Vec<_>>(),
            200,
        )
    };
    let (slowest, name) = SCENES
        .map(|(name, draw)| (scene(draw), name))
        .into_iter()
        .max()
        .unwrap();
    report(
        &format!("128x32 on the `gfr128032`, slowest scene ({name})"),
        slowest,
    );
    for source in [
        Size::new(480, 270),
        Size::new(960, 540),
        Size::new(1920, 1080),
    ] {
        let frames = [40, 200].map(|level| vec![level; source.area() * 4]);
        report(
            &format!("{source} scaled down, wholly changed"),
            pipeline("gfe128128", source, &frames, 50),
        );
    }
}
