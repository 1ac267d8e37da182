//! The appliances' panels with the same LCDproc client, behind LCDd and behind us.

use std::time::{Duration, Instant};

use lcdbridge::emulator::Button;

use crate::peers::TEXTS;
use crate::support::lcdproc::{Peer, serve};
use crate::support::peers::{cells, lcdd, text_client};
use crate::support::process::Fixture;
use crate::support::{ms, written};
use crate::wire::await_true;
use crate::{heading, median, millis, row};

const SCREENS: usize = 10;
const PRESSES: usize = 11;

struct Figures {
    /// For a screen of each scene, polls aside.
    bytes: Vec<f64>,
    update: Duration,
    key: Duration,
}

fn drawing_bytes(fixture: &Fixture) -> u64 {
    std::thread::sleep(ms(600));
    // Half of a poll would count as drawing, so the least of a few looks is taken.
    let look = |_| {
        std::thread::sleep(ms(20));
        let rig = fixture.rig.lock();
        rig.received - rig.board.poll_bytes
    };
    (0..6).map(look).min().unwrap()
}

fn measure(fixture: &Fixture, mut client: Peer) -> Figures {
    let mut random = fastrand::Rng::with_seed(1);
    let mut updates = Vec::new();
    let mut bytes = Vec::new();
    for (_, scene) in TEXTS {
        let mut before = 0;
        for at in 0..=SCREENS {
            let mut lines = scene(at);
            lines.resize(cells(fixture).height, String::new());
            let wanted = written(
                fixture.model,
                &lines.iter().map(String::as_str).collect::<Vec<_>>(),
            );
            std::thread::sleep(ms(random.u64(300..700)));
            let start = Instant::now();
            client.print(&lines);
            updates.push(
                await_true(|| {
                    std::thread::sleep(ms(1));
                    fixture.screen() == wanted
                }) - start,
            );
            if at == 0 {
                before = drawing_bytes(fixture);
            }
        }
        bytes.push((drawing_bytes(fixture) - before) as f64 / SCREENS as f64);
    }

    client.send("client_add_key -exclusively Down");
    let mut keys = Vec::new();
    for _ in 0..PRESSES {
        std::thread::sleep(ms(random.u64(600..900)));
        let now = fixture.rig.lock().now();
        let start = Instant::now();
        // LCDd misses a shorter press on the EZIO. On the A125, both wait for the release.
        fixture.rig.lock().hold(
            Button::Down,
            now,
            ms(if fixture.model.name == "ezio" {
                400
            } else {
                100
            }),
        );
        client.await_line("key Down");
        keys.push(start.elapsed());
    }
    Figures {
        bytes,
        update: median(&mut updates),
        key: median(&mut keys),
    }
}

fn behind_us(name: &str) -> Figures {
    let fixture = Fixture::new(name);
    let _bridge = fixture.bridge("--repaint-every 0");
    let (_server, address) = serve(&fixture);
    measure(&fixture, text_client(&fixture, address))
}

fn behind_lcdd(name: &str) -> Figures {
    let fixture = Fixture::new(name);
    let (_lcdd, address) = lcdd(&fixture);
    measure(&fixture, text_client(&fixture, address))
}

pub fn run() {
    let mut columns: Vec<&str> = vec!["panel"];
    columns.extend(TEXTS.map(|(scene, _)| scene));
    columns.extend(["an update, median", "a key, median"]);
    heading("Bytes a screen and delays, ours and then LCDd's", &columns);
    std::thread::scope(|scope| {
        let names = ["ezio", "cfa533", "cfa631", "cfa633", "cfa635", "a125"];
        let threads = names
            .map(|name| [behind_us, behind_lcdd].map(|behind| scope.spawn(move || behind(name))));
        for (name, pair) in names.into_iter().zip(threads) {
            let [ours, theirs] = pair.map(|thread| thread.join().unwrap());
            let bytes: Vec<String> = ours
                .bytes
                .iter()
                .zip(&theirs.bytes)
                .map(|(ours, theirs)| format!("{ours:.1} / {theirs:.1}"))
                .collect();
            let [update, key] = [[ours.update, theirs.update], [ours.key, theirs.key]]
                .map(|times| times.map(millis).join(" / "));
            row(&[&format!("`{name}`"), &bytes.join(" | "), &update, &key]);
        }
    });
}
