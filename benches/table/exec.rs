//! What `exec` costs a program that does nothing but look at files.

use std::time::{Duration, Instant};

use crate::support::process::Fixture;
use crate::{heading, median, millis, row};

const WORK: &str = "du -s /usr/share /usr/lib";
const ROUNDS: usize = 21;

pub fn run() {
    heading(
        &format!("`{WORK}` under `exec`"),
        &["how", "median", "times the usual"],
    );
    let fixture = Fixture::new("gfa1602");
    let _bridge = fixture.bridge("");
    let ways = [
        ("without `exec`", ""),
        ("in a namespace", "lcdbridge exec --socket socket --"),
        ("traced", "lcdbridge exec --socket socket --no-namespace --"),
    ];
    let mut times: [Vec<Duration>; 3] = Default::default();
    for round in 0..ROUNDS {
        // Tracing is so slow that once is enough.
        for ((_, prefix), times) in ways
            .iter()
            .zip(&mut times)
            .take(if round == 0 { 3 } else { 2 })
        {
            let start = Instant::now();
            assert!(
                fixture
                    .shell(&format!("{prefix} {WORK} >/dev/null"))
                    .status()
                    .unwrap()
                    .success()
            );
            times.push(start.elapsed());
        }
    }
    let medians = times.map(|mut times| median(&mut times));
    for ((name, _), time) in ways.iter().zip(medians) {
        row(&[
            name,
            &millis(time),
            &format!("{:.2}", time.div_duration_f64(medians[0])),
        ]);
    }
}
