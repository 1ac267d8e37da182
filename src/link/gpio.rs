//! Pins on a GPIO character device. All are in one request, so that any change is one system call.

use std::io;
use std::path::Path;

use gpiocdev::line::{Offset, Value, Values};
use gpiocdev::request::Config;
use gpiocdev::{Chip, Request};

use super::bus::{Bus, Levels, Port, Strobe};
use super::{Pin, PinMap, Wiring, open_failure};
use crate::failure::{Kind, Result};
use crate::wire::Time;

pub struct Gpio {
    request: Request,
    lines: Vec<(Pin, Offset)>,
    six_dots: bool,
    drives_data: bool,
    values: Values,
}

/// Without `pins`, the lines are those that the device tree overlay has named.
pub(super) fn open_bus(wiring: &Wiring) -> Result<Bus<Gpio>> {
    let chip = open_chip(&wiring.device)?;
    let by_default = |pin: Pin| {
        chip.find_line_info(&pin.line_name())
            .map(|_| (pin, pin.line_name()))
    };
    let pins = if wiring.pins.is_empty() {
        Pin::all().filter_map(by_default).collect()
    } else {
        wiring.pins.clone()
    };
    let needs = |pin: &Pin| {
        pin.is_needed_by_a_bus() || (*pin == Pin::READ && wiring.polls_status == Some(true))
    };
    if let Some(pin) = Pin::all().filter(needs).find(|pin| !pins.contains_key(pin)) {
        return Err(Kind::Settings.because(format!(
            "no line of {} is given for pin {}; add it to `pins`, or load the overlay that names it {}",
            wiring.device.display(),
            pin.name(),
            pin.line_name()
        )));
    }
    let polls_status = wiring.polls_status.unwrap_or(pins.contains_key(&Pin::READ));
    Ok(Bus::new(
        Gpio::claim(&chip, &pins, wiring.six_dots)?,
        wiring.device.clone(),
        polls_status,
    ))
}

pub(super) fn open_chip(path: &Path) -> Result<Chip> {
    let cure = "check `device` against the chips that `gpiodetect` lists";
    let explain = |error: io::Error| open_failure(path, &error, "a GPIO chip", cure);
    path.metadata().map_err(explain)?;
    Chip::from_path(path).map_err(|error| {
        explain(if let gpiocdev::Error::Os(errno) = error {
            io::Error::from_raw_os_error(errno.0)
        } else {
            io::Error::other(error)
        })
    })
}

fn find_line(chip: &Chip, pin: Pin, line: &str) -> Result<Offset> {
    let device = chip.path().display();
    let name = pin.name();
    let info = line.parse().map_or_else(
        |_| chip.find_line_info(line),
        |offset| chip.line_info(offset).ok(),
    );
    match info {
        None => Err(Kind::Settings.because(format!("{device} has no line {line} for pin {name}; `gpioinfo` lists its lines"))),
        Some(info) if info.used => Err(Kind::Busy.because(format!(
            "line {line} of {device}, pin {name}, is in use by \"{}\"; stop that, or wire the pin to another line",
            info.consumer
        ))),
        Some(info) => Ok(info.offset),
    }
}

fn level(pin: Pin, levels: Levels, six_dots: bool) -> Option<Value> {
    let is_high = match pin {
        Pin::WRITE => levels.strobe != Strobe::Write,
        Pin::READ => levels.strobe != Strobe::Read,
        Pin::ENABLE => levels.strobe == Strobe::None,
        Pin::SELECT => levels.command,
        Pin::RESET => !levels.in_reset,
        Pin::FONT => six_dots,
        Pin::BACKLIGHT => levels.backlight,
        _ => (levels.data? >> pin.data_bit()?) & 1 == 1,
    };
    Some(if is_high {
        Value::Active
    } else {
        Value::Inactive
    })
}

fn configuration(lines: &[(Pin, Offset)], levels: Levels, six_dots: bool) -> Config {
    let mut config = Config::default();
    for &(pin, offset) in lines {
        match level(pin, levels, six_dots) {
            Some(value) => config.with_line(offset).as_output(value),
            None => config.with_line(offset).as_input(),
        };
    }
    config
}

impl Gpio {
    pub(super) fn claim(chip: &Chip, pins: &PinMap, six_dots: bool) -> Result<Self> {
        let device = chip.path().display();
        let mut lines: Vec<(Pin, Offset)> = Vec::new();
        for (&pin, line) in pins {
            let offset = find_line(chip, pin, line)?;
            if let Some((other, _)) = lines.iter().find(|(_, taken)| *taken == offset) {
                let first = other.name();
                let second = pin.name();
                return Err(Kind::Settings.because(format!(
                    "line {offset} of {device} is given twice, for {first} and {second}; correct `pins`"
                )));
            }
            lines.push((pin, offset));
        }
        let request = Request::from_config(configuration(&lines, Levels::IDLE, six_dots))
            .on_chip(chip.path())
            .with_consumer("lcdbridge")
            .request()
            .map_err(|error| {
                Kind::Busy.because(format!(
                    "cannot claim the lines of {device} ({error}); `gpioinfo` shows who has them"
                ))
            })?;
        Ok(Self {
            request,
            lines,
            six_dots,
            drives_data: false,
            values: Values::default(),
        })
    }
}

impl Port for Gpio {
    fn drive(&mut self, levels: Levels, _now: Time) -> io::Result<()> {
        if self.drives_data != levels.data.is_some() {
            self.drives_data = levels.data.is_some();
            return self
                .request
                .reconfigure(&configuration(&self.lines, levels, self.six_dots))
                .map_err(io::Error::other);
        }
        for &(pin, offset) in &self.lines {
            match level(pin, levels, self.six_dots) {
                Some(value) => {
                    self.values.set(offset, value);
                }
                None => self.values.unset(offset),
            }
        }
        self.request
            .set_values(&self.values)
            .map_err(io::Error::other)
    }

    fn sample(&mut self) -> io::Result<u8> {
        let data = || {
            self.lines
                .iter()
                .filter_map(|&(pin, offset)| Some((pin.data_bit()?, offset)))
        };
        for (_, offset) in data() {
            self.values.set(offset, Value::Inactive);
        }
        self.request
            .values(&mut self.values)
            .map_err(io::Error::other)?;
        Ok(data().fold(0, |byte, (bit, offset)| {
            byte | (u8::from(self.values.get(offset) == Some(Value::Active)) << bit)
        }))
    }
}
