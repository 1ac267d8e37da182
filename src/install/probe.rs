//! `probe`: which panel is on a serial port, and at what rate.

use std::os::fd::AsFd;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::files::sysfs_folder;
use crate::panel::Turn;
use clap::Args;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::signal::{SigSet, Signal};
use nix::sys::signalfd::SignalFd;

use crate::failure::{Context, Kind, Result};
use crate::files::{Holder, KnownProgram, holders, terminal_in_use};
use crate::link::{self, Interface, Link, Trace, Wiring};
use crate::models::{self, MODELS, Model};
use crate::output::say;
use crate::panel::Identity;
use crate::panel::Options;
use crate::sys::tty::SavedModes;
use crate::wire::{Op, Ops, Time, byte_time};

/// Replies take up to 100 ms.
const TIMEOUT: Duration = Duration::from_millis(130);

/// On a slow line, the time of this many bytes is added.
const SHORT_REPLY: u32 = 4;
/// The reply of a graphic module of 122x32 dots, which has the same commands but is none of our models.
const NARROW_MODULE: [u8; 2] = [122, 32];

#[derive(Args)]
#[command(
    after_help = "No other port is touched, a console is refused, and the port's settings are put back. The queries store nothing, but may leave a few characters on the screen."
)]
pub struct Probe {
    #[arg(value_name = "PORT", required_unless_present = "device")]
    ports: Vec<PathBuf>,
    /// The same as PORT
    #[arg(long, value_name = "PORT")]
    device: Vec<PathBuf>,
}

/// Holds back the signals that would end the program, until this is dropped.
struct DeferredSignals {
    blocked: SigSet,
    pending: SignalFd,
}

impl DeferredSignals {
    fn new() -> Result<Self> {
        let signals: SigSet = [
            Signal::SIGINT,
            Signal::SIGTERM,
            Signal::SIGHUP,
            Signal::SIGQUIT,
        ]
        .into_iter()
        .collect();
        let doing = "cannot catch signals";
        signals.thread_block().or_fail(Kind::System, doing)?;
        let pending = SignalFd::new(&signals).or_fail(Kind::System, doing)?;
        Ok(Self {
            blocked: signals,
            pending,
        })
    }

    /// Fails as soon as a signal is pending.
    fn sleep(&self, time: Duration) -> Result<()> {
        let timeout = (time + Duration::from_micros(999))
            .try_into()
            .unwrap_or(PollTimeout::MAX);
        match poll(
            &mut [PollFd::new(self.pending.as_fd(), PollFlags::POLLIN)],
            timeout,
        ) {
            Ok(1) => Err(Kind::Unavailable.because("the probe was interrupted")),
            _ => Ok(()),
        }
    }
}

impl Drop for DeferredSignals {
    fn drop(&mut self) {
        let _ = self.blocked.thread_unblock();
    }
}

/// The fields are dropped in order: the link is closed, its settings go back, and only then may a signal act.
struct ProbedPort {
    link: Box<dyn Link>,
    _saved: Option<SavedModes>,
    signals: DeferredSignals,
    baud: u32,
}

impl ProbedPort {
    /// Sends `ops` and returns what comes back.
    fn exchange(&mut self, ops: &[Op]) -> Result<Vec<u8>> {
        let runs = ops.chunk_by(|first, second| first.byte().is_some() && second.byte().is_some());
        for piece in runs.flat_map(|run| run.chunks(64)) {
            if let [Op::Wait { milliseconds }] = *piece {
                self.signals
                    .sleep(Duration::from_millis(milliseconds.into()))?;
                continue;
            }
            self.link.send(piece, Time::ZERO, &mut Trace::default())?;
            self.signals
                .sleep(byte_time(self.baud) * piece.len() as u32)?;
        }
        self.signals
            .sleep(TIMEOUT + byte_time(self.baud) * SHORT_REPLY)?;
        let mut buffer = [0; 4096];
        let count = self.link.receive(&mut buffer, Time::ZERO)?;
        Ok(buffer[..count].to_vec())
    }

    /// The module may be in the middle of a command that was cut short, so each query is sent twice.
    fn identify(&mut self, baud: u32) -> Result<Option<&'static Model>> {
        self.link.control(Op::Baud(baud), Time::ZERO)?;
        self.baud = baud;
        let candidates: Vec<Candidate> = candidates(baud);
        for alike in
            candidates.chunk_by(|first, second| first.identity.query == second.identity.query)
        {
            let query: &Ops = &alike[0].identity.query;
            self.exchange(query)?;
            let reply: Vec<u8> = self.exchange(query)?;

            if reply == NARROW_MODULE {
                return Err(Kind::Unavailable.because(format!(
                "a module of 122x32 dots answers at {baud} baud, which is none of our models; try --model gfr128032 --baud {baud} \
                 --replies off --screen-size 122x32 --fit crop"
            )));
            }
            let Some(candidate) = alike
                .iter()
                .find(|candidate| (candidate.identity.is_reply)(&reply))
            else {
                continue;
            };
            // Where any value will do, it must at least be the same each time.
            if candidate.identity.turn == Turn::Third {
                let again: Vec<u8> = self.exchange(query)?;
                if again != reply {
                    continue;
                }
            }
            return Ok(Some(candidate.model));
        }
        Ok(None)
    }
}

