//! `run`, `demo` and `emulate`, from end to end.

use std::fs;
use std::io::Write;
use std::os::unix::net::UnixDatagram;
use std::process::Command;

use lcdbridge::emulator::{Button, Signal as Wire};
use lcdbridge::frame::{Bitmap, Rotation, Size};
use lcdbridge::models::MODELS;
use nix::sys::signal::Signal;

use crate::support::process::{Desk, PROGRAM, Running, eventually, eventually_equal};
use crate::support::{ms, noise, showable, written, xrgb};

#[test]
fn pictures_go_out_and_keys_come_in() {
    for (name, keys) in [
        ("gfr128032", "KEY_UP\nKEY_LEFT\n"),
        ("gfr128064", "KEY_UP\nKEY_LEFT\n"),
        ("gfor1602", "KEY_UP\nKEY_ESC\n"),
    ] {
        let desk = Desk::new(name);
        let mut bridge = desk.bridge("--trace trace");
        let mut random = fastrand::Rng::with_seed(1);
        (0..3).for_each(|_| desk.draw(&showable(desk.model, desk.model.sizes[0], &mut random)));
        [Button::Up, Button::Left].into_iter().for_each(|button| desk.rig.lock().press(button));
        eventually_equal(|| bridge.output(), keys.to_owned());

        bridge.signal(Signal::SIGTERM);
        assert!(bridge.wait().success() && !desk.path("socket").exists());
        assert_eq!(desk.rig.lock().board.stores, 0);

        // The trace alone makes the same picture.
        let mut replay = desk.model.emulate(desk.model.usual_variant());
        for line in fs::read_to_string(desk.path("trace")).unwrap().lines() {
            let words: Vec<&str> = line.split(' ').collect();
            assert!(words[0].parse::<u64>().is_ok() && ["TX", "RX"].contains(&words[1]), "{line}");
            words[2..]
                .iter()
                .filter(|_| words[1] == "TX")
                .for_each(|hex| replay.deliver(Wire::Serial(u8::from_str_radix(hex, 16).unwrap()), ms(0)));
        }
        assert_eq!((replay.glass(), replay.board.violations), (desk.glass(), vec![]));
    }
}

#[test]
fn every_model_runs_on_the_inner_emulator_with_a_trace() {
    for (model, line) in MODELS.iter().zip([" TX fe ", " TX 1b 47 ", " C b0\n", " TX fe ", " W 3e 80 38 "]) {
        let desk = Desk::new(model.name);
        let _bridge = desk.bridge("--device emulator --trace trace");
        eventually(|| fs::read_to_string(desk.path("trace")).unwrap().contains(line));
        let status = desk.client().status().unwrap();
        assert_eq!((&status.model[..], Size::new(status.width, status.height)), (model.name, model.sizes[0]));
        assert_eq!((&status.source[..], status.path), ("shm", desk.path("screen")));
    }
}

#[test]
fn rotation_inversion_and_the_key_map() {
    let desk = Desk::new("gfr128032");
    let bridge = desk.bridge("--rotate 90 --invert --keymap up=w,down=none,F=KEY_ESC");
    let mut dots = noise(Size::new(32, 128), 1);
    desk.write("screen", xrgb(&dots));
    dots.invert();
    desk.shows(&dots.rotated(Rotation::Quarter));
    desk.rig.lock().board.replies.extend(b"BAzF");
    eventually_equal(|| bridge.output(), "KEY_W\nKEY_ESC\n".to_owned());
}

#[test]
fn two_panels_share_one_screen() {
    let (left, right) = (Desk::new("gfr128032"), Desk::new("gfr128064"));
    let source = format!("--screen-size 256x64 --source shm:{}", left.path("screen").display());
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
    left.shows(&Bitmap::from_fn(Size::new(128, 32), |x, y| is_on(x, y + 32)));
    right.shows(&Bitmap::from_fn(Size::new(128, 64), |x, y| is_on(x + 128, y)));
}

#[test]
fn a_port_that_comes_and_goes_leaks_nothing_and_is_logged_once_a_time() {
    let mut desk = Desk::new("gfr128064");
    desk.unplug();
    let bridge = desk.bridge("");
    let descriptors = || fs::read_dir(bridge.proc_file("fd")).unwrap().count();
    assert!(desk.client().status().unwrap().troubles[0].contains("port is not there"));
    let mut first = None;
    for seed in 0..4 {
        desk.rig.lock().set_power(true);
        desk.plug();
        desk.draw(&noise(desk.model.sizes[0], seed));
        let first = *first.get_or_insert_with(descriptors);
        eventually(|| descriptors() <= first);
        desk.unplug();
        eventually(|| !desk.client().status().unwrap().connected);
    }
    assert!(bridge.log().matches("error").count() <= 9, "{}", bridge.log());
}

