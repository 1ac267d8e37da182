//! The fuzz targets on seeded random input, so that they keep compiling and keep holding.

use crate::support::fuzzing;

#[test]
fn random_input_breaks_no_parser() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..3000 {
        let highest = [4, 40, 127, 255][random.usize(..4)];
        let data: Vec<u8> = (0..random.usize(..80))
            .map(|_| random.u8(..=highest))
            .collect();
        for target in &[
            fuzzing::replies,
            fuzzing::protocols,
            fuzzing::socket,
            fuzzing::text,
            fuzzing::geometry,
        ] {
            target(&data);
        }
    }
}

#[test]
fn the_seed_messages_are_valid_and_do_what_they_say() {
    for line in include_str!("../fuzz/socket-seeds").lines() {
        lcdbridge::control::protocol::Request::parse(line.as_bytes()).unwrap();
        fuzzing::socket(line.as_bytes());
    }
}
