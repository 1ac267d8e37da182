//! `run --dashboard`. What needs root, such as `--user`, is tested in the guest.

use std::fs;

use lcdbridge::emulator::Button::{Down, Enter};
use lcdbridge::files::{attribute, holders};
use lcdbridge::models::MODELS;
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::support::process::{Fixture, Running, eventually};
use crate::support::screens::{await_words, becomes, on_each, walk};

/// The check leaves the dashboard's process number in a file.
fn pages(row: &str) -> String {
    format!(
        "ignore = '*'
        page = [{{ rows = ['{row}'] }}]
        check = [{{ label = 'Who', run = ['sh', '-c', 'echo $PPID >new; mv new dashboard'] }}]
        action = [{{ label = 'Wait', confirm = false, run = ['sh', '-c', 'echo $$ >new; mv new action; exec sleep 600'] }}]"
    )
}

fn start(fixture: &Fixture, flags: &str) -> Running {
    fixture.write("pages", pages("one"));
    let supervisor = fixture.bridge(&format!("--dashboard --pages pages {flags}"));
    becomes(fixture, "one");
    supervisor
}

/// Takes the process number that a command has left in a file.
#[track_caller]
fn take_pid(fixture: &Fixture, name: &str) -> Pid {
    eventually(|| fixture.path(name).exists());
    let pid = attribute(fixture.path(name)).parse().unwrap();
    fs::remove_file(fixture.path(name)).unwrap();
    Pid::from_raw(pid)
}

#[track_caller]
fn port_holder(fixture: &Fixture) -> Pid {
    let holders = holders(&fixture.path("port"));
    assert_eq!(holders.len(), 1, "{holders:?}");
    Pid::from_raw(holders[0].pid)
}

fn has_ended(pid: Pid) -> bool {
    let status = attribute(format!("/proc/{pid}/status"));
    status.is_empty() || status.contains("State:\tZ")
}

fn start_action(fixture: &Fixture) -> Pid {
    walk(fixture, &[(Enter, ">Wait")]);
    fixture.press(Enter);
    take_pid(fixture, "action")
}

#[test]
fn every_panel_shows_the_dashboard_and_takes_a_scripts_text() {
    on_each(MODELS.iter(), |fixture| {
        let supervisor = start(fixture, "");
        fixture.start("print --socket socket hello").succeeds();
        becomes(fixture, "hello");
        fixture.start("clear --socket socket").succeeds();
        becomes(fixture, "one");
        supervisor.signal(Signal::SIGINT);
        supervisor.succeeds();
    });
}

#[test]
fn sigterm_shows_the_exit_text_and_leaves_nothing_behind() {
    let fixture = Fixture::new("cfa635");
    let supervisor = start(&fixture, "--exit-text Stopped");
    let bridge = port_holder(&fixture);
    let dashboard = take_pid(&fixture, "dashboard");
    assert_ne!(
        bridge, dashboard,
        "commands do not run where the port is held"
    );
    let action = start_action(&fixture);

    supervisor.signal(Signal::SIGTERM);
    supervisor.succeeds();
    assert_eq!([bridge, dashboard, action].map(has_ended), [true; 3]);
    assert!(!fixture.path("socket").exists());
    fixture.reads(&["Stopped"]);
}

#[test]
fn a_part_that_dies_comes_back_and_the_other_carries_on() {
    let fixture = Fixture::new("cfa635");
    let supervisor = start(&fixture, "");
    let bridge = port_holder(&fixture);
    let first = take_pid(&fixture, "dashboard");
    let action = start_action(&fixture);

    kill(first, Signal::SIGKILL).unwrap();
    let second = take_pid(&fixture, "dashboard");
    becomes(&fixture, "one");
    assert!(has_ended(action), "a dead dashboard's commands are stopped");
    assert_eq!(port_holder(&fixture), bridge);

    let mut question = fixture.start("ask --socket socket Sure?");
    await_words(&fixture, "Sure?");
    kill(bridge, Signal::SIGKILL).unwrap();
    eventually(|| question.log().contains("the bridge is back"));
    walk(&fixture, &[(Down, ">Yes")]);
    fixture.press(Enter);
    assert_eq!(question.wait().code(), Some(0));
    becomes(&fixture, "one");
    assert!(!has_ended(second));
    assert!(
        supervisor
            .log()
            .contains("the bridge was killed by SIGKILL")
    );
}

