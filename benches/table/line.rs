//! The real bridge under overload, against emulators that take bytes at the true baud rate.

use std::time::{Duration, Instant};

use lcdbridge::frame::Bitmap;
use lcdbridge::wire::byte_time;

use crate::support::baselines::costs;
use crate::support::process::Fixture;
use crate::support::{ms, noise, written};
use crate::wire::{Screen, await_true, load, received_when_quiet};
use crate::{heading, millis, row};

/// The worst of the queue that the bridge's own trace implies.
fn deepest_queue(trace: &str, baud: u32) -> Duration {
    let mut free_at = Duration::ZERO;
    let mut deepest = Duration::ZERO;
    for words in trace
        .lines()
        .map(|line| line.split(' ').collect::<Vec<&str>>())
        .filter(|words| words[1] == "TX")
    {
        let now = Duration::from_micros(words[0].parse().unwrap());
        free_at = free_at.max(now) + byte_time(baud) * (words.len() as u32 - 2);
        deepest = deepest.max(free_at - now);
    }
    deepest
}

fn overload(name: &str) {
    let fixture = Fixture::new(name);
    let _bridge = fixture.bridge("--repaint-every 0 --trace trace");
    let screen = Screen::of(&fixture);
    let baud = fixture.model.bauds()[0];
    let mut random = fastrand::Rng::with_seed(1);
    let mut picture = || -> Bitmap {
        let [top, bottom] =
            [0, 1].map(|_| (0..16).map(|_| random.alphanumeric()).collect::<String>());
        if fixture.model.is_character {
            written(fixture.model, &[&top, &bottom])
        } else {
            noise(fixture.model.default_size(), random.u64(..))
        }
    };
    let screenful = byte_time(baud) * costs(fixture.model, &[picture(), picture()])[0] as u32;
    let mut flood = |time: Duration| {
        let start = Instant::now();
        loop {
            let dots = picture();
            let drawn_at = screen.draw(&dots);
            if start.elapsed() >= time {
                return (dots, drawn_at);
            }
            std::thread::sleep(ms(5));
        }
    };
    received_when_quiet(&fixture, ms(400));
    flood(ms(300));
    let before = fixture.rig.lock().received;
    let start = Instant::now();
    flood(ms(8000));
    let bytes = (fixture.rig.lock().received - before) as f64 / start.elapsed().as_secs_f64();

    let lag = |round: u64| {
        let (dots, drawn_at) = flood(ms(300 + 17 * round));
        await_true(|| fixture.screen() == dots) - drawn_at
    };
    let worst = (0..20).map(lag).max().unwrap();
    let queue = deepest_queue(
        &std::fs::read_to_string(fixture.path("trace")).unwrap(),
        baud,
    );
    let screens = bytes * byte_time(baud).as_secs_f64() / screenful.as_secs_f64();
    row(&[
        &format!("`{name}`"),
        &format!("{:.1}%", bytes * 1000.0 / f64::from(baud)),
        &format!("{screens:.1}"),
        &millis(queue),
        &millis(screenful),
        &millis(worst),
    ]);
}

pub fn run() {
    heading(
        "Under overload",
        &[
            "panel",
            "use of the line",
            "screens a second",
            "most queued",
            "one screen on the wire",
            "last draw to right picture, worst of 20",
        ],
    );
    for name in ["gfr128032", "gfr128064", "gfor1602"] {
        overload(name);
    }

    let fixture = Fixture::new("gfr128064");
    let bridge = fixture.bridge("--screen-size 1920x1080");
    let screen = Screen::of(&fixture);
    let frames = [40, 200].map(|level| vec![level; 1920 * 1080 * 4]);
    let [_, processor] = load(&[bridge], || {
        for pixels in frames.iter().cycle().take(250) {
            screen.draw_pixels(pixels);
            std::thread::sleep(ms(30));
        }
    });
    println!(
        "\nA 1920x1080 source that changes wholly 30 times a second takes {processor:.1}% of a core."
    );
}
