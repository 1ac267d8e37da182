//! `show`, with pictures as people really bring them.

use image::{Rgba, RgbaImage};
use lcdbridge::control::protocol::{Request, Screenshot};
use lcdbridge::frame::Bitmap;

use crate::support::process::{Fixture, Running};
use crate::support::screens::on_every_panel;

const WHITE: [u8; 4] = [255; 4];
const BLACK: [u8; 4] = [0, 0, 0, 255];
const RED: [u8; 4] = [255, 0, 0, 255];
const CLEAR: [u8; 4] = [0; 4];

fn shown(fixture: &Fixture, script: &str) -> Bitmap {
    Running::start(&mut fixture.shell(&script.replace("show", "lcdbridge show --socket socket")))
        .succeeds();
    Bitmap::from_art(
        fixture.model.default_size(),
        &fixture
            .client()
            .ask::<Screenshot>(&Request::Screenshot)
            .unwrap()
            .dots,
    )
}

#[test]
fn every_mark_that_can_be_seen_against_the_background_survives() {
    let yellow = [255, 230, 0, 255];
    let grey = [190, 190, 190, 255];
    let navy = [0, 0, 110, 255];
    let green = [0, 130, 0, 255];
    let cases = [
        (WHITE, [RED, BLACK]),
        (CLEAR, [BLACK, RED]),
        (CLEAR, [BLACK, WHITE]),
        (WHITE, [yellow, grey]),
        (BLACK, [navy, WHITE]),
        (green, [RED, navy]),
    ];
    on_every_panel("", |fixture, _| {
        let size = fixture.model.default_size();
        for (background, marks) in cases {
            // Five stripes, of which the second and the fourth have a mark in their middle.
            let pixel = |x: u32, y: u32| {
                Rgba(if x / 40 % 2 == 1 && (10..70).contains(&y) {
                    marks[x as usize / 80]
                } else {
                    background
                })
            };
            RgbaImage::from_fn(200, 80, pixel)
                .save(fixture.path("marks.png"))
                .unwrap();
            for dither in ["threshold", "ordered", "diffusion"] {
                let dots = shown(
                    fixture,
                    &format!("show --fit stretch --dither {dither} - <marks.png"),
                );
                let lit = |stripe: usize| {
                    (0..64)
                        .filter(|at| {
                            dots.get(
                                size.width * (2 * stripe + 1) / 10 - 4 + at % 8,
                                size.height / 2 - 4 + at / 8,
                            )
                        })
                        .count()
                };
                let least = if dither == "threshold" { 64 } else { 10 };
                assert!(
                    [1, 3]
                        .iter()
                        .all(|&mark| lit(mark).abs_diff(lit(2)) >= least),
                    "{marks:?} on {background:?} by {dither}{dots:?}"
                );
            }
        }
    });
}

#[test]
fn a_thin_line_survives_and_invert_leaves_the_margins_dark() {
    let fixture = Fixture::new("gfr128032");
    let bridge = fixture.bridge("");
    RgbaImage::from_fn(256, 256, |x, _| Rgba(if x == 100 { BLACK } else { WHITE }))
        .save(fixture.path("line.png"))
        .unwrap();
    let size = fixture.model.default_size();
    assert_eq!(
        shown(
            &fixture,
            "cat line.png | show --dither threshold --invert -"
        ),
        Bitmap::from_fn(size, |x, _| x == 48 + 12)
    );
    drop(bridge);
    let _bridge = fixture.bridge("--invert --screen-size 64x64");
    fixture.shows(&Bitmap::from_fn(size, |x, _| (48..80).contains(&x)));
}

#[test]
fn a_gif_with_an_empty_frame_plays() {
    let fixture = Fixture::new("gfr128032");
    let _bridge = fixture.bridge("");
    let frame =
        |side: u8, data: &[u8]| [b",\0\0\0\0", &[side, 0, side, 0, 0, 2][..], data, b"\0"].concat();
    let header = b"GIF89a\x01\0\x01\0\x80\0\0\0\0\0\xff\xff\xff".to_vec();
    let white = frame(1, b"\x02\x4c\x01");
    for empty in [frame(0, b""), frame(0, b"\x01\x2c")] {
        fixture.write(
            "empty.gif",
            [&header[..], &empty, &white, &empty, b";"].concat(),
        );
        assert_eq!(
            shown(&fixture, "show --loops 1 --fit stretch empty.gif").count_on(),
            128 * 32
        );
    }
}

#[test]
fn a_picture_that_does_not_fit_in_memory_is_refused() {
    let fixture = Fixture::new("gfa1602");
    let _bridge = fixture.bridge("");
    let show = || {
        Running::start(&mut fixture.shell("ulimit -v 200000; lcdbridge show --socket socket vast"))
    };
    // The memory is needed before any pixel is read, so a header is enough.
    for header in [
        &b"P6 8192 8192 255\n"[..],
        b"GIF89a\0\x20\0\x20\0\0\0,\0\0\0\0\0\x20\0\x20\0\x02\0;",
    ] {
        fixture.write("vast", header);
        show().fails(65, &["memory"]);
    }
}
