//! Debian's LCDd and lcd4linux, started on a fixture's emulated panel.

use std::net::{SocketAddr, TcpListener};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

use super::lcdproc::Peer;
use super::process::{Fixture, Running};

fn installed(program: &str) -> Command {
    let path = Path::new("/usr/sbin").join(program);
    assert!(
        path.exists(),
        "{program} is missing; run packaging/need-packages lcdproc lcd4linux"
    );
    Command::new(path)
}

/// `section` is the lines of settings for LCDd's `driver`.
pub fn lcdd_with(fixture: &Fixture, driver: &str, section: &str) -> (Running, SocketAddr) {
    let address = TcpListener::bind("127.0.0.1:0")
        .unwrap()
        .local_addr()
        .unwrap();
    let user = nix::unistd::User::from_uid(nix::unistd::getuid())
        .unwrap()
        .unwrap()
        .name;
    let settings = format!(
        "[server]\nDriverPath=/usr/lib/{}-linux-gnu/lcdproc/\nDriver={driver}\nBind=127.0.0.1\nPort={}\nUser={user}\nForeground=yes\n\
         ServerScreen=no\nHeartbeat=off\nReportToSyslog=no\n[{driver}]\n{section}\n",
        std::env::consts::ARCH,
        address.port(),
    );
    fixture.write("LCDd.conf", settings);
    (
        Running::start(installed("LCDd").arg("-c").arg(fixture.path("LCDd.conf"))),
        address,
    )
}

/// On the fixture's panel.
pub fn lcdd(fixture: &Fixture) -> (Running, SocketAddr) {
    let (model, size) = if fixture.model.is_character {
        (1602, "16x2")
    } else {
        (12832, "21x4")
    };
    lcdd_with(
        fixture,
        "CwLnx",
        &format!(
            "Model={model}\nSize={size}\nDevice={}\nSpeed=19200\nKeypad=yes",
            fixture.path("port").display()
        ),
    )
}

/// A client with a screen up that has a string widget on each row.
pub fn text_client(fixture: &Fixture, address: SocketAddr) -> Peer {
    let (mut peer, _) = Peer::connect(address);
    peer.add_rows(if fixture.model.is_character { 2 } else { 4 });
    peer
}

/// Shows the rows of the fixture's file `rows`, which it reads ten times a second.
pub fn lcd4linux(fixture: &Fixture) -> Running {
    let (peer_model, columns, rows) = if fixture.model.is_character {
        ("CW1602", 16, 2)
    } else {
        ("CW12832", 21, 4)
    };
    let port = fixture.path("port").canonicalize().unwrap();
    let mut settings = format!(
        "Display Panel {{\nDriver 'Cwlinux'\nModel '{peer_model}'\nPort '{}'\nSpeed 19200\n}}\n",
        port.display()
    );
    let mut layout = String::new();
    for row in 1..=rows {
        let text = format!(
            "file::readline('{}', {row})",
            fixture.path("rows").display()
        );
        settings += &format!(
            "Widget Line{row} {{\nclass 'Text'\nexpression {text}\nwidth {columns}\nalign 'L'\nupdate 100\n}}\n"
        );
        layout += &format!("Row{row} {{\nCol1 'Line{row}'\n}}\n");
    }
    fixture.write(
        "lcd4linux.conf",
        format!("{settings}Layout Rows {{\n{layout}}}\nDisplay 'Panel'\nLayout 'Rows'\n"),
    );
    std::fs::set_permissions(
        fixture.path("lcd4linux.conf"),
        std::fs::Permissions::from_mode(0o600),
    )
    .unwrap();
    Running::start(
        installed("lcd4linux")
            .args(["-F", "-q", "-f"])
            .arg(fixture.path("lcd4linux.conf")),
    )
}
