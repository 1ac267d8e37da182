//! The benchmark of a key's way through uinput, which needs a kernel that has it.

use std::process::Command;

use crate::guest::Guest;
use crate::support::process::Running;

#[test]
#[ignore = "a benchmark; tests/guest/run --include-ignored --nocapture key_latency prints it"]
fn beside_a_bare_loop() {
    let guest = Guest::boot("6.1", "gfr128032");
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/guest/bare-keys.c");
    Running::start(
        Command::new("gcc")
            .args(["-O2", "-static", source, "-o"])
            .arg(guest.path("bare-keys")),
    )
    .succeeds();
    let bridge = "lcdbridge run --model gfr128032 --source text:/run/text --replies=false --repaint-every 0 --device";
    for command in ["./bare-keys", bridge] {
        let median: f64 = guest
            .sh(&format!(
                "modprobe -a uinput evdev; ./key-latency.py {command}"
            ))
            .parse()
            .unwrap();
        println!("{median} ms from a key's byte to its event: {command}");
    }
}
