//! From a draw to the first byte, and from a key's byte to its event. The benchmark holds the pty itself, so
//! that nothing stands between it and the daemon.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use lcdbridge::frame::Bitmap;

use crate::support::peers::{lcd4linux, lcdd, text_client};
use crate::support::process::{Fixture, PROGRAM};
use crate::support::scenes::{clock, text};
use crate::support::{ms, noise};
use crate::wire::Screen;
use crate::{heading, report};

struct Tap {
    fixture: Fixture,
    master: File,
    /// When each batch of bytes came.
    arrivals: Receiver<Instant>,
    _slave: File,
}

impl Tap {
    fn new(name: &str) -> Self {
        let mut fixture = Fixture::new(name);
        let pty = nix::pty::openpty(None, None).unwrap();
        let (sender, arrivals) = channel();
        fixture.unplug();
        std::os::unix::fs::symlink(
            nix::unistd::ttyname(&pty.slave).unwrap(),
            fixture.path("port"),
        )
        .unwrap();
        let master = File::from(pty.master);
        let mut reader = master.try_clone().unwrap();
        std::thread::spawn(move || {
            while reader.read(&mut [0; 4096]).is_ok() && sender.send(Instant::now()).is_ok() {}
        });
        Self {
            fixture,
            master,
            arrivals,
            _slave: pty.slave.into(),
        }
    }

    /// For each round: rests, calls `draw`, and times the first byte.
    fn draws(
        &self,
        rounds: usize,
        rest: u64,
        mut draw: impl FnMut(usize) -> Instant,
    ) -> Vec<Duration> {
        let mut random = fastrand::Rng::with_seed(1);
        let time = |round: usize| {
            while self
                .arrivals
                .recv_timeout(ms(rest) + Duration::from_micros(random.u64(..125_000)))
                .is_ok()
            {}
            let drawn_at = draw(round + 1);
            self.arrivals
                .recv()
                .unwrap()
                .saturating_duration_since(drawn_at)
        };
        (0..rounds).map(time).collect()
    }

    fn keys(&self, byte: u8, mut await_event: impl FnMut()) -> Vec<Duration> {
        let time = |round: u64| {
            std::thread::sleep(ms(20 + round % 31));
            let start = Instant::now();
            (&self.master).write_all(&[byte]).unwrap();
            await_event();
            start.elapsed()
        };
        (0..100).map(time).collect()
    }
}

fn our_draws() {
    let tap = Tap::new("gfr128032");
    let _bridge = tap.fixture.bridge("--repaint-every 0 --replies=false");
    let size = tap.fixture.model.default_size();
    let screen = Screen::of(&tap.fixture);
    report(
        "draw to first byte, by `write`",
        tap.draws(60, 30, |at| screen.draw(&text(size, &clock(at)))),
    );

    // Nothing tells the bridge of a write to a mapping, as with a framebuffer. Making one takes Python.
    let script = "import mmap,sys\nf=open('screen','r+b');m=mmap.mmap(f.fileno(),0)\nfor _ in sys.stdin: m[-2]^=255;print(flush=True)";
    let mut python = Command::new("python3");
    let mut python = python
        .args(["-c", script])
        .current_dir(tap.fixture.path("."))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut flip = |_| {
        let start = Instant::now();
        python.stdin.as_mut().unwrap().write_all(b"\n").unwrap();
        python
            .stdout
            .as_mut()
            .unwrap()
            .read_exact(&mut [0])
            .unwrap();
        start
    };
    tap.draws(1, 500, &mut flip);
    report(
        "draw to first byte, through a mapping",
        tap.draws(100, 30, &mut flip),
    );
    report("the same after a rest", tap.draws(30, 700, &mut flip));
    python.kill().and_then(|()| python.wait()).unwrap();
}

fn our_keys() {
    let tap = Tap::new("gfr128032");
    let mut command = Command::new(PROGRAM);
    command
        .args(
            tap.fixture
                .run_words("--repaint-every 0 --replies=false")
                .split_whitespace(),
        )
        .current_dir(tap.fixture.path("."));
    let mut bridge = command
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let mut events = BufReader::new(bridge.stdout.take().unwrap()).lines();
    tap.arrivals.recv().unwrap();
    report(
        "key byte to event, idle line",
        tap.keys(b'A', || drop(events.next())),
    );

    let screen = Screen::of(&tap.fixture);
    let frames = (0..800)
        .map(|seed| noise(tap.fixture.model.default_size(), seed))
        .collect::<Vec<Bitmap>>();
    let flood = std::thread::spawn(move || {
        for dots in frames {
            screen.draw(&dots);
            std::thread::sleep(ms(5));
        }
    });
    report(
        "key byte to event, full line",
        tap.keys(b'A', || drop(events.next())),
    );
    flood.join().unwrap();
    bridge.kill().and_then(|()| bridge.wait()).unwrap();
}

fn our_clients() {
    let tap = Tap::new("gfr128032");
    let _bridge = tap
        .fixture
        .bridge("--font builtin --repaint-every 0 --replies=false");
    let (server, address) = crate::support::lcdproc::serve(&tap.fixture);
    let mut client = text_client(&tap.fixture, address);
    report(
        "`lcdbridge lcdproc`: a client's text to first byte",
        tap.draws(60, 30, |at| (Instant::now(), client.print(&clock(at))).0),
    );
    report(
        "`lcdbridge lcdproc`: key byte to its client",
        tap.keys(b'A', || client.await_line("key Up")),
    );
    drop(server);

    let _dashboard = tap.fixture.start("dashboard --socket socket");
    std::thread::sleep(ms(500));
    report(
        "dashboard: key byte to the next page's first byte",
        tap.draws(40, 30, |_| {
            (Instant::now(), (&tap.master).write_all(b"B").unwrap()).0
        }),
    );
}

fn peers() {
    let tap = Tap::new("gfr128032");
    let (_lcdd, address) = lcdd(&tap.fixture);
    let mut lcdd = text_client(&tap.fixture, address);
    let draw = |at: usize| {
        let start = Instant::now();
        lcdd.print(&clock(at));
        start
    };
    report(
        "LCDd: the same client's text to first byte",
        tap.draws(30, 200, draw),
    );
    report(
        "LCDd: key byte to its client",
        tap.keys(b'A', || lcdd.await_line("key Up")),
    );

    let tap = Tap::new("gfr128032");
    let draw = |at: usize| {
        crate::peers::replace_rows(&tap.fixture, &clock(at));
        Instant::now()
    };
    draw(0);
    let _lcd4linux = lcd4linux(&tap.fixture);
    std::thread::sleep(ms(2000));
    report(
        "lcd4linux, set to look every 100 ms: text to first byte",
        tap.draws(30, 200, draw),
    );
}

pub fn run() {
    heading(
        "Latency on the `gfr128032`",
        &["measure", "median", "worst"],
    );
    our_draws();
    our_keys();
    our_clients();
    peers();
}
