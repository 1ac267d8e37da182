//! The commands that talk to a bridge, or to a panel when there is none.

use std::fs::File;
use std::io::{Read, Write};

use image::codecs::gif::GifEncoder;
use image::{Delay, DynamicImage, Frame, GrayImage, Luma};
use lcdbridge::emulator::{Button, Signal};
use lcdbridge::frame::{Bitmap, Size};
use nix::fcntl::{FcntlArg, OFlag, fcntl};

use crate::support::process::{Fixture, Running, eventually, eventually_equal};
use crate::support::{ms, noise, written};

fn picture(dots: &Bitmap, scale: u32) -> DynamicImage {
    let level = |x: u32, y: u32| {
        Luma([if dots.get((x / scale) as usize, (y / scale) as usize) {
            255
        } else {
            0
        }])
    };
    GrayImage::from_fn(
        dots.size().width as u32 * scale,
        dots.size().height as u32 * scale,
        level,
    )
    .into()
}

#[test]
fn show_reads_each_format_and_screenshot_gives_it_back() {
    let fixture = Fixture::new("gfr128064");
    let _bridge = fixture.bridge("");
    let size = fixture.model.default_size();
    for (seed, name) in (0..).zip(["a.png", "a.jpg", "a.bmp", "a.gif"]) {
        let dots = noise(size, seed);
        picture(&dots, 8)
            .into_rgb8()
            .save(fixture.path(name))
            .unwrap();
        fixture
            .start(&format!("show --socket socket {name}"))
            .succeeds();
        fixture.shows(&dots);
        fixture
            .start("screenshot --socket socket back.png")
            .succeeds();
        assert_eq!(
            image::open(fixture.path("back.png")).unwrap(),
            picture(&dots, 1)
        );
    }
    fixture.write("a.pbm", "P1 2 1 0 1");
    fixture.start("show --socket socket a.pbm").succeeds();
    fixture.shows(&Bitmap::from_fn(size, |x, _| x < 64));
}

#[test]
fn show_plays_an_animation() {
    let fixture = Fixture::new("gfr128032");
    let _bridge = fixture.bridge("");
    let mut encoder = GifEncoder::new(File::create(fixture.path("film.gif")).unwrap());
    encoder
        .set_repeat(image::codecs::gif::Repeat::Infinite)
        .unwrap();
    let frame = |word: &str| {
        Frame::from_parts(
            picture(&written(fixture.model, &[word]), 1).into_rgba8(),
            0,
            0,
            Delay::from_saturating_duration(ms(200)),
        )
    };
    encoder.encode_frames(["one", "two"].map(frame)).unwrap();
    drop(encoder);
    let player = fixture.start("show --socket socket film.gif");
    for word in &["one", "two", "one"] {
        fixture.reads(&[word]);
    }
    drop(player);
    fixture
        .start("show --socket socket --loops 1 film.gif")
        .succeeds();
    fixture.reads(&["two"]);
}

#[test]
fn a_vast_or_broken_picture_is_refused() {
    let fixture = Fixture::new("gfa1602");
    let _bridge = fixture.bridge("");
    let files: [&[u8]; 4] = [
        b"P4 60000 60000\n",
        b"GIF89a\xff\xff\xff\xff\0\0\0,\0\0\0\0\xff\xff\xff\xff\0\x02\0;",
        b"\x89PNG\r\n\x1a\n junk",
        b"",
    ];
    for bytes in files {
        fixture.write("bad", bytes);
        fixture
            .start("show --socket socket bad")
            .fails(65, &["cannot show bad", "8192"]);
    }
    fixture
        .start("show --socket socket absent.png")
        .fails(66, &["absent.png"]);
}

#[test]
fn actions_work_through_a_bridge_and_without_one() {
    let fixture = Fixture::new("gfr128032");
    let direct = "--model gfr128032 --device port";
    fixture
        .start(&format!("panel {direct} bytes-save 2 41 42 fe 00"))
        .succeeds();
    fixture.start(&format!("panel clear {direct}")).succeeds();
    fixture
        .start(&format!("panel {direct} text 1 0 Hello"))
        .succeeds();
    fixture
        .start(&format!("panel {direct} baud 9600"))
        .succeeds();
    fixture.reads(&[" Hello"]);
    fixture
        .start("panel --model gfr128032 --device absent clear")
        .fails(69, &["absent is not there"]);

    let bridge = fixture.bridge("");
    assert_eq!(
        fixture
            .start("panel --socket socket bytes-read 2")
            .succeeds(),
        "41 42 fe 00\n"
    );
    assert_eq!(
        fixture.start("panel --socket socket firmware").succeeds(),
        "V1.0\n"
    );
    fixture
        .start("panel --socket socket brightness 4")
        .succeeds();
    fixture
        .start("panel --socket socket display off")
        .fails(69, &["display on the gfr128032", "lacks"]);
    eventually_equal(|| fixture.rig.lock().board.backlight, 4);
    assert!(
        fixture
            .start("status --socket socket")
            .succeeds()
            .contains("at 9600 baud: connected")
    );
    assert_eq!(
        (bridge.output(), fixture.rig.lock().board.stores),
        (String::new(), 1)
    );
}

