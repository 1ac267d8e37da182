//! A program under `exec` is stopped, suspended and hung up on exactly as it is without it.

use crate::support::process::{Fixture, Running};

/// Each is a function of job_control.py, with what comes of it. A number is the shell's `$?`.
const SITUATIONS: [(&str, &str); 11] = [
    ("hang_up", "gone"),
    ("hang_up_on_session_leader", "gone"),
    ("hang_up_under_nohup", "alive"),
    ("interrupt", "130"),
    ("interrupt_timeout", "130 gone"),
    ("terminate_group", "11"),
    ("terminate_process", "11"),
    ("kill_process", "137 gone"),
    ("stop_process", "147 stopped 130"),
    ("suspend", "147 stopped 7"),
    ("read_in_background", "149 7"),
];

fn run_each_after(prefix: &str) {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/program/job_control.py");
    for (situation, expected) in SITUATIONS {
        let fixture = Fixture::new("gfa1602");
        let _bridge = fixture.bridge("");
        let outcome = Running::start(
            &mut fixture.shell(&format!("python3 '{script}' {situation} '{prefix}'")),
        )
        .succeeds();
        assert_eq!(outcome.trim(), expected, "{situation}");
    }
}

#[test]
fn without_exec() {
    run_each_after("");
}

#[test]
fn in_a_namespace() {
    run_each_after("lcdbridge exec --socket socket --");
}

#[test]
fn under_the_tracer() {
    run_each_after("lcdbridge exec --socket socket --no-namespace --");
}
