//! Sequences of frames that look like real use, for a screen of any size.

use lcdbridge::frame::font::Font;
use lcdbridge::frame::{Bitmap, Conversion, Dither, Format, Geometry, Scanner, Size, TextGrid};
use lcdbridge::models::Model;

use super::{grid, noise};

pub const FRAMES: usize = 120;
/// Draws the frame of this number.
pub type Scene = fn(Size, usize) -> Bitmap;

pub const SCENES: [(&str, Scene); 10] = [
    ("clock", |size, at| text(size, &clock(at))),
    ("counters", |size, at| text(size, &counters(at))),
    ("menu", menu),
    ("marquee", marquee),
    ("graph", graph),
    ("progress", progress),
    ("dots", dots),
    ("console", |size, at| {
        text(size, &console(at, size.height / 8))
    }),
    ("video", video),
    ("noise", |size, at| noise(size, at as u64)),
];

fn random(seed: usize) -> fastrand::Rng {
    fastrand::Rng::with_seed((seed as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15))
}

pub fn text(size: Size, lines: &[String]) -> Bitmap {
    grid(
        size,
        Font::Regular,
        &lines.iter().map(String::as_str).collect::<Vec<_>>(),
    )
    .render(size)
}

pub fn clock(at: usize) -> Vec<String> {
    let seconds = 9 * 3600 + 59 * 60 + at;
    vec![
        "gateway".into(),
        format!(
            "Time {:02}:{:02}:{:02}",
            seconds / 3600,
            seconds / 60 % 60,
            seconds % 60
        ),
    ]
}

pub fn counters(at: usize) -> Vec<String> {
    let total = |seed: usize, most: usize| {
        (0..=at)
            .map(|step| random(seed + step).usize(..most))
            .sum::<usize>()
    };
    vec![
        format!("RX {:>9} kB", total(1000, 9000)),
        format!("TX {:>9} kB", total(2000, 400)),
        format!("CPU {:>3}%  {}C", random(at).usize(3..40), 47 + at / 25 % 3),
        format!("Conn {:>5}", 1200 + random(at + 7).usize(..60)),
    ]
}

pub fn console(at: usize, rows: usize) -> Vec<String> {
    let words = [
        "eth0:", "link", "up", "down", "dhcp", "lease", "ok", "sshd", "login", "root", "disk",
        "sda1", "ntp", "sync",
    ];
    let line = |number: usize| {
        let mut random = random(number);
        format!(
            "[{number:03}] {}",
            (0..3)
                .map(|_| words[random.usize(..words.len())])
                .collect::<Vec<_>>()
                .join(" ")
        )
    };
    (at..at + rows).map(line).collect()
}

fn menu(size: Size, at: usize) -> Bitmap {
    let items = [
        "Network",
        "Storage",
        "Services",
        "Firewall",
        "Display",
        "Reboot",
        "Shut down",
        "About",
    ];
    let mut screen = TextGrid::new(size, Font::Regular);
    let rows = screen.size().height;
    let chosen = (at % 14).min(14 - at % 14);
    let first = chosen / rows * rows;
    for (row, item) in items.iter().skip(first).enumerate() {
        screen.print(0, row, &format!(" {item:<20}"), first + row == chosen);
    }
    screen.render(size)
}

/// Moves by two dots a frame, and so is never in step with the cells for long.
fn marquee(size: Size, at: usize) -> Bitmap {
    let mut screen = text(size, &["Notice".into()]);
    let message: Vec<char> = "Backup finished at 03:12 with 2 warnings. Next run on Sunday. "
        .chars()
        .collect();
    for x in 0..size.width {
        let position = x + 2 * at;
        let glyph = Font::Regular.nearest(message[position / 6 % message.len()]);
        for (y, row) in glyph.into_iter().enumerate() {
            screen.set(x, 16 + y, (row << (position % 6)) & 0x80 != 0);
        }
    }
    screen
}

fn graph(size: Size, at: usize) -> Bitmap {
    let mut screen = text(size, &["eth0 traffic".into()]);
    for x in 0..size.width {
        let time = (x + at) as f64;
        let level = 0.4
            + 0.25 * (time / 11.0).sin()
            + 0.1 * (time / 3.7).cos()
            + 0.15 * random(x + at).f64();
        let height = (level * (size.height - 8) as f64) as usize;
        screen.fill(x, size.height - height, Size::new(1, height), true);
    }
    screen
}

fn progress(size: Size, at: usize) -> Bitmap {
    let mut screen = text(size, &[format!("Upgrading {:>3}%", at * 100 / FRAMES)]);
    screen.fill(2, 14, Size::new(124, 12), true);
    screen.fill(3, 15, Size::new(122, 10), false);
    screen.fill(4, 16, Size::new(at * 120 / FRAMES, 8), true);
    screen
}

/// Each dot lives for twelve frames, and five are born in each.
fn dots(size: Size, at: usize) -> Bitmap {
    let mut screen = Bitmap::new(size);
    for mut random in (at * 5..(at + 12) * 5).map(random) {
        screen.set(
            random.usize(..size.width),
            random.usize(..size.height),
            true,
        );
    }
    screen
}

/// A lit ball that bounces in front of a still gradient.
fn video(size: Size, at: usize) -> Bitmap {
    let width = size.width as f64;
    let height = size.height as f64;
    let time = at as f64;
    let across = width * (0.5 + 0.4 * (time / 13.0).sin());
    let down = height * (0.5 + 0.3 * (time / 5.0).cos());
    let level = |index: usize| {
        let x = (index % size.width) as f64;
        let y = (index / size.width) as f64;
        let glow = 1.0 - (x - across).hypot(y - down) / (height * 0.7);
        (255.0 * glow.max(0.3 * y / height)) as u8
    };
    let mut scanner = Scanner::new(
        size,
        Conversion {
            dither: Dither::Ordered,
            ..Conversion::default()
        },
    );
    scanner
        .scan(
            Geometry::plain(size, Format::packed(8, [(0, 8); 3])),
            &(0..size.area()).map(level).collect::<Vec<u8>>(),
        )
        .unwrap();
    scanner.dots().clone()
}

/// A menu of four items at the left, and beside it the rest of `busy`.
pub fn menu_beside(busy: &Bitmap, chosen: usize) -> Bitmap {
    let mut menu = TextGrid::new(busy.size(), Font::Regular);
    for (row, item) in ["Status", "Disks ", "Setup ", "Reboot"].iter().enumerate() {
        menu.print(0, row, item, row == chosen % 4);
    }
    let menu = menu.render(busy.size());
    Bitmap::from_fn(busy.size(), |x, y| {
        if x < MENU_WIDTH {
            menu.get(x, y)
        } else {
            busy.get(x, y)
        }
    })
}

pub const MENU_WIDTH: usize = 36;

pub fn has_same_menu(first: &Bitmap, second: &Bitmap) -> bool {
    (0..first.size().height).all(|y| (0..MENU_WIDTH).all(|x| first.get(x, y) == second.get(x, y)))
}

/// A picture whose repaint takes as long as any can, with one dot on or off.
pub fn full_with_dot(model: &Model, is_on: bool) -> Bitmap {
    let size = model.default_size();
    let mut dots = if model.is_character {
        grid(
            size,
            Font::Character,
            &["▁▂▃▄▅▆▇ ABCDEFGH", "IJKLMNOPQRSTUVW"],
        )
        .render(size)
    } else {
        noise(size, 1)
    };
    dots.set(size.width - 3, size.height - 2, is_on);
    dots
}
