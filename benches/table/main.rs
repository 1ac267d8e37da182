//! `cargo bench`: prints the tables of docs/performance.md, and writes its chart to target/bytes.svg.
//! A word after `--` picks parts: bytes, processor, line, latency, exec, peers, i2c, appliances, response, footprint, scaling.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

#[path = "../../tests/support/mod.rs"]
mod support;

mod appliances;
mod bytes;
mod chart;
mod exec;
mod footprint;
mod i2c;
mod latency;
mod line;
mod peers;
mod processor;
mod response;
mod scaling;
mod wire;

use std::time::Duration;

fn heading(title: &str, columns: &[&str]) {
    println!(
        "\n### {title}\n\n| {} |\n|{}",
        columns.join(" | "),
        "---|".repeat(columns.len())
    );
}

fn row(cells: &[&dyn std::fmt::Display]) {
    println!(
        "| {} |",
        cells
            .iter()
            .map(ToString::to_string)
            .collect::<Vec<_>>()
            .join(" | ")
    );
}

fn median(times: &mut [Duration]) -> Duration {
    times.sort();
    times[times.len() / 2]
}

fn millis(time: Duration) -> String {
    format!(
        "{:.1$} ms",
        time.as_secs_f64() * 1000.0,
        if time.as_millis() < 1 { 2 } else { 1 }
    )
}

fn report(what: &str, mut times: Vec<Duration>) {
    row(&[
        &what,
        &millis(median(&mut times)),
        &millis(times[times.len() - 1]),
    ]);
}

fn main() {
    let wanted: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with('-'))
        .collect();
    let parts: [(&str, fn()); 11] = [
        ("bytes", bytes::run),
        ("processor", processor::run),
        ("line", line::run),
        ("latency", latency::run),
        ("exec", exec::run),
        ("peers", peers::run),
        ("i2c", i2c::run),
        ("appliances", appliances::run),
        ("response", response::run),
        ("footprint", footprint::run),
        ("scaling", scaling::run),
    ];
    for (_, run) in parts
        .iter()
        .filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|word| word == name))
    {
        run();
    }
}
