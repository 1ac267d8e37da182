//! `run`, `demo` and `emulate`, from end to end.

use std::fs;
use std::io::Write;
use std::os::unix::net::UnixDatagram;
use std::process::Command;

use lcdbridge::emulator::{Button, Signal as Wire};
use lcdbridge::frame::{Bitmap, Rotation, Size};
use lcdbridge::models::MODELS;
use lcdbridge::panel::Options;
use nix::sys::signal::Signal;

use crate::support::process::{Fixture, PROGRAM, Running, eventually, eventually_equal};
use crate::support::{ms, noise, showable, written, xrgb};

#[test]
fn pictures_go_out_and_keys_come_in() {
    for (name, keys) in [
        ("gfr128032", "KEY_UP\nKEY_LEFT\n"),
        ("gfr128064", "KEY_UP\nKEY_LEFT\n"),
        ("gfor1602", "KEY_UP\nKEY_ESC\n"),
    ] {
        let fixture = Fixture::new(name);
        let mut bridge = fixture.bridge("--trace trace");
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..3 {
            fixture.draw(&showable(
                fixture.model,
                fixture.model.default_size(),
                &mut random,
            ));
        }
        for button in [Button::Up, Button::Left] {
            fixture.rig.lock().press(button);
        }
        eventually_equal(|| bridge.output(), keys.to_owned());

        bridge.signal(Signal::SIGTERM);
        assert!(bridge.wait().success() && !fixture.path("socket").exists());
        assert_eq!(fixture.rig.lock().board.stores, 0);

        // The trace alone makes the same picture.
        let mut replay = fixture.model.emulate(&Options::default());
        for line in fs::read_to_string(fixture.path("trace")).unwrap().lines() {
            let words: Vec<&str> = line.split(' ').collect();
            assert!(
                words[0].parse::<u64>().is_ok() && ["TX", "RX"].contains(&words[1]),
                "{line}"
            );
            for hex in words[2..].iter().filter(|_| words[1] == "TX") {
                replay.deliver(Wire::Serial(u8::from_str_radix(hex, 16).unwrap()), ms(0));
            }
        }
        assert_eq!(
            (replay.screen(), replay.board.violations),
            (fixture.screen(), vec![])
        );
    }
}

#[test]
fn every_model_runs_on_the_inner_emulator_with_a_trace() {
    let lines = [
        ("gfr128032", " TX fe "),
        ("gfr128064", " TX 1b "),
        ("gfe128128", " C b0\n"),
        ("gfor1602", " TX fe "),
        ("gfa1602", " W 3e 80 38 "),
        ("ssd1306", " W 3c 00 "),
        ("sh1106", " W 3c 00 "),
        ("hd44780", " W 27 "),
        ("t6963c", " C b0\n"),
        ("ezio", " TX fe\n"),
        ("cfa533", " TX 00 00 47 0f"),
        ("cfa631", " TX 00 00 47 0f"),
        ("cfa633", " TX 00 00 47 0f"),
        ("cfa635", " TX 00 00 47 0f"),
        ("a125", " TX 4d"),
    ];
    for model in &MODELS {
        let line = crate::support::listed_for(model, &lines);
        let fixture = Fixture::new(model.name);
        let _bridge = fixture.bridge("--device emulator --trace trace");
        eventually(|| {
            fs::read_to_string(fixture.path("trace"))
                .unwrap()
                .contains(line)
        });
        let status = fixture.client().status().unwrap();
        assert_eq!(
            (&status.model[..], Size::new(status.width, status.height)),
            (model.name, model.default_size())
        );
        assert_eq!(
            (&status.source[..], status.path),
            ("shm", fixture.path("screen"))
        );
    }
}

#[test]
fn rotation_inversion_and_the_key_map() {
    let fixture = Fixture::new("gfr128032");
    let bridge = fixture.bridge("--rotate 90 --invert --keymap up=w,down=none,F=KEY_ESC");
    let mut dots = noise(Size::new(32, 128), 1);
    fixture.write("screen", xrgb(&dots));
    dots.invert();
    fixture.shows(&dots.rotated(Rotation::Quarter));
    fixture.rig.lock().board.replies.extend(b"BAzF");
    eventually_equal(|| bridge.output(), "KEY_W\nKEY_ESC\n".to_owned());
}

