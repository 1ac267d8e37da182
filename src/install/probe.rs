//! `probe`: which panel is on a serial port, and at what rate.

use std::os::fd::AsFd;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::files::sysfs_folder;
use clap::Args;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::signal::{SigSet, Signal};
use nix::sys::signalfd::SignalFd;

use super::identify::{Line, identify, rates};
use crate::failure::{Context, Kind, Result};
use crate::files::{Holder, KnownProgram, holders, terminal_in_use};
use crate::link::{self, Interface, Link, Trace, Wiring};
use crate::models::{self, Model};
use crate::output::say;
use crate::sys::tty::SavedModes;
use crate::wire::{Op, Time, byte_time};

/// Replies take up to 100 ms.
const TIMEOUT: Duration = Duration::from_millis(130);

/// On a slow line, the time of this many bytes is added.
const SHORT_REPLY: u32 = 4;

#[derive(Args)]
#[command(
    after_help = "No other port is touched, a console is refused, and the port's settings are put back. The queries store nothing, but may leave a few characters on the screen. Another kind of device could take them for commands, so name only ports that may have a panel."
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

impl Line for ProbedPort {
    fn set_baud(&mut self, baud: u32) -> Result<()> {
        self.baud = baud;
        self.link.control(Op::Baud(baud), Time::ZERO)
    }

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
            super::lcdd_advice()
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
    identify(&mut port, &name.to_string())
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
