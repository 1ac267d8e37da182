//! The units of measurement that commands print, so that a figure can be given in another.

/// A kilobyte is 1024 bytes, as it is to `df`, `free` and the plugins that read the same files.
const BYTE_PREFIXES: &str = "KMGTPE";
/// Each with its power of ten. Of two that have the same power, the first is the one that we write.
pub const PREFIXES: [(&str, i32); 11] = [
    ("n", -9),
    ("u", -6),
    ("µ", -6),
    ("m", -3),
    ("", 0),
    ("k", 3),
    ("K", 3),
    ("M", 6),
    ("G", 9),
    ("T", 12),
    ("P", 15),
];
/// The units that take one of `PREFIXES`.
const METRIC: [&str; 14] = [
    SECOND, "V", "A", "W", "VA", "Wh", "Ah", "Hz", "b", "bit", "bps", "b/s", "bit/s", "B/s",
];
/// The other units, each with its base and its size in that.
const NAMED: [(&str, &str, f64); 12] = [
    (PERCENT, PERCENT, 1.0),
    ("msec", SECOND, 0.001),
    ("sec", SECOND, 1.0),
    ("min", SECOND, 60.0),
    ("h", SECOND, 3600.0),
    ("d", SECOND, 86_400.0),
    ("°C", "°C", 1.0),
    ("C", "°C", 1.0),
    ("degC", "°C", 1.0),
    ("°F", "°F", 1.0),
    ("F", "°F", 1.0),
    ("degF", "°F", 1.0),
];

pub const BYTE: &str = "B";
pub const SECOND: &str = "s";
pub const PERCENT: &str = "%";

/// A unit such as `ms`, which is 0.001 of the base unit `s`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    pub base: &'static str,
    pub size: f64,
}

impl Unit {
    /// `None` for a unit that we do not know, which can only be shown as it is.
    pub fn parse(text: &str) -> Option<Self> {
        let text: &str = text.trim();
        let of = |base: &'static str, size: f64| Some(Self { base, size });
        if let Some(bytes) = bytes_in(text) {
            return of(BYTE, bytes);
        }
        if let Some(&(_, base, size)) = NAMED.iter().find(|(name, ..)| *name == text) {
            return of(base, size);
        }
        METRIC.iter().find_map(|&base| {
            let prefix: &str = text.strip_suffix(base)?;
            let (_, power) = PREFIXES.iter().find(|(name, _)| *name == prefix)?;
            of(base, 10_f64.powi(*power))
        })
    }

    pub fn takes_prefixes(self) -> bool {
        self.base == BYTE || METRIC.contains(&self.base)
    }
}

/// How many bytes there are in a unit such as `B`, `kB`, `MiB`, or the `G` of `df -h`.
fn bytes_in(unit: &str) -> Option<f64> {
    if unit == BYTE {
        return Some(1.0);
    }
    let (letter, rest) = unit.split_at_checked(1)?;
    let letter: String = match rest {
        "B" | "iB" => letter.to_ascii_uppercase(),
        "" | "i" => letter.to_owned(),
        _ => return None,
    };
    let steps: usize = BYTE_PREFIXES.find(&letter)? + 1;
    Some(1024_f64.powi(steps as i32))
}

/// What a figure in `from` is multiplied by to be in `to`. `None` if they measure different things, as `%` and `ms` do.
/// A unit that we do not know is taken for another name of the other.
pub fn factor(from: &str, to: &str) -> Option<f64> {
    match (Unit::parse(from), Unit::parse(to)) {
        (Some(from), Some(to)) => (from.base == to.base).then(|| from.size / to.size),
        _ => Some(1.0),
    }
}