#[test]
fn two_panels_share_one_screen() {
    let left = Fixture::new("gfr128032");
    let right = Fixture::new("gfr128064");
    let source = format!(
        "--screen-size 256x64 --source shm:{}",
        left.path("screen").display()
    );
    let _bridges = [
        left.bridge(&format!("{source} --region 128x32+0+32")),
        right.bridge(&format!("{source} --region 128x64+128+0")),
    ];
    let is_on = |x: usize, y: usize| (x * x + y * 7).is_multiple_of(5);
    left.write(
        "screen",
        (0..256 * 64)
            .flat_map(|at| [if is_on(at % 256, at / 256) { 255 } else { 0 }; 4])
            .collect::<Vec<u8>>(),
    );
    left.shows(&Bitmap::from_fn(Size::new(128, 32), |x, y| {
        is_on(x, y + 32)
    }));
    right.shows(&Bitmap::from_fn(Size::new(128, 64), |x, y| {
        is_on(x + 128, y)
    }));
}

#[test]
fn a_port_that_comes_and_goes_leaks_nothing_and_is_logged_once_a_time() {
    let mut fixture = Fixture::new("gfr128064");
    fixture.unplug();
    let bridge = fixture.bridge("");
    let descriptors = || fs::read_dir(bridge.proc_file("fd")).unwrap().count();
    assert!(fixture.client().status().unwrap().troubles[0].contains("port is not there"));
    let mut first = None;
    for seed in 0..4 {
        fixture.rig.lock().set_power(true);
        fixture.plug();
        fixture.draw(&noise(fixture.model.default_size(), seed));
        let first = *first.get_or_insert_with(descriptors);
        eventually(|| descriptors() <= first);
        fixture.unplug();
        eventually(|| !fixture.client().status().unwrap().connected);
    }
    assert!(
        bridge.log().matches("error").count() <= 9,
        "{}",
        bridge.log()
    );
}

#[test]
fn a_bridge_that_was_killed_is_replaced_and_one_that_lives_is_named() {
    let fixture = Fixture::new("gfr128064");
    let mut first = fixture.bridge("");
    let holder = format!("lcdbridge (pid {})", first.child.id());
    fixture
        .start(&fixture.run_words("--socket other"))
        .fails(75, &["port is in use", &holder]);
    fixture
        .start(&fixture.run_words("--device emulator"))
        .fails(75, &["socket is in use", &holder]);
    fixture.draw(&noise(fixture.model.default_size(), 1));

    fixture.write("screen", xrgb(&noise(fixture.model.default_size(), 2)));
    std::thread::sleep(ms(40));
    first.signal(Signal::SIGKILL);
    first.wait();
    std::thread::sleep(ms(50));
    let _second = fixture.bridge("");
    fixture.shows(&noise(fixture.model.default_size(), 2));
}

#[test]
fn a_reload_takes_good_settings_and_keeps_going_on_bad_ones() {
    let fixture = Fixture::new("gfor1602");
    fixture.write("panel.toml", "");
    let bridge = fixture.bridge("--config panel.toml --source text:text");
    fixture.write("text", "hello");
    fixture.reads(&["hello"]);
    for (settings, logged, contrast) in [
        ("contrast = 2", "reloaded", 2),
        ("contrast = 9", "line 1", 2),
        ("size = '20x4'\ncontrast = 3", "takes a restart", 2),
        ("contrast = 4\nbaud = 9600", "answers at", 4),
    ] {
        fixture.write("panel.toml", settings);
        bridge.signal(Signal::SIGHUP);
        eventually(|| {
            bridge.log().contains(logged) && fixture.rig.lock().board.contrast == contrast
        });
        fixture.reads(&["hello"]);
    }
}