#[test]
fn probe_finds_model_and_rate_and_harms_nothing() {
    let cases: [(&str, u32, &[u8]); 8] = [
        ("gfor1602", 2400, b"\xfeS\x01"),
        ("gfr128064", 2400, b"\x1bS"),
        ("gfr128032", 19200, b"\xfej"),
        ("gfr128032", 9600, b"\xfeS\x01\x01\x02\x03\x04"),
        ("gfor1602", 19200, b"\xfe9"),
        ("gfor1602", 115200, b"\xfe@\x00a"),
        ("gfr128064", 38400, b"\x1bS"),
        ("gfr128064", 115200, b"\x1bG\0\0"),
    ];
    let probes = cases.map(|(name, baud, cut_short)| {
        let fixture = Fixture::new(name);
        fixture.rig.lock().board.baud = baud;
        for &byte in cut_short {
            fixture.rig.lock().deliver(Signal::Serial(byte), ms(0));
        }
        (fixture.start("probe port"), fixture)
    });
    for ((name, baud, _), (probe, fixture)) in cases.into_iter().zip(probes) {
        assert_eq!(probe.succeeds(), format!("port: {name} at {baud} baud\n"));
        let board = fixture.rig.lock().board.clone();
        assert_eq!((board.stores, board.baud), (0, baud));
    }
}

#[test]
fn probe_takes_no_echo_for_a_panel() {
    let fixture = Fixture::new("gfa1602");
    fixture.rig.lock().faults.echo = true;
    fixture.start("probe port").fails(69, &["no panel answers"]);
}

#[test]
fn the_test_pattern_reaches_the_edges_and_echoes_keys() {
    let fixture = Fixture::new("gfr128032");
    let pattern = fixture.start("test-pattern --model gfr128032 --device port");
    let Size { width, height } = fixture.model.default_size();
    eventually(|| {
        (0..height).all(|y| fixture.screen().get(width - 1, y))
            && fixture.screen().row(height - 1) == [0xff; 16]
    });
    let before = fixture.screen();
    fixture.rig.lock().press(Button::Down);
    eventually(|| {
        pattern.output().contains("draw-byte")
            && pattern.output().ends_with("KEY_DOWN\n")
            && fixture.screen() != before
    });
}

#[test]
fn doctor_names_another_user_of_the_port_and_a_missing_device() {
    let fixture = Fixture::new("gfr128032");
    let flags = "--model gfr128032 --source shm:screen --keys off";
    let other_user = Running::start(
        std::process::Command::new("sh")
            .args(["-c", "exec sleep 600 <port"])
            .current_dir(fixture.path(".")),
    );
    eventually(|| std::fs::read_to_string(other_user.proc_file("comm")).unwrap() == "sleep\n");
    fixture
        .start(&format!("doctor {flags} --device port"))
        .fails(
            78,
            &["PROBLEM", &format!("sleep (pid {})", other_user.child.id())],
        );
    fixture
        .start(&format!("doctor {flags} --device absent"))
        .fails(78, &["absent is not there", "plug it in"]);
    assert!(
        !fixture
            .start(&format!("doctor {flags} --device emulator"))
            .succeeds()
            .contains("PROBLEM")
    );
}

fn port_settings(fixture: &Fixture) -> String {
    Running::start(&mut fixture.shell("stty -F port -g")).succeeds()
}

#[test]
fn probe_puts_the_settings_back_even_when_interrupted() {
    for (model, is_interrupted) in [("gfr128064", false), ("gfa1602", true)] {
        let fixture = Fixture::new(model);
        Running::start(&mut fixture.shell("stty -F port 4800 icanon icrnl")).succeeds();
        let before = port_settings(&fixture);
        let mut probe = fixture.start("probe port");
        if is_interrupted {
            eventually(|| fixture.rig.lock().received > 0);
            probe.signal(nix::sys::signal::Signal::SIGTERM);
        }
        assert_eq!(
            (probe.wait().success(), port_settings(&fixture)),
            (!is_interrupted, before)
        );
    }
}

#[test]
fn probe_refuses_a_controlling_terminal() {
    let fixture = Fixture::new("gfr128032");
    let session = Running::start(&mut fixture.shell("exec setsid --ctty sleep 600 <>port"));
    eventually(|| std::fs::read_to_string(session.proc_file("comm")).unwrap() == "sleep\n");
    fixture
        .start("probe port")
        .fails(75, &["controlling terminal of sleep"]);
    assert_eq!(fixture.rig.lock().received, 0);
}

#[test]
fn probe_does_not_take_a_module_of_122_dots_for_the_oled() {
    let fixture = Fixture::new("gfa1602");
    let pty = lcdbridge::sys::tty::open_pty(None).unwrap();
    fcntl(&pty.master, FcntlArg::F_SETFL(OFlag::empty())).unwrap();
    let mut master = File::from(pty.master);
    std::thread::spawn(move || {
        let mut heard = [0; 256];
        while let Ok(count) = master.read(&mut heard) {
            if heard[..count].ends_with(b"\xfe\x30\xfd") {
                master.write_all(b"\x7a\x20").unwrap();
            }
        }
    });
    fixture
        .start(&format!(
            "probe {}",
            nix::unistd::ttyname(&pty.slave).unwrap().display()
        ))
        .fails(69, &["122x32"]);
}

#[test]
fn a_report_has_the_status_the_replies_and_the_picture() {
    let fixture = Fixture::new("gfr128032");
    let _bridge = fixture.bridge("");
    fixture.draw(&written(fixture.model, &["report"]));
    let report = fixture.start("report --socket socket").succeeds();
    for part in [
        env!("CARGO_PKG_VERSION"),
        "at 19200 baud",
        "128x32",
        "V1.0",
        &fixture.screen().art().join("\n"),
    ] {
        assert!(report.contains(part), "{part} is not in {report}");
    }
}