#[test]
fn a_bridge_that_was_killed_is_replaced_and_one_that_lives_is_named() {
    let desk = Desk::new("gfr128064");
    let mut first = desk.bridge("");
    let holder = format!("lcdbridge (pid {})", first.child.id());
    desk.start(&desk.run_words("--socket other")).fails(75, &["port is in use", &holder]);
    desk.start(&desk.run_words("--device emulator")).fails(75, &["socket is in use", &holder]);
    desk.draw(&noise(desk.model.sizes[0], 1));

    desk.write("screen", xrgb(&noise(desk.model.sizes[0], 2)));
    std::thread::sleep(ms(40));
    first.signal(Signal::SIGKILL);
    first.wait();
    std::thread::sleep(ms(50));
    let _second = desk.bridge("");
    desk.shows(&noise(desk.model.sizes[0], 2));
}

#[test]
fn a_reload_takes_good_settings_and_keeps_going_on_bad_ones() {
    let desk = Desk::new("gfor1602");
    desk.write("panel.toml", "");
    let bridge = desk.bridge("--config panel.toml --source text:text");
    desk.write("text", "hello");
    desk.reads(&["hello"]);
    for (settings, logged, contrast) in [
        ("contrast = 2", "reloaded", 2),
        ("contrast = 9", "line 1", 2),
        ("size = '20x4'\ncontrast = 3", "takes a restart", 2),
        ("contrast = 4\nbaud = 9600", "answers at", 4),
    ] {
        desk.write("panel.toml", settings);
        bridge.signal(Signal::SIGHUP);
        eventually(|| bridge.log().contains(logged) && desk.rig.lock().board.contrast == contrast);
        desk.reads(&["hello"]);
    }
}

#[test]
fn being_continued_repaints() {
    let desk = Desk::new("gfr128032");
    let bridge = desk.bridge("--repaint-every 0");
    desk.draw(&written(desk.model, &["awake"]));
    desk.rig.lock().set_power(true);
    bridge.signal(Signal::SIGCONT);
    desk.reads(&["awake"]);
}

#[test]
fn what_stays_at_exit() {
    for (flags, line, backlight) in [
        ("", "last", 7),
        ("--on-exit clear", "", 7),
        ("--on-exit off", "", 0),
        ("--exit-text Halted", "Halted", 7),
    ] {
        let desk = Desk::new("gfr128032");
        let mut bridge = desk.bridge(flags);
        desk.draw(&written(desk.model, &["last"]));
        bridge.signal(Signal::SIGINT);
        assert!(bridge.wait().success());
        desk.reads(&[line]);
        eventually_equal(|| desk.rig.lock().board.backlight, backlight);
    }
}

#[test]
fn systemd_hears_of_readiness_and_life() {
    let desk = Desk::new("gfa1602");
    let systemd = UnixDatagram::bind(desk.path("notify")).unwrap();
    systemd.set_read_timeout(Some(ms(60_000))).unwrap();
    let mut command = Command::new(PROGRAM);
    command.args(desk.run_words("").split_whitespace()).current_dir(desk.path("."));
    let _bridge =
        Running::start(command.env("NOTIFY_SOCKET", desk.path("notify")).env("WATCHDOG_USEC", "100000"));
    for expected in ["READY=1", "WATCHDOG=1", "WATCHDOG=1"] {
        let mut message = [0; 64];
        let length = systemd.recv(&mut message).unwrap();
        assert_eq!(message[..length].trim_ascii(), expected.as_bytes());
    }
}

#[test]
fn the_demo_leaves_a_picture_and_says_where() {
    let desk = Desk::new("gfr128032");
    let demos = MODELS
        .each_ref()
        .map(|model| desk.start(&format!("demo --model {0} --seconds 1.5 --png {0}.png", model.name)));
    assert!(desk.start("demo").succeeds().contains(desk.path("lcdbridge-demo.png").to_str().unwrap()));
    for (model, demo) in MODELS.iter().zip(demos) {
        assert!(demo.succeeds().contains("bytes sent"));
        let look = model.emulate(model.usual_variant()).firmware.look();
        let picture = image::open(desk.path(format!("{}.png", model.name))).unwrap().into_rgb8();
        assert!(picture.pixels().filter(|pixel| pixel.0 == look.on).count() > 1000, "{model:?}");
    }
}

#[test]
fn emulate_serves_a_port_a_picture_and_keys() {
    let desk = Desk::new("gfr128032");
    let mut emulator = desk.start("emulate --model GFR128032 --link lcd --png glass.png");
    eventually(|| desk.path("lcd").exists());
    let bridge = desk.bridge("--device lcd --source text:text");
    desk.write("text", "hello");
    let expected = desk.rig.lock().firmware.look().photograph(&written(desk.model, &["hello"]));
    eventually(|| image::open(desk.path("glass.png")).is_ok_and(|picture| picture.into_rgb8() == expected));

    emulator.child.stdin.as_mut().unwrap().write_all(b"\x1b[C\n").unwrap();
    eventually_equal(|| bridge.output(), "KEY_RIGHT\nKEY_ENTER\n".to_owned());
    emulator.signal(Signal::SIGTERM);
    assert!(emulator.wait().success() && desk.path("lcd").symlink_metadata().is_err());
    desk.start("emulate --model gfa1602 --link lcd").fails(64, &["not serial", "--device emulator"]);
}