/// A model that may be on the port, and how to ask.
pub struct Candidate {
    pub model: &'static Model,
    pub identity: Identity,
}

/// In the order in which they are asked.
pub fn candidates(baud: u32) -> Vec<Candidate> {
    let mut candidates: Vec<Candidate> = Vec::new();
    for model in MODELS.iter().filter(|model| model.bauds().contains(&baud)) {
        if let Some(identity) = (model.driver)(&Options::default()).identity(baud) {
            candidates.push(Candidate { model, identity });
        }
    }
    candidates.sort_by_key(|candidate| candidate.identity.turn);
    candidates
}

/// The factories' rates come first, and of those the slowest. A fast panel hears a slow query as a few zeros, but a slow
/// panel may hear a fast one as any command.
pub fn rates() -> Vec<u32> {
    let mut rates: Vec<u32> = MODELS
        .iter()
        .filter_map(|model| model.bauds().first().copied())
        .collect();
    rates.sort_unstable();
    rates.dedup();
    for &rate in MODELS.iter().flat_map(Model::bauds) {
        if !rates.contains(&rate) {
            rates.push(rate);
        }
    }
    rates
}

/// Refuses a port at which someone may be logged in, or that LCDd is using.
pub(super) fn check_unused(device: &Path) -> Result<()> {
    if let Some(lcdd) = holders(device)
        .iter()
        .find(|holder| holder.is(KnownProgram::Lcdd))
    {
        return Err(Kind::Busy.because(format!(
            "{} is in use by {lcdd}; {}",
            device.display(),
            super::LCDD_ADVICE
        )));
    }
    match terminal_in_use(device) {
        Some(reason) => Err(Kind::Busy.because(reason)),
        None => Ok(()),
    }
}

pub fn probe(device: &Path) -> Result<(&'static Model, u32)> {
    let name = device.display();
    let bus = sysfs_folder(device).and_then(|folder| folder.join("subsystem").canonicalize().ok());
    if bus.is_some_and(|bus| bus.ends_with("i2c-dev")) {
        let models: String = models::names(|model| model.interface.i2c_address().is_some());
        return Err(Kind::Usage.because(format!("{name} is an I2C bus, which is never searched, because the same chips switch fans and relays; give `setup` a --model ({models}), and an --address unless it is the usual one")));
    }
    check_unused(device)?;
    let must_stop =
        |holder: &Holder| holder.is(KnownProgram::Getty) || holder.is(KnownProgram::Bridge);
    if !is_pty(device)
        && let Some(holder) = holders(device).into_iter().find(must_stop)
    {
        return Err(Kind::Busy.because(format!("{name} is in use by {holder}; stop that first")));
    }
    let rates: Vec<u32> = rates();
    let wiring = Wiring {
        device: device.to_owned(),
        ..Wiring::default()
    };
    // If the settings cannot be read, neither can the port be opened, which says why.
    let signals = DeferredSignals::new()?;
    let saved = SavedModes::of(device).ok();
    let interface = Interface::Serial { bauds: &[] };
    let link = link::open(interface, &wiring, rates[0])
        .map_err(|failure| link::name_holders(failure, interface, device))?;
    let mut port = ProbedPort {
        link,
        _saved: saved,
        signals,
        baud: rates[0],
    };
    for baud in rates {
        let Some(model) = port.identify(baud)? else {
            continue;
        };
        // A virtual port, or USB without a UART, answers at any rate. The factory's is then the one to use.
        let factory: u32 = model.bauds()[0];
        if baud != factory
            && let Some(model) = port.identify(factory)?
        {
            return Ok((model, factory));
        }
        return Ok((model, baud));
    }
    // A panel that is waiting for the rest of a picture swallows queries until it has had it.
    for (model, &baud) in MODELS
        .iter()
        .filter_map(|model| Some((model, model.bauds().first()?)))
    {
        let mut filler = Ops::new();
        (model.driver)(&Options::default()).resync(&mut filler);
        if filler.len() > 64 {
            port.identify(baud)?;
            port.exchange(&filler)?;
            if let Some(model) = port.identify(baud)? {
                return Ok((model, baud));
            }
        }
    }
    Err(Kind::Unavailable.because(format!("no panel answers on {name}; check its power and cable, or give --model if it has no return wire")))
}

/// An emulator holds its own pty open.
fn is_pty(device: &Path) -> bool {
    device
        .canonicalize()
        .is_ok_and(|device| device.starts_with("/dev/pts"))
}

impl Probe {
    pub fn run(self) -> Result<()> {
        let mut is_found = false;
        let mut last_failure = None;
        for port in self.ports.iter().chain(&self.device) {
            match probe(port) {
                Ok((model, baud)) => {
                    say(format_args!(
                        "{}: {} at {baud} baud",
                        port.display(),
                        model.name
                    ));
                    is_found = true;
                }
                Err(failure) => {
                    if let Some(earlier) = &last_failure {
                        log::warn!("{earlier}");
                    }
                    last_failure = Some(failure);
                }
            }
        }
        match last_failure {
            Some(failure) if !is_found => return Err(failure),
            Some(failure) => log::warn!("{failure}"),
            None => {}
        }
        Ok(())
    }
}