#[test]
fn the_parts_do_not_outlive_a_supervisor_that_is_killed() {
    let fixture = Fixture::new("cfa635");
    let supervisor = start(&fixture, "--exit-text Stopped");
    let parts = [port_holder(&fixture), take_pid(&fixture, "dashboard")];
    supervisor.signal(Signal::SIGKILL);
    eventually(|| parts.into_iter().all(has_ended));
    fixture.reads(&["Stopped"]);
}

#[test]
fn it_waits_for_a_port_that_is_late_or_replugged() {
    let mut fixture = Fixture::new("cfa635");
    fixture.unplug();
    let _supervisor = start(&fixture, "");
    for _ in 0..2 {
        fixture.rig.lock().set_power(true);
        fixture.plug();
        fixture.reads(&["one"]);
        fixture.unplug();
    }
}

#[test]
fn sighup_reads_the_pages_beside_the_settings_and_restarts_the_bridge_only_for_a_change() {
    let fixture = Fixture::new("cfa635");
    let settings = "model = 'cfa635'\ndevice = 'port'\nsocket = 'socket'\nsource = 'shm:screen'\nkeys = 'off'\n";
    fixture.write("panel.toml", settings);
    fs::create_dir(fixture.path("pages")).unwrap();
    fixture.write("pages/panel.toml", "[[page");
    let supervisor = fixture.serving("run --dashboard --config panel.toml");
    await_words(&fixture, "Bad pages file");
    let bridge = port_holder(&fixture);

    for (row, more) in [("two", ""), ("three", "brightness = 99")] {
        fixture.write("pages/panel.toml", pages(row));
        fixture.write("panel.toml", format!("{settings}{more}"));
        supervisor.signal(Signal::SIGHUP);
        becomes(&fixture, row);
        assert_eq!(port_holder(&fixture), bridge);
    }
    assert!(supervisor.log().contains("keeping the old settings"));

    fixture.write("pages/panel.toml", pages("four"));
    fixture.write("panel.toml", format!("{settings}brightness = 2"));
    supervisor.signal(Signal::SIGHUP);
    fixture.reads(&["four"]);
    assert_eq!(fixture.client().status().unwrap().brightness, Some(2));

    // These settings are well written, but no bridge can start with them.
    fixture.write("pages/panel.toml", pages("five"));
    fixture.write("panel.toml", settings.replace("shm:", "shm:missing/"));
    supervisor.signal(Signal::SIGHUP);
    fixture.reads(&["five"]);
    assert_eq!(fixture.client().status().unwrap().brightness, Some(2));
}

#[test]
fn what_cannot_start_ends_with_the_cause_said_once() {
    let fixture = Fixture::new("cfa635");
    let run = |flags: &str| fixture.start(&fixture.run_words(flags));
    run("--pages pages").fails(64, &["--dashboard"]);
    run("--dashboard --user no-such-user").fails(64, &["there is no user no-such-user"]);

    let _bridge = fixture.bridge("");
    let mut second = run("--dashboard --socket other");
    assert_eq!(second.wait().code(), Some(75));
    assert_eq!(
        second.log().matches("port is in use by lcdbridge").count(),
        1
    );
}

#[test]
fn a_part_that_keeps_dying_is_started_less_and_less_often() {
    let fixture = Fixture::new("cfa635");
    let supervisor = start(&fixture, "");
    for seconds in [1, 2, 4] {
        kill(take_pid(&fixture, "dashboard"), Signal::SIGKILL).unwrap();
        eventually(|| supervisor.log().contains(&format!("again in {seconds} s")));
    }
}
