//! Asks systemd for its failed units. This speaks just enough D-Bus for that one call, so that no process is started.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::time::Duration;

const TIMEOUT: Duration = Duration::from_secs(5);
const LARGEST_MESSAGE: usize = 1 << 20;
const METHOD_CALL: u8 = 1;
const METHOD_RETURN: u8 = 2;
const ERROR: u8 = 3;
/// The fields of each unit in the reply: `s` and `o` are strings, and `u` is a number.
const UNIT: &str = "ssssssouso";

fn align(bytes: &mut Vec<u8>, to: usize) {
    bytes.resize(bytes.len().next_multiple_of(to), 0);
}

fn string(text: &str) -> Vec<u8> {
    [&(text.len() as u32).to_le_bytes(), text.as_bytes(), &[0]].concat()
}

/// With a `word`, the call's one argument is an array that holds it.
fn call(
    serial: u32,
    path: &str,
    service: &str,
    interface: &str,
    member: &str,
    word: Option<&str>,
) -> Vec<u8> {
    let mut fields = Vec::new();
    for (code, kind, value) in [
        (1, b'o', path),
        (6, b's', service),
        (2, b's', interface),
        (3, b's', member),
    ] {
        align(&mut fields, 8);
        fields.extend([code, 1, kind, 0].into_iter().chain(string(value)));
    }
    let body = word
        .map(string)
        .map(|word| [&(word.len() as u32).to_le_bytes(), &word[..]].concat())
        .unwrap_or_default();
    if word.is_some() {
        align(&mut fields, 8);
        fields.extend(b"\x08\x01g\0\x02as\0");
    }
    let lengths = [body.len() as u32, serial, fields.len() as u32].map(u32::to_le_bytes);
    align(&mut fields, 8);
    [
        &[b'l', METHOD_CALL, 0, 1],
        lengths.as_flattened(),
        &fields,
        &body,
    ]
    .concat()
}

fn number_at(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize)
}

/// Returns the body of the next reply, and skips signals.
fn read_reply(bus: &mut impl Read) -> io::Result<Vec<u8>> {
    loop {
        let mut header = [0; 16];
        bus.read_exact(&mut header)?;
        let length_at = |at: usize| {
            number_at(&header, at)
                .filter(|&length| length < LARGEST_MESSAGE)
                .ok_or(io::ErrorKind::InvalidData)
        };
        let body = length_at(4)?;
        let fields = length_at(12)?;
        let [b'l', kind, ..] = header else {
            return Err(io::ErrorKind::InvalidData.into());
        };
        let mut rest = vec![0; fields.next_multiple_of(8) + body];
        bus.read_exact(&mut rest)?;
        match kind {
            METHOD_RETURN => return Ok(rest.split_off(rest.len() - body)),
            ERROR => return Err(io::ErrorKind::Unsupported.into()),
            _ => {}
        }
    }
}

fn names_in(body: &[u8]) -> Option<Vec<String>> {
    let mut at: usize = 8;
    let mut names: Vec<String> = Vec::new();
    while at < body.len() {
        at = at.next_multiple_of(8);
        for (index, kind) in UNIT.chars().enumerate() {
            let start = at.next_multiple_of(4) + 4;
            let text = if kind == 'u' {
                None
            } else {
                Some(body.get(start..)?.get(..number_at(body, start - 4)?)?)
            };
            if index == 0 {
                names.push(String::from_utf8_lossy(text?).into_owned());
            }
            at = start + text.map_or(0, |text| text.len() + 1);
        }
    }
    Some(names)
}

pub fn failed_units(root: &Path) -> io::Result<Vec<String>> {
    let mut bus = UnixStream::connect(root.join("run/dbus/system_bus_socket"))?;
    bus.set_read_timeout(Some(TIMEOUT))?;
    let user: String = nix::unistd::geteuid()
        .to_string()
        .bytes()
        .map(|digit| format!("{digit:02x}"))
        .collect();
    bus.write_all(format!("\0AUTH EXTERNAL {user}\r\n").as_bytes())?;
    let mut replies = BufReader::new(bus.try_clone()?);
    replies.skip_until(b'\n')?;
    let hello = call(
        1,
        "/org/freedesktop/DBus",
        "org.freedesktop.DBus",
        "org.freedesktop.DBus",
        "Hello",
        None,
    );
    let list = call(
        2,
        "/org/freedesktop/systemd1",
        "org.freedesktop.systemd1",
        "org.freedesktop.systemd1.Manager",
        "ListUnitsFiltered",
        Some("failed"),
    );
    bus.write_all(&[&b"BEGIN\r\n"[..], &hello, &list].concat())?;
    read_reply(&mut replies)?;
    names_in(&read_reply(&mut replies)?).ok_or(io::ErrorKind::InvalidData.into())
}
