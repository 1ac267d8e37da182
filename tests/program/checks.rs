//! Checks, with Debian's monitoring plugins, and the alarm that trouble raises.

use std::net::TcpListener;
use std::path::Path;

use lcdbridge::emulator::Button;

use crate::support::process::{Fixture, Running, eventually, eventually_equal};
use crate::support::screens::{await_words, becomes, on_every_keypad, rows, walk};
use crate::support::written;

const PLUGINS: &str = "/usr/lib/nagios/plugins";
/// The machine that runs the tests may have troubles of its own.
const QUIET: &str = "seconds = 0\nignore = ['/*', '*.*', 'md*']\npage = [{ rows = 'page' }]\n";
const WATCHED: &str = "[[check]]\nlabel = 'UPS'\nrun = ['sh', '-c', 'echo >>runs; ! cat bad 2>/dev/null']\ninterval = 0.1\n";

fn start(fixture: &Fixture, checks: &str) -> Running {
    fixture.write("pages", format!("{QUIET}{checks}"));
    fixture.start("dashboard --socket socket --pages pages")
}

fn await_runs(fixture: &Fixture, more: usize) {
    let runs = || std::fs::read(fixture.path("runs")).map_or(0, |runs| runs.len());
    let wanted = runs() + more;
    eventually(|| runs() >= wanted);
}

#[test]
fn a_plugin_raises_its_message_while_the_server_is_down() {
    if !Path::new(PLUGINS).join("check_tcp").exists() {
        return crate::support::cannot_run("monitoring-plugins-basic is not installed");
    }
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = server.local_addr().unwrap().port();
    let fixture = Fixture::new("gfr128064");
    let _bridge = fixture.bridge("");
    let checks = format!(
        "[[check]]\nlabel = 'Web'\nrun = ['{PLUGINS}/check_tcp', '-H', '127.0.0.1', '-p', {port}]\ninterval = 1\n\
         [[check]]\nlabel = 'Fine'\nrun = ['{PLUGINS}/check_dummy', 0]"
    );
    let _dashboard = start(&fixture, &checks);
    becomes(&fixture, "page");
    assert!(
        fixture
            .start("dashboard --once --pages pages")
            .succeeds()
            .contains("There is no trouble.")
    );

    drop(server);
    eventually(|| rows(&fixture).contains("Web") && rows(&fixture).contains("refused"));
    let once = fixture.start("dashboard --once --pages pages").succeeds();
    assert!(
        once.contains("Connection refused  (ignore = [\"Web\"])"),
        "{once}"
    );

    let _server = TcpListener::bind(("127.0.0.1", port)).unwrap();
    becomes(&fixture, "page");
}

#[test]
fn new_trouble_wakes_the_panel_and_covers_a_kept_layer_until_a_key_but_never_a_program() {
    let fixture = Fixture::new("gfor1602");
    let bridge = fixture.bridge("--idle-after 0.3");
    let _dashboard = start(&fixture, WATCHED);
    fixture
        .start("print --socket socket Backup done")
        .succeeds();
    eventually(|| fixture.client().status().unwrap().asleep);

    fixture.write("bad", "On battery|charge=80%");
    fixture.reads(&["! UPS", "On battery"]);
    std::fs::remove_file(fixture.path("bad")).unwrap();
    becomes(&fixture, "Backup|done");

    fixture.write("bad", "On battery");
    // The panel itself may still show the first trouble, so the bridge is asked.
    becomes(&fixture, "! UPS|On battery");
    fixture.press(Button::Enter);
    becomes(&fixture, "Backup|done");
    await_runs(&fixture, 3);
    assert_eq!(
        (rows(&fixture), bridge.output()),
        ("Backup|done".to_owned(), String::new())
    );

    std::fs::remove_file(fixture.path("bad")).unwrap();
    await_runs(&fixture, 3);
    fixture.write(
        "screen",
        crate::support::xrgb(&written(fixture.model, &["a program"])),
    );
    eventually_equal(
        || fixture.client().status().unwrap().layer.name,
        "source".to_owned(),
    );
    fixture.write("bad", "On battery");
    await_runs(&fixture, 3);
    assert_eq!(fixture.client().status().unwrap().layer.name, "source");
}

