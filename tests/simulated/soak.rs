//! Random frames, keys and faults. `SOAK_FAULTS` and `SOAK_SEED` make it longer, or different.

use lcdbridge::emulator::{Button, Damage, Faults, Quirk};
use lcdbridge::frame::Bitmap;

use crate::support::sim::Sim;
use crate::support::{model, ms, showable, slowness};

const REPAINT_MILLISECONDS: u64 = 4000;

const PERMANENT: [Quirk; 2] = [Quirk::SlowCommands, Quirk::BouncingKeys];

struct Soak {
    sim: Sim,
    random: fastrand::Rng,
    dots: Bitmap,
    /// Writes to non-volatile memory that a damaged byte or a boot in mid-command brought about.
    stray_stores: u32,
    keys_invented: usize,
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

impl Soak {
    fn draw_for_a_while(&mut self) {
        for _ in 0..self.random.usize(1..4) {
            self.dots = showable(self.sim.model, self.sim.size(), &mut self.random);
            self.sim.show(&self.dots);
            self.sim
                .run(ms(self.random.u64(..400) >> self.random.u32(..9)));
        }
    }

    /// With nothing wrong, every key arrives, whatever else is going on.
    fn type_for_a_while(&mut self) {
        let mut typed = Vec::new();
        for _ in 0..self.random.usize(..4) {
            let button =
                [Button::Up, Button::Down, Button::Left, Button::Enter][self.random.usize(..4)];
            typed.extend(self.sim.rig().firmware.key(button));
            self.sim.rig().press(button);
            self.sim.run(ms(30));
            self.draw_for_a_while();
        }
        self.sim
            .run_until(ms(10_000), |sim| !sim.rig().has_button_in_use());
        self.sim.run(ms(500));
        self.sim.released.clear();
        assert_eq!(std::mem::take(&mut self.sim.keys), typed);
    }

    fn suffer(&mut self, kind: u8) {
        let position = self.random.usize(..1200) >> self.random.u32(..8);
        let byte = self.random.u8(..);
        let mut rig = self.sim.rig();
        match kind {
            0 => rig.faults.unplugged = true,
            1 => rig.faults.cut_after = Some(position),
            2 => rig.faults.write_limit = Some(position % 4),
            3 => rig.faults.unresponsive = true,
            4 => rig.faults.mute = true,
            5 => rig.faults.echo = true,
            6 => rig
                .board
                .replies
                .extend((0..position).map(|_| self.random.u8(..))),
            7 => rig.set_power(false),
            8 => rig.faults.damage = Some((position, Damage::Lose)),
            9 => rig.faults.damage = Some((position, Damage::Add(byte))),
            10 => rig.faults.damage = Some((position, Damage::Flip(1 << (byte % 8)))),
            11 => rig.quirks.enabled.push(Quirk::DropsBytes),
            12 => rig.quirks.enabled.push(Quirk::MuteAfterBacklight),
            _ => {
                rig.quirks.enabled.push(Quirk::SlowBoot);
                rig.set_power(true);
            }
        }
        drop(rig);
        self.draw_for_a_while();
        self.sim
            .run(ms(self.random.u64(..6000) >> self.random.u32(..6)));
        if kind == 1 {
            self.sim.restart();
            self.sim.show(&self.dots);
        } else if kind == 7 {
            self.sim.rig().set_power(true);
        }
        self.sim.rig().faults = Faults::default();
        self.sim.rig().quirks.enabled = PERMANENT.to_vec();
    }

    fn round(&mut self, number: u64) {
        self.type_for_a_while();
        self.draw_for_a_while();
        let kind = self.random.u8(..14);
        self.suffer(kind);
        // A search for the baud rate may be under way, and a repaint begun that the fault spoilt.
        self.sim
            .run(ms(REPAINT_MILLISECONDS + 2500) + 3 * slowness(self.sim.model));
        self.sim.settle();
        assert_eq!(
            self.sim.screen(),
            self.dots,
            "{:?} after fault {number}, of kind {kind}",
            self.sim.model
        );

        let keys = std::mem::take(&mut self.sim.keys).len();
        let stores = std::mem::take(&mut self.sim.rig().board.stores);
        assert!(
            keys <= if kind == 5 || kind == 6 { 2 } else { 0 },
            "{keys} keys from fault {number}, of kind {kind}"
        );
        assert!(
            stores == 0 || kind >= 7,
            "a store from fault {number}, of kind {kind}"
        );
        self.keys_invented += keys;
        self.stray_stores += stores;
        self.sim.rig().board.violations = Vec::new();
    }
}

fn soak(name: &str) {
    let faults = setting("SOAK_FAULTS", 300);
    let sim = Sim::repainting(
        model(name),
        ms(REPAINT_MILLISECONDS) + 2 * slowness(model(name)),
    );
    let dots = Bitmap::new(sim.size());
    let random = fastrand::Rng::with_seed(setting("SOAK_SEED", 1));
    let mut soak = Soak {
        sim,
        random,
        dots,
        stray_stores: 0,
        keys_invented: 0,
    };
    soak.sim.draw(&soak.dots);
    for number in 0..faults / 3 {
        soak.round(number);
    }
    let growth = allocation_counter::measure(|| {
        for number in faults / 3..faults {
            soak.round(number);
        }
    })
    .bytes_current;
    let hours = soak.sim.now.as_secs_f64() / 3600.0;
    println!(
        "{name}: {faults} faults in {hours:.1} h; {} keys invented, {} stray stores, heap {growth:+} bytes",
        soak.keys_invented, soak.stray_stores
    );
    assert!(growth < 64 << 10, "the heap grew by {growth} bytes");
}

#[test]
fn gfr128032() {
    soak("gfr128032");
}

#[test]
fn gfr128064() {
    soak("gfr128064");
}

#[test]
fn gfe128128() {
    soak("gfe128128");
}

#[test]
fn gfor1602() {
    soak("gfor1602");
}

#[test]
fn gfa1602() {
    soak("gfa1602");
}

#[test]
fn the_oleds() {
    soak("ssd1306");
    soak("sh1106");
}

#[test]
fn hd44780() {
    soak("hd44780");
}

#[test]
fn t6963c() {
    soak("t6963c");
}

#[test]
fn ezio() {
    soak("ezio");
}

#[test]
fn crystalfontz() {
    for name in ["cfa533", "cfa631", "cfa633", "cfa635"] {
        soak(name);
    }
}

#[test]
fn a125() {
    soak("a125");
}
