//! The datasheets' own examples and tables, as exact bytes.

use lcdbridge::emulator::Signal;
use lcdbridge::frame::{Bitmap, Frame, Size};
use lcdbridge::panel::{DisplaySettings, Options};
use lcdbridge::wire::{Op, bytes_of};

use crate::support::baselines::{driver_showing, update};
use crate::support::{model, ms};

const HEART: [&str; 7] = [
    ".#.#..", "#####.", "#####.", "#####.", "#####.", ".###..", "..#...",
];
const DEFINE_HEART: [u8; 10] = [0xfe, 0x4e, 0x01, 0x1e, 0x3f, 0x7e, 0x3f, 0x1e, 0x00, 0xfd];

fn bytes_for(name: &str, dots: &Bitmap) -> Vec<u8> {
    let (mut panel, _) = driver_showing(model(name), &Bitmap::new(dots.size()));
    bytes_of(&update(&mut *panel, dots))
}

fn one_dot(size: Size, x: usize, y: usize) -> Bitmap {
    Bitmap::from_fn(size, |across, down| (across, down) == (x, y))
}

#[test]
fn the_heart_of_section_4_2_7() {
    let heart = Bitmap::from_art(Size::new(128, 32), &HEART);
    assert_eq!(
        bytes_for("gfr128032", &heart),
        [&DEFINE_HEART[..], &[0xfe, 0x48, 0xfd, 0x01]].concat()
    );

    let mut rig = model("gfr128032").emulate(&Options::default());
    for &byte in &[&[254, 88, 253], &DEFINE_HEART[..], &[1]].concat() {
        rig.deliver(Signal::Serial(byte), ms(0));
    }
    assert_eq!(rig.screen(), heart);
}

#[test]
fn put_pixel_and_draw_byte() {
    let mut dots = one_dot(Size::new(128, 32), 127, 31);
    assert_eq!(bytes_for("gfr128032", &dots), [254, 112, 127, 31, 253]);
    dots.set_column(127, 3, 0xfd);
    assert_eq!(
        bytes_for("gfr128032", &dots),
        [
            254, 62, 127, 3, 0xfc, 0, 0, 0, 0, 253, 254, 112, 127, 24, 253
        ]
    );
}

#[test]
fn both_layouts_of_a_graphic() {
    let model = model("gfr128064");
    let dots = one_dot(Size::new(128, 64), 70, 19);
    for (layout, offset) in [("halves", 512 + 2 * 64 + 6), ("pages", 2 * 128 + 70)] {
        let bytes = bytes_of(&update(
            &mut *(model.driver)(&Options::default().with("layout", layout)),
            &dots,
        ));
        let mut expected = [&[0x1b, 0x47][..], &[0; 1024], &[0x0b; 2]].concat();
        expected[2 + offset] = 1 << 3;
        assert_eq!(bytes, expected);
    }
}

#[test]
fn actions_are_the_commands_of_the_tables() {
    let cases: &[(&str, &str, &[u8])] = &[
        ("gfr128032", r#""logo-save""#, &[254, 106, 253]),
        ("gfr128032", r#""logo-show""#, &[254, 105, 253]),
        ("gfr128032", r#""logo-restore""#, &[254, 107, 253]),
        ("gfr128032", r#""reset""#, &[254, 86, 253]),
        ("gfr128032", r#""baud","rate":9600"#, &[254, 57, 0x20, 253]),
        (
            "gfr128032",
            r#""bytes-save","block":8,"bytes":[1,2,3,4]"#,
            &[254, 83, 8, 1, 2, 3, 4, 0, 0, 253],
        ),
        (
            "gfr128032",
            r#""bar","shape":"horizontal","column":1,"row":2,"length":128"#,
            &[254, 124, 1, 2, 128, 253],
        ),
        (
            "gfr128064",
            r#""baud","rate":2400"#,
            &[0x1b, 0x52, 0x30, 0x30, 0x32, 0x34],
        ),
        (
            "gfr128064",
            r#""picture-save","number":3"#,
            &[0x1b, 0x53, 3],
        ),
        ("gfr128064", r#""firmware""#, &[0x1b, 0x56, 0x45, 0x52]),
        (
            "gfor1602",
            r#""baud","rate":115200"#,
            &[0xfe, 0x39, 0, 0xfd],
        ),
        (
            "gfor1602",
            r#""bytes-save","block":1,"bytes":[1,2,3,4]"#,
            &[0xfe, 0x53, 1, 1, 2, 3, 4, 0xfd],
        ),
        (
            "gfor1602",
            r#""bar","shape":"wide","column":3,"length":0,"erase":true"#,
            &[0xfe, 0x2d, 3, 0xfd],
        ),
    ];
    for &(name, action, expected) in cases {
        let mut ops = Vec::new();
        let action = serde_json::from_str(&format!("{{\"action\":{action}}}")).unwrap();
        (model(name).driver)(&Options::default())
            .perform(&action, &mut ops)
            .unwrap();
        assert_eq!(bytes_of(&ops), expected, "{action:?} on {name}");
    }
}

#[test]
fn the_st7032_starts_without_its_booster_unless_told() {
    let model = model("gfa1602");
    let three_volts = Options::default().with("supply", "3.3");
    for (options, power) in [
        (Options::default(), [0x74, 0x52, 0x69]),
        (three_volts, [0x70, 0x56, 0x6c]),
    ] {
        let mut ops = Vec::new();
        (model.driver)(&options).resync(&mut ops);
        assert_eq!(
            bytes_of(&ops),
            [&[0x38, 0x39, 0x14][..], &power, &[0x38]].concat()
        );
        assert_eq!(ops[6], Op::Wait { milliseconds: 200 });
    }
}

#[test]
fn the_ra6963_is_set_up_and_filled_before_it_is_switched_on() {
    let model = model("gfe128128");
    let mut panel = (model.driver)(&Options::default());
    let mut ops = Vec::new();
    panel.start(&mut ops);
    panel.refresh(&mut ops);
    panel.apply_settings(
        &DisplaySettings {
            display_on: Some(true),
            ..DisplaySettings::default()
        },
        &mut ops,
    );
    panel.show(Frame::Dots(&one_dot(model.default_size(), 0, 0)));
    while panel.step(&mut ops) == lcdbridge::panel::Step::Drew {}
    let set_up = [0, 0, 0x42, 16, 0, 0x43, 0x80, 0, 0, 0x24, 0xb0, 0x80];
    assert_eq!(
        bytes_of(&ops),
        [&set_up[..], &[0; 2047], &[0xb2, 0x98]].concat()
    );
}
