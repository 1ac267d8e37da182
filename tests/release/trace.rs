//! The lines of the trace: microseconds, a kind, and bytes in lower-case hex.

use crate::support::process::{Fixture, eventually};

#[test]
fn each_link_writes_its_kinds_of_line() {
    let cases: [(&str, &[&str]); 3] = [
        ("gfr128032", &["TX fe ", "RX 80"]),
        ("gfa1602", &["W 3e 80 "]),
        ("gfe128128", &["C b0\n", "D 00\n", "S a3\n"]),
    ];
    for (model, samples) in cases {
        let fixture = Fixture::new(model);
        let _bridge = fixture.bridge("--trace trace");
        let trace = || std::fs::read_to_string(fixture.path("trace")).unwrap();
        eventually(|| {
            samples
                .iter()
                .all(|sample| trace().contains(&format!(" {sample}")))
        });
        for line in trace().rsplit_once('\n').unwrap().0.lines() {
            let words: Vec<&str> = line.split(' ').collect();
            let is_hex = |word: &&str| {
                u8::from_str_radix(word, 16).is_ok_and(|byte| format!("{byte:02x}") == *word)
            };
            assert!(
                words[0].parse::<u64>().is_ok() && words.len() > 2 && words[2..].iter().all(is_hex),
                "{line}"
            );
            assert!(
                samples
                    .iter()
                    .any(|sample| sample.split(' ').next() == Some(words[1])),
                "{line}"
            );
        }
    }
}
