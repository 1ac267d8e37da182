//! Temperatures and fans, as they were last read.

use super::trouble::Trouble;

/// The group of every processor's sensors.
pub(super) const CPU: &str = "CPU";

#[derive(Clone, Debug, PartialEq)]
pub struct Temperature {
    /// As the sensors page has it. No other that is listed there has the same.
    pub name: String,
    /// What it shares with sensors of its kind, such as `CPU` or `Disk`.
    pub group: String,
    /// What its chip calls it.
    pub label: String,
    /// `None` for a drive that is being left to sleep.
    pub celsius: Option<f64>,
    pub critical: Option<f64>,
    /// It can stand in for the processor's, which that of a drive or a card cannot.
    pub is_of_board: bool,
    /// Each chip has one on the sensors page. The others have to be asked for by their label.
    pub is_listed: bool,
}

impl Temperature {
    pub fn is_critical(&self) -> bool {
        self.celsius
            .zip(self.critical)
            .is_some_and(|(celsius, critical)| celsius >= critical)
    }

    /// Of its critical level, or of 100 °C if it has none.
    pub fn share(&self) -> f64 {
        self.celsius.unwrap_or(0.0) / self.critical.unwrap_or(100.0)
    }

    pub fn text(&self) -> String {
        match self.celsius {
            Some(celsius) => format!("{celsius:.0}°C"),
            None => "idle".to_owned(),
        }
    }

    pub fn is_called(&self, name: &str) -> bool {
        let is = |own: &str| own.eq_ignore_ascii_case(name);
        is(&self.label) || (self.is_listed && (is(&self.name) || is(&self.group)))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Fan {
    pub name: String,
    pub rpm: u32,
    pub has_failed: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sensors {
    pub temperatures: Vec<Temperature>,
    /// Those that have been seen to turn.
    pub fans: Vec<Fan>,
}

impl Sensors {
    pub fn listed(&self) -> impl Iterator<Item = &Temperature> {
        self.temperatures.iter().filter(|sensor| sensor.is_listed)
    }

    /// The hottest of that name. An empty name stands for the processor, or failing that for the board.
    pub fn celsius(&self, name: &str) -> Option<f64> {
        if name.is_empty() {
            return self.celsius(CPU).or_else(|| {
                self.listed()
                    .filter(|sensor| sensor.is_of_board)
                    .filter_map(|sensor| sensor.celsius)
                    .reduce(f64::max)
            });
        }
        let named = self
            .temperatures
            .iter()
            .filter(|sensor| sensor.is_called(name));
        named.filter_map(|sensor| sensor.celsius).reduce(f64::max)
    }

    /// An empty name stands for the first.
    pub fn fan(&self, name: &str) -> Option<&Fan> {
        self.fans
            .iter()
            .find(|fan| name.is_empty() || fan.name.eq_ignore_ascii_case(name))
    }

    pub(super) fn troubles(&self) -> Vec<Trouble> {
        let mut troubles = Vec::new();
        for sensor in self.listed().filter(|sensor| sensor.is_critical()) {
            troubles.push(Trouble::new(
                "Too hot",
                &sensor.name,
                format!("{} {}", sensor.name, sensor.text()),
            ));
        }
        for fan in self.fans.iter().filter(|fan| fan.has_failed) {
            troubles.push(Trouble::new(
                "Fan failed",
                &fan.name,
                format!("{} {} rpm", fan.name, fan.rpm),
            ));
        }
        troubles
    }
}
