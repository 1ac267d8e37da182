//! Debian's LCDd and lcd4linux, started on a fixture's emulated panel.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

use super::process::{Fixture, Running, eventually};

fn installed(program: &str) -> Command {
    let path = Path::new("/usr/sbin").join(program);
    assert!(path.exists(), "{program} is missing; run packaging/need-packages lcdproc lcd4linux");
    Command::new(path)
}

pub struct Lcdd {
    pub running: Running,
    pub client: BufReader<TcpStream>,
}

impl Lcdd {
    /// Returns with one screen up, which has a string widget on each row.
    pub fn start(fixture: &Fixture) -> Self {
        let (kin, size, rows) =
            if fixture.model.is_character { (1602, "16x2", 2) } else { (12832, "21x4", 4) };
        let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
        let user = nix::unistd::User::from_uid(nix::unistd::getuid()).unwrap().unwrap().name;
        let settings = format!(
            "[server]\nDriverPath=/usr/lib/{}-linux-gnu/lcdproc/\nDriver=CwLnx\nBind=127.0.0.1\nPort={}\nUser={user}\nForeground=yes\n\
             ServerScreen=no\nHeartbeat=off\nReportToSyslog=no\n[CwLnx]\nModel={kin}\nSize={size}\nDevice={}\nSpeed=19200\nKeypad=yes\n",
            std::env::consts::ARCH,
            address.port(),
            fixture.path("port").display()
        );
        fixture.write("LCDd.conf", settings);
        let running = Running::start(installed("LCDd").arg("-c").arg(fixture.path("LCDd.conf")));
        let mut client = None;
        eventually(|| TcpStream::connect(address).map(|stream| client = Some(stream)).is_ok());
        let mut lcdd = Self { running, client: BufReader::new(client.unwrap()) };
        lcdd.client.get_ref().set_nodelay(true).unwrap();
        lcdd.send("hello");
        lcdd.await_line("connect");
        lcdd.send(
            "screen_add s\nscreen_set s -priority foreground -heartbeat off\nclient_add_key -exclusively Up",
        );
        (1..=rows).for_each(|row| lcdd.send(&format!("widget_add s {row} string")));
        lcdd.await_line("listen");
        lcdd
    }

    fn send(&mut self, lines: &str) {
        self.client.get_mut().write_all(format!("{lines}\n").as_bytes()).unwrap();
    }

    pub fn await_line(&mut self, start: &str) {
        assert!(self.client.by_ref().lines().any(|line| line.unwrap().starts_with(start)));
    }

    pub fn print(&mut self, lines: &[impl AsRef<str>]) {
        let commands =
            (1..).zip(lines).map(|(row, line)| format!("widget_set s {row} 1 {row} \"{}\"", line.as_ref()));
        self.send(&commands.collect::<Vec<_>>().join("\n"));
    }
}

/// Shows the rows of the fixture's file `rows`, which it reads ten times a second.
pub fn lcd4linux(fixture: &Fixture) -> Running {
    let (kin, columns, rows) =
        if fixture.model.is_character { ("CW1602", 16, 2) } else { ("CW12832", 21, 4) };
    let port = fixture.path("port").canonicalize().unwrap();
    let mut settings = format!(
        "Display Panel {{\nDriver 'Cwlinux'\nModel '{kin}'\nPort '{}'\nSpeed 19200\n}}\n",
        port.display()
    );
    let mut layout = String::new();
    for row in 1..=rows {
        let text = format!("file::readline('{}', {row})", fixture.path("rows").display());
        settings += &format!(
            "Widget Line{row} {{\nclass 'Text'\nexpression {text}\nwidth {columns}\nalign 'L'\nupdate 100\n}}\n"
        );
        layout += &format!("Row{row} {{\nCol1 'Line{row}'\n}}\n");
    }
    fixture.write(
        "lcd4linux.conf",
        format!("{settings}Layout Rows {{\n{layout}}}\nDisplay 'Panel'\nLayout 'Rows'\n"),
    );
    std::fs::set_permissions(fixture.path("lcd4linux.conf"), std::fs::Permissions::from_mode(0o600)).unwrap();
    Running::start(installed("lcd4linux").args(["-F", "-q", "-f"]).arg(fixture.path("lcd4linux.conf")))
}
