//! Debian's monitoring plugins, in English and in a locale that has a decimal comma.

use std::io::{Read, Write};
use std::net::TcpListener;
use std::path::Path;

use lcdbridge::programs::dashboard::outcome::{Ending, Outcome};

use crate::support::cannot_run;
use crate::support::process::{Fixture, Running};
use crate::support::screens::await_words;

const PLUGINS: &str = "/usr/lib/nagios/plugins";
const GERMAN: &str = "LOCPATH=$PWD LC_ALL=de_DE.UTF-8";

/// A fixture that has the German locale in its folder.
fn with_german() -> Option<Fixture> {
    if !Path::new(PLUGINS).exists() || !Path::new("/usr/share/i18n/locales/de_DE").exists() {
        cannot_run("monitoring-plugins-basic or locales is not installed");
        return None;
    }
    let fixture = Fixture::new("cfa635");
    Running::start(&mut fixture.shell("localedef -i de_DE -f UTF-8 ./de_DE.UTF-8")).succeeds();
    Some(fixture)
}

/// Starts a server on loopback that says `words` to each client, and returns its port.
fn server(words: &'static str) -> u16 {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    std::thread::spawn(move || {
        for mut client in listener.incoming().flatten() {
            let _ = client.write_all(words.as_bytes());
            let _ = client.shutdown(std::net::Shutdown::Write);
            let _ = client.read_to_end(&mut Vec::new());
        }
    });
    port
}

#[test]
fn each_plugins_figure_is_read_in_either_locale() {
    let Some(fixture) = with_german() else { return };
    fixture.write("file", [0; 1234]);
    let at = |words| format!("-H 127.0.0.1 -p {}", server(words));
    // A plugin, one of its figures, and the range and unit of that.
    let cases = [
        (
            "check_disk -w 0% -c 0% -p /".to_owned(),
            "/",
            1e3..1e15,
            "B",
        ),
        (
            "check_file_age -w 999 -c 999 file".to_owned(),
            "size",
            1234.0..1235.0,
            "B",
        ),
        (
            "check_load -w 999 -c 999".to_owned(),
            "load15",
            0.0..500.0,
            "",
        ),
        ("check_procs".to_owned(), "procs", 1.0..1e5, ""),
        (format!("check_tcp {}", at("")), "time", 1e-6..10.0, "s"),
        (
            format!("check_pop {}", at("+OK\r\n")),
            "time",
            1e-6..10.0,
            "s",
        ),
        (
            format!("check_ssh {}", at("SSH-2.0-test\r\n")),
            "time",
            1e-6..10.0,
            "s",
        ),
        (
            format!("check_http {}", at("HTTP/1.0 200 OK\r\n\r\nhi")),
            "size",
            21.0..22.0,
            "B",
        ),
        (
            format!("check_nt -v MEMUSE {}", at("3145728&1572864")),
            "Memory usage",
            1.5..1.51,
            "MB",
        ),
    ];
    let mut has_met_comma = false;
    for locale in ["LC_ALL=C", GERMAN] {
        for (plugin, label, range, unit) in &cases {
            let printed =
                Running::start(&mut fixture.shell(&format!("{locale} {PLUGINS}/{plugin}")))
                    .succeeds();
            has_met_comma |= printed.contains("=1,50MB");
            let outcome = Outcome::new(Ending::Exited(0), &printed, "");
            let measure = outcome.plugin.measure(Some(label)).expect(&printed);
            assert!(range.contains(&measure.value.unwrap()), "{printed}");
            assert_eq!(measure.unit, *unit, "{printed}");
            assert!(outcome.plugin.is_certain && !outcome.message().unwrap().contains('|'));
        }
    }
    assert!(has_met_comma);
}

#[test]
fn a_plain_commands_comma_is_read_as_its_locale_writes_it() {
    let Some(fixture) = with_german() else { return };
    let _bridge = fixture.bridge("");
    fixture.write(
        "pages",
        "ignore = '*'\npage = [{ run = ['echo', '21,480'], show = 'graph' }]",
    );
    for (locale, shown) in [(GERMAN, "21.48"), ("LC_ALL=C", "21480")] {
        let command = format!("{locale} exec lcdbridge dashboard --socket socket --pages pages");
        let _dashboard = Running::start(&mut fixture.shell(&command));
        await_words(&fixture, shown);
    }
}
