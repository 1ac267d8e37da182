//! The bus on a PC's parallel port, through ppdev.

use std::fs::OpenOptions;
use std::io;

use super::bus::{Bus, Levels, Port, Strobe};
use super::{Wiring, open_failure};
use crate::failure::Result;
use crate::sys::parport::Parport;
use crate::wire::Time;

// The bits of the control register. The port inverts all but pin 16.
const PIN_1: u8 = 0x01;
const PIN_14: u8 = 0x02;
const PIN_16: u8 = 0x04;
const PIN_17: u8 = 0x08;
const INVERTED: u8 = PIN_1 | PIN_14 | PIN_17;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ParportWiring {
    #[default]
    Lcdproc,
    Lcd4linux,
}

impl ParportWiring {
    fn control(self, levels: Levels) -> u8 {
        let [write, enable, select, read] = match self {
            Self::Lcdproc => [PIN_1, PIN_14, PIN_16, PIN_17],
            Self::Lcd4linux => [PIN_16, PIN_1, PIN_17, PIN_14],
        };
        let high = match levels.strobe {
            Strobe::None => write | read | enable,
            Strobe::Write => read,
            Strobe::Read => write,
        };
        (high | if levels.command { select } else { 0 }) ^ INVERTED
    }
}

pub struct Parallel {
    port: Parport,
    wiring: ParportWiring,
    levels: Levels,
}

pub(super) fn open(wiring: &Wiring) -> Result<Bus<Parallel>> {
    let claim = || {
        let file = OpenOptions::new()
            .read(true)
            .write(true)
            .open(&wiring.device)?;
        // The kernel would make a second claimant wait for ever.
        file.try_lock()?;
        let port = Parport::claim(file)?;
        port.write_control(wiring.parport.control(Levels::IDLE))?;
        port.set_input(true)?;
        Ok(port)
    };
    let cure = "run `modprobe ppdev`, and switch the port on in the firmware's set-up";
    let port = claim().map_err(|error: io::Error| {
        open_failure(&wiring.device, &error, "a parallel port", cure)
    })?;
    let parallel = Parallel {
        port,
        wiring: wiring.parport,
        levels: Levels::IDLE,
    };
    Ok(Bus::new(
        parallel,
        wiring.device.clone(),
        wiring.polls_status.unwrap_or(true),
    ))
}

impl Port for Parallel {
    fn drive(&mut self, levels: Levels, _now: Time) -> io::Result<()> {
        let old = std::mem::replace(&mut self.levels, levels);
        if levels.data.is_some() != old.data.is_some() {
            self.port.set_input(levels.data.is_none())?;
        }
        if let Some(byte) = levels.data.filter(|_| levels.data != old.data) {
            self.port.write_data(byte)?;
        }
        let control = self.wiring.control(levels);
        if control != self.wiring.control(old) {
            self.port.write_control(control)?;
        }
        Ok(())
    }

    fn sample(&mut self) -> io::Result<u8> {
        self.port.read_data()
    }
}
