//! What VDR's, MythTV's and Kodi's clients need of the LCDproc server, and LCDd's own settings.

use std::io::Write;

use lcdbridge::emulator::Button;

use crate::support::lcdproc::{Peer, serve, serve_with};
use crate::support::process::{Fixture, eventually};
use crate::support::screens::{becomes, rows};

#[test]
fn a_letter_is_reserved_in_either_case_and_comes_back_as_it_was_reserved() {
    let fixture = Fixture::new("gfr128032");
    let bridge = fixture.bridge("--keymap A=KEY_A,B=KEY_B");
    let (_server, address) = serve(&fixture);
    let (mut peer, _) = Peer::connect(address);
    peer.send("client_add_key a B");
    peer.add_rows(1);
    peer.print(&["ready"]);
    becomes(&fixture, "ready");

    for (button, line) in [(Button::Up, "key a"), (Button::Down, "key B")] {
        fixture.press(button);
        peer.await_line(line);
    }
    fixture.press(Button::Left);
    eventually(|| !bridge.output().is_empty());
    assert_eq!(bridge.output(), "KEY_LEFT\n");
}

#[test]
fn text_is_read_in_the_charset_of_the_bridge() {
    let fixture = Fixture::new("gfr128032");
    let _bridge = fixture.bridge("--charset windows-1251");
    let (_server, address) = serve(&fixture);
    let (mut peer, _) = Peer::connect(address);
    peer.add_rows(2);
    peer.0
        .get_mut()
        .write_all(b"widget_set s 1 1 1 \"\xcf\xe0\xf3\xe7\xe0\"\n")
        .unwrap();
    peer.send("widget_set s 2 1 2 café");
    becomes(&fixture, "Пауза|café");
}

#[test]
fn the_wait_time_the_rotation_and_the_heartbeat_follow_their_flags() {
    let screens = "screen_add one\nscreen_set one -heartbeat off\nscreen_add two\nscreen_set two -heartbeat off";
    let fixture = Fixture::new("gfr128032");
    let _bridge = fixture.bridge("");

    // At the usual 4 s, these turns would take a minute.
    let (server, address) = serve_with(&fixture, "--wait-time 0.125");
    let (mut peer, _) = Peer::connect(address);
    peer.send(screens);
    let start = std::time::Instant::now();
    for _ in 0..8 {
        peer.await_line("listen two");
    }
    assert!(start.elapsed().as_secs() < 56);
    drop(server);

    let (_server, address) = serve_with(
        &fixture,
        "--wait-time 0.125 --auto-rotate off --heartbeat on",
    );
    let (mut peer, _) = Peer::connect(address);
    peer.send(screens);
    peer.await_line("listen one");
    for heart in ["♥", "♡", "♥"] {
        eventually(|| rows(&fixture).contains(heart));
    }
    peer.send("noop");
    let heard: Vec<String> = std::iter::repeat_with(|| peer.line())
        .take_while(|line| !line.starts_with("noop"))
        .collect();
    assert!(!heard.contains(&"listen two".to_owned()), "{heard:?}");
}