#[test]
fn it_takes_as_many_failures_in_a_row_as_are_asked_for() {
    let fixture = Fixture::new("gfa1602");
    let _bridge = fixture.bridge("");
    let script = "echo >>runs; n=$(wc -l <runs); [ -e bad ] && exit 2; [ $((n % 3)) = 0 ]";
    let dashboard = start(
        &fixture,
        &format!(
            "[[check]]\nlabel = 'Link'\nrun = ['sh', '-c', '{script}']\ninterval = 0.1\nfailures = 3"
        ),
    );
    await_runs(&fixture, 10);
    assert!(!dashboard.log().contains("trouble"), "{}", dashboard.log());
    fixture.write("bad", "");
    becomes(&fixture, "! Link|failed: exit 2");
}

#[test]
fn a_check_that_hangs_or_floods_is_a_trouble_and_delays_no_other() {
    let fixture = Fixture::new("gfa1602");
    let _bridge = fixture.bridge("");
    let checks = "check = [{ label = 'Slow', run = ['sleep', '100'], timeout = 600 }, { label = 'Hung', run = ['sleep', '100'], timeout = 0.2 },\n\
                  { label = 'Loud', run = 'yes' }, { label = 'Gone', run = './absent' }]";
    let dashboard = start(&fixture, checks);
    for trouble in [
        "Hung: timed out",
        "Loud: too much output",
        "Gone: cannot run: not found",
    ] {
        eventually(|| dashboard.log().contains(trouble));
    }
}

#[test]
fn new_trouble_covers_a_running_action_which_a_key_leaves_and_whose_result_follows() {
    let action = "[[action]]\nlabel = 'Copy'\nconfirm = false\ntimeout = 600\n\
                  run = ['sh', '-c', 'echo >>starts; until [ -e end ]; do sleep 0.2; done; echo copied']";
    on_every_keypad("", |fixture, _| {
        let _dashboard = start(
            fixture,
            &format!("{}{action}", WATCHED.replace("0.1", "0.5")),
        );
        becomes(fixture, "page");
        let choose = [(Button::Enter, ">Copy"), (Button::Enter, "running")];
        walk(fixture, &choose);
        walk(fixture, &[(Button::Left, "page")]);
        walk(fixture, &choose);

        fixture.write("bad", "On battery");
        await_words(fixture, "On battery");
        fixture.write("end", "");
        await_runs(fixture, 2);
        await_words(fixture, "On battery");
        walk(fixture, &[(Button::Left, "copied")]);
        assert_eq!(std::fs::read(fixture.path("starts")).unwrap(), b"\n");
    });
}

#[test]
fn a_check_that_has_hung_once_can_remove_its_lock_and_passes_the_next_time() {
    let fixture = Fixture::new("gfa1602");
    let _bridge = fixture.bridge("");
    fixture.write(
        "check",
        "mkdir lock || exit 2
        trap 'sleep 0.3; seq 50000 >&2; rmdir lock' EXIT; trap exit TERM
        [ -e hung ] || { touch hung; kill -STOP $$; }
        echo >>runs",
    );
    let checks =
        "check = [{ label = 'Locking', run = ['sh', 'check'], timeout = 3, interval = 0.1 }]";
    let dashboard = start(&fixture, checks);
    await_runs(&fixture, 2);
    becomes(&fixture, "page");
    let log = dashboard.log();
    assert!(
        log.contains("timed out") && !log.contains("exit 2"),
        "{log}"
    );
}

#[test]
fn what_a_check_leaves_behind_or_cannot_stop_by_itself_is_stopped() {
    // Each sleeper holds a lock that the next run needs.
    for (script, ending) in [
        ("sleep 100 &", "done"),
        ("trap '' TERM; sleep 100 &", "done"),
        ("trap '' TERM; sleep 100", "timed out"),
    ] {
        let fixture = Fixture::new("gfa1602");
        let _bridge = fixture.bridge("");
        fixture.write(
            "check",
            format!("exec 9>lock; flock -w 0.5 9 || exit 2; echo >>runs; {script}"),
        );
        let checks =
            "check = [{ label = 'Sleeper', run = ['sh', 'check'], timeout = 2, interval = 0.1 }]";
        let dashboard = start(&fixture, checks);
        await_runs(&fixture, 2);
        let log = dashboard.log();
        assert!(!log.contains("exit 2"), "{log}");
        assert_eq!(log.contains("timed out"), ending == "timed out", "{log}");
    }
}