#[test]
fn being_continued_repaints() {
    let fixture = Fixture::new("gfr128032");
    let bridge = fixture.bridge("--repaint-every 0");
    fixture.draw(&written(fixture.model, &["awake"]));
    fixture.rig.lock().set_power(true);
    bridge.signal(Signal::SIGCONT);
    fixture.reads(&["awake"]);
}

#[test]
fn what_stays_at_exit() {
    for (flags, line, backlight) in [
        ("", "last", 7),
        ("--on-exit clear", "", 7),
        ("--on-exit off", "", 0),
        ("--exit-text Halted", "Halted", 7),
    ] {
        let fixture = Fixture::new("gfr128032");
        let mut bridge = fixture.bridge(flags);
        fixture.draw(&written(fixture.model, &["last"]));
        bridge.signal(Signal::SIGINT);
        assert!(bridge.wait().success());
        fixture.reads(&[line]);
        eventually_equal(|| fixture.rig.lock().board.backlight, backlight);
    }
}

#[test]
fn systemd_hears_of_readiness_and_life() {
    let fixture = Fixture::new("gfa1602");
    let systemd = UnixDatagram::bind(fixture.path("notify")).unwrap();
    systemd.set_read_timeout(Some(ms(60_000))).unwrap();
    let mut command = Command::new(PROGRAM);
    command
        .args(fixture.run_words("").split_whitespace())
        .current_dir(fixture.path("."));
    let _bridge = Running::start(
        command
            .env("NOTIFY_SOCKET", fixture.path("notify"))
            .env("WATCHDOG_USEC", "100000"),
    );
    for expected in ["READY=1", "WATCHDOG=1", "WATCHDOG=1"] {
        let mut message = [0; 64];
        let length = systemd.recv(&mut message).unwrap();
        assert_eq!(message[..length].trim_ascii(), expected.as_bytes());
    }
}

#[test]
fn the_demo_leaves_a_picture_and_says_where() {
    let fixture = Fixture::new("gfr128032");
    let demos = MODELS.each_ref().map(|model| {
        fixture.start(&format!(
            "demo --model {0} --seconds 1.5 --png {0}.png",
            model.name
        ))
    });
    assert!(
        fixture
            .start("demo")
            .succeeds()
            .contains(fixture.path("lcdbridge-demo.png").to_str().unwrap())
    );
    for (model, demo) in MODELS.iter().zip(demos) {
        assert!(demo.succeeds().contains("bytes sent"));
        let appearance = model.emulate(&Options::default()).firmware.appearance();
        let picture = image::open(fixture.path(format!("{}.png", model.name)))
            .unwrap()
            .into_rgb8();
        assert!(
            picture
                .pixels()
                .filter(|pixel| pixel.0 == appearance.on)
                .count()
                > 1000,
            "{model:?}"
        );
    }
}

#[test]
fn emulate_serves_a_port_a_picture_and_keys() {
    let fixture = Fixture::new("gfr128032");
    let mut emulator = fixture.start("emulate --model GFR128032 --link lcd --png screen.png");
    eventually(|| fixture.path("lcd").exists());
    let bridge = fixture.bridge("--device lcd --source text:text");
    fixture.write("text", "hello");
    let expected = fixture
        .rig
        .lock()
        .firmware
        .appearance()
        .to_image(&written(fixture.model, &["hello"]));
    eventually(|| {
        image::open(fixture.path("screen.png")).is_ok_and(|picture| picture.into_rgb8() == expected)
    });

    emulator
        .child
        .stdin
        .as_mut()
        .unwrap()
        .write_all(b"\x1b[C\n")
        .unwrap();
    eventually_equal(|| bridge.output(), "KEY_RIGHT\nKEY_ENTER\n".to_owned());
    emulator.signal(Signal::SIGTERM);
    assert!(emulator.wait().success() && fixture.path("lcd").symlink_metadata().is_err());
    fixture
        .start("emulate --model gfa1602 --link lcd")
        .fails(64, &["not serial", "--device emulator"]);
}
