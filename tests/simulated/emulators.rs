//! The emulators object to what the datasheets forbid. Every other test leans on that.

use std::time::Duration;

use lcdbridge::emulator::ra6963::Pins;
use lcdbridge::emulator::{Rig, Signal};
use lcdbridge::panel::Options;

use crate::support::{model, ms, written};

fn fresh(name: &str) -> Rig {
    model(name).emulate(&Options::default())
}

fn after(name: &str, bytes: &[u8]) -> Rig {
    let mut rig = fresh(name);
    for &byte in bytes {
        rig.deliver(Signal::Serial(byte), ms(0));
    }
    rig
}

#[track_caller]
fn assert_flags(rig: &Rig, words: &str) {
    assert!(
        rig.board
            .violations
            .iter()
            .any(|violation| violation.contains(words)),
        "{:?}",
        rig.board.violations
    );
}

#[test]
fn serial_mistakes_are_flagged() {
    assert_flags(
        &after("gfr128032", b"\xfeN\x01\xfd\0\0\0\0\0\xfd"),
        "fd among the parameters",
    );
    assert_flags(&after("gfr128032", b"\xfep\x80\x00\xfd"), "x 128");
    assert_flags(&after("gfr128032", b"\xfeG\x15\x00\xfd"), "column 21");
    assert_flags(&after("gfr128032", b"\xfejX"), "not fd");
    assert_flags(&after("gfor1602", b"\xfeR\xfd"), "no command 52");
    assert_flags(&after("gfr128064", b"\x1bB\x08"), "no command ESC");
    assert_eq!(after("gfr128032", b"\xfeX\xfdA").board.bytes_while_busy, 1);
}

#[test]
fn text_wraps_and_scrolls_as_the_modes_say() {
    let last_cell = b"\xfeX\xfd\xfeG\x14\x03\xfdab";
    let shown = |modes: &[u8]| after("gfr128032", &[modes, last_cell].concat()).screen();
    let model = model("gfr128032");
    let a = format!("{:>21}", "a");
    assert_eq!(
        shown(b""),
        written(model, &["", "", "", &format!("b{:>20}", "a")])
    );
    assert_eq!(shown(b"\xfeC\xfd"), written(model, &["b", "", "", &a]));
    assert_eq!(
        shown(b"\xfeC\xfd\xfeQ\xfd"),
        written(model, &["", "", &a, "b"])
    );
}

#[test]
fn streaming_overruns_the_st7032_and_the_booster_is_flagged_at_five_volts() {
    let mut rig = fresh("gfa1602");
    assert!(rig.write_i2c(0x3e, &[0x00, 0x38, 0x39, 0x56], ms(0)));
    assert_eq!(rig.board.bytes_while_busy, 2);
    assert_flags(&rig, "booster");
    assert!(!rig.write_i2c(0x3c, &[0x00, 0x38], ms(1)));
}

fn drive(rig: &mut Rig, steps: &[Pins]) {
    for &pins in steps {
        rig.pass_time(Duration::from_micros(5));
        rig.set_pins(pins, ms(0));
    }
}

fn write(rig: &mut Rig, cd: bool, byte: u8) {
    let ready = Pins {
        cd,
        data: Some(byte),
        ..Pins::IDLE
    };
    drive(
        rig,
        &[
            ready,
            Pins {
                wr: false,
                ce: false,
                ..ready
            },
            ready,
        ],
    );
}

fn read(rig: &mut Rig, cd: bool) -> u8 {
    drive(
        rig,
        &[
            Pins { cd, ..Pins::IDLE },
            Pins {
                cd,
                rd: false,
                ce: false,
                ..Pins::IDLE
            },
        ],
    );
    let byte = rig.sample_bus();
    drive(rig, &[Pins { cd, ..Pins::IDLE }]);
    byte
}

#[test]
fn wrong_edges_on_the_bus_are_flagged() {
    let writing = Pins {
        wr: false,
        ce: false,
        data: Some(0x80),
        ..Pins::IDLE
    };
    let cases: [(&[Pins], &str); 5] = [
        (
            &[Pins {
                rd: false,
                ce: false,
                data: Some(0),
                ..Pins::IDLE
            }],
            "both sides",
        ),
        (
            &[Pins {
                cd: false,
                ..writing
            }],
            "too soon after C/D",
        ),
        (
            &[
                writing,
                Pins {
                    cd: false,
                    ..writing
                },
            ],
            "C/D changes",
        ),
        (
            &[
                writing,
                Pins {
                    data: Some(0x81),
                    ..Pins::IDLE
                },
            ],
            "too soon after the data",
        ),
        (
            &[
                Pins {
                    rst: false,
                    ..Pins::IDLE
                },
                Pins::IDLE,
            ],
            "reset pulse",
        ),
    ];
    for (steps, words) in cases {
        let mut rig = fresh("gfe128128");
        drive(&mut rig, steps);
        assert_flags(&rig, words);
    }
}

#[test]
fn auto_mode_has_its_own_status_and_takes_no_command() {
    let mut rig = fresh("gfe128128");
    assert_eq!(read(&mut rig, true) & 0x0f, 0b0011);
    for &(cd, byte) in &[
        (false, 9),
        (false, 0),
        (true, 0x24),
        (true, 0xb0),
        (false, 0x11),
        (false, 0x22),
    ] {
        write(&mut rig, cd, byte);
    }
    assert_eq!(read(&mut rig, true) & 0x0f, 0b1000);
    write(&mut rig, true, 0x98);
    assert_eq!(rig.board.violations, ["command 98 in auto mode"]);

    for &(cd, byte) in &[
        (true, 0xb2),
        (false, 10),
        (false, 0),
        (true, 0x24),
        (true, 0xf8),
        (true, 0xc3),
    ] {
        write(&mut rig, cd, byte);
    }
    assert_eq!(
        read(&mut rig, false),
        0x23,
        "bit set, then read and decrement"
    );
    write(&mut rig, true, 0xb1);
    assert_eq!([read(&mut rig, false), read(&mut rig, false)], [0x11, 0x23]);
}
