//! The control socket, with clients good and bad.

use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::UnixStream;

use lcdbridge::control::protocol::KeyReport;
use lcdbridge::control::protocol::{Placement, Request};
use lcdbridge::emulator::Button;
use serde_json::{Value, json};

use crate::support::process::{Fixture, eventually_equal};
use crate::support::{ms, noise, written};

fn exchange(fixture: &Fixture, lines: &[u8]) -> Vec<Value> {
    let mut stream = UnixStream::connect(fixture.path("socket")).unwrap();
    stream
        .write_all(lines)
        .and_then(|()| stream.shutdown(std::net::Shutdown::Write))
        .unwrap();
    BufReader::new(stream)
        .lines()
        .map(|line| serde_json::from_str(&line.unwrap()).unwrap())
        .collect()
}

#[test]
fn each_line_gets_one_line_back_in_order() {
    let fixture = Fixture::new("gfr128032");
    let _bridge = fixture.bridge("");
    let replies = exchange(
        &fixture,
        b"{\"command\":\"panel\",\"action\":\"model\"}\r\n\n\xff{\n{\"command\":\"status\"}",
    );
    assert_eq!(replies[0], json!({ "ok": true, "bytes": [128, 32] }));
    assert_eq!(
        (&replies[1]["ok"], &replies[1]["kind"]),
        (&json!(false), &json!("protocol"))
    );
    assert!(
        replies.len() == 3
            && replies[2]["model"] == "gfr128032"
            && replies[2]["counters"]["bytes_sent"].as_u64() > Some(0)
    );
    assert_eq!(
        fixture
            .path("socket")
            .metadata()
            .unwrap()
            .permissions()
            .mode()
            & 0o007,
        0
    );
}

#[test]
fn the_messages_in_the_manual_are_accepted() {
    let fixture = Fixture::new("gfr128032");
    let _bridge = fixture.bridge("");
    let manual = include_str!("../../docs/control.md");
    let examples: Vec<&str> = manual
        .split('`')
        .filter(|code| code.starts_with("{\"command\""))
        .collect();
    assert!(examples.len() >= 8);
    for example in examples {
        assert_eq!(
            exchange(&fixture, example.as_bytes())[0]["ok"],
            true,
            "{example}"
        );
    }
}

#[test]
fn drawing_and_keys_go_on_among_clients_that_stall_flood_and_babble() {
    let fixture = Fixture::new("gfr128064");
    let bridge = fixture.bridge("");
    let connect = || {
        let stream = UnixStream::connect(fixture.path("socket")).unwrap();
        stream.set_write_timeout(Some(ms(300))).unwrap();
        stream
    };
    let mut listener = fixture.client();
    listener
        .tell(&Request::Keys {
            grab: false,
            report: KeyReport::Mapped,
            only: None,
        })
        .unwrap();
    let _idle: Vec<UnixStream> = (0..200).map(|_| connect()).collect();
    let mut deaf = connect();
    assert!(
        deaf.write_all(&b"screenshot\n".repeat(500_000)).is_err(),
        "a client that does not read is not read from"
    );

    let mut endless = connect();
    let mut refusal = Vec::new();
    assert!(endless.write_all(&vec![b'['; 50 << 20]).is_err());
    let _ = endless.read_to_end(&mut refusal);
    assert!(String::from_utf8_lossy(&refusal).contains("longer than 65536"));

    fixture.draw(&noise(fixture.model.default_size(), 1));
    fixture.rig.lock().press(Button::Up);
    eventually_equal(|| bridge.output(), "KEY_UP\n".to_owned());
    assert_eq!(listener.key(None).unwrap().as_deref(), Some("KEY_UP"));
    let status = std::fs::read_to_string(bridge.proc_file("status")).unwrap();
    let kilobytes: u64 = status
        .lines()
        .find_map(|line| {
            line.strip_prefix("RssAnon:")?
                .split_whitespace()
                .next()?
                .parse()
                .ok()
        })
        .unwrap();
    assert!(kilobytes < 8000, "{kilobytes} kB");
}

#[test]
fn a_front_layer_lasts_as_long_as_its_connection_or_until_the_source_changes() {
    let fixture = Fixture::new("gfr128032");
    let _bridge = fixture.bridge("");
    let show = |word: &str, keep: bool| {
        let mut client = fixture.client();
        client
            .tell(&Request::Show {
                dots: written(fixture.model, &[word]).art(),
                placement: Placement {
                    keep,
                    ..Placement::default()
                },
            })
            .unwrap();
        fixture.reads(&[word]);
        client
    };
    fixture.draw(&written(fixture.model, &["source"]));
    let lower = show("lower", false);
    let upper = show("upper", false);
    drop(upper);
    fixture.reads(&["lower"]);
    drop(lower);
    fixture.reads(&["source"]);

    drop(show("kept", true));
    assert_eq!(
        fixture
            .start("screenshot --socket socket")
            .succeeds()
            .trim_end(),
        written(fixture.model, &["kept"]).art().join("\n")
    );
    fixture.draw(&written(fixture.model, &["drawn"]));
}
