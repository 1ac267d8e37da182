//! Our LCDproc server on a port of its own, and a client for it or for LCDd.

use std::io::{BufRead, BufReader, Write};
use std::net::{SocketAddr, TcpStream};

use super::process::{Fixture, Running, eventually};

pub fn serve(fixture: &Fixture) -> (Running, SocketAddr) {
    serve_with(fixture, "")
}

pub fn serve_with(fixture: &Fixture, flags: &str) -> (Running, SocketAddr) {
    let server = fixture.start(&format!(
        "lcdproc --socket socket --listen 127.0.0.1:0 {flags}"
    ));
    let address = || {
        server
            .log()
            .lines()
            .find_map(|line| line.strip_prefix("lcdbridge: listening on ")?.parse().ok())
    };
    eventually(|| address().is_some());
    let address = address().unwrap();
    (server, address)
}

pub struct Peer(pub BufReader<TcpStream>);

impl Peer {
    /// Returns it with the greeting.
    pub fn connect(address: SocketAddr) -> (Self, String) {
        let mut stream = None;
        eventually(|| {
            TcpStream::connect(address)
                .map(|connected| stream = Some(connected))
                .is_ok()
        });
        let mut peer = Self(BufReader::new(stream.unwrap()));
        peer.0
            .get_ref()
            .set_nodelay(true)
            .and(peer.0.get_ref().set_read_timeout(Some(super::ms(60_000))))
            .unwrap();
        peer.send("hello");
        let greeting = peer.line();
        (peer, greeting)
    }

    pub fn send(&mut self, lines: &str) {
        self.0
            .get_mut()
            .write_all(format!("{lines}\n").as_bytes())
            .unwrap();
    }

    pub fn line(&mut self) -> String {
        let mut line = String::new();
        assert!(
            self.0.read_line(&mut line).unwrap() > 0,
            "the server hung up"
        );
        line.trim_end().to_owned()
    }

    pub fn await_line(&mut self, start: &str) {
        while !self.line().starts_with(start) {}
    }

    /// Puts up a screen with a string widget on each row.
    pub fn add_rows(&mut self, rows: usize) {
        self.send(
            "screen_add s\nscreen_set s -priority foreground -heartbeat off\nclient_add_key -exclusively Up",
        );
        for row in 1..=rows {
            self.send(&format!("widget_add s {row} string"));
        }
        self.await_line("listen");
    }

    pub fn print(&mut self, lines: &[impl AsRef<str>]) {
        let commands = (1..)
            .zip(lines)
            .map(|(row, line)| format!("widget_set s {row} 1 {row} \"{}\"", line.as_ref()));
        self.send(&commands.collect::<Vec<_>>().join("\n"));
    }
}
