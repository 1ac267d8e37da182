//! The units of measurement that commands print, so that a figure can be given in another.

/// A kilobyte is 1024 bytes, as it is to `df`, `free` and the plugins that read the same files.
const BYTE_PREFIXES: &str = "KMGTPE";
/// Each with its power of ten. Of two that have the same power, the first is the one that we write.
pub const PREFIXES: [(&str, i32); 12] = [
    ("n", -9),
    ("u", -6),
    ("µ", -6),
    ("μ", -6),
    ("m", -3),
    ("", 0),
    ("k", 3),
    ("K", 3),
    ("M", 6),
    ("G", 9),
    ("T", 12),
    ("P", 15),
];
/// The units that take one of `PREFIXES`. Each has its spellings, of which we write the first.
const METRIC: [&[&str]; 10] = [
    &[SECOND, "sec", "secs", "second", "seconds"],
    &[BITS_A_SECOND, "bps", "bit/s"],
    &["b", "bit"],
    &["V"],
    &["A"],
    &["W"],
    &["VA"],
    &["Wh"],
    &["Ah"],
    &["Hz"],
];
/// The other units, each with its spellings, its base, and its size in that.
const NAMED: [(&[&str], &str, f64); 6] = [
    (&[PERCENT], PERCENT, 1.0),
    (&["min", "minutes"], SECOND, 60.0),
    (&["h", "hours"], SECOND, 3600.0),
    (&["d", "days"], SECOND, 86_400.0),
    (&["°C", "C", "degC"], "°C", 1.0),
    (&["°F", "F", "degF"], "°F", 1.0),
];

pub const BYTES_A_SECOND: &str = "B/s";
pub const BITS_A_SECOND: &str = "b/s";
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
        if let Some(bytes) = text.strip_suffix("/s").and_then(bytes_in) {
            return of(BYTES_A_SECOND, bytes);
        }
        if let Some(&(_, base, size)) = NAMED.iter().find(|(names, ..)| names.contains(&text)) {
            return of(base, size);
        }
        PREFIXES.iter().find_map(|&(prefix, power)| {
            let rest: &str = text.strip_prefix(prefix)?;
            let names: &[&str] = METRIC.iter().find(|names| names.contains(&rest))?;
            of(names[0], 10_f64.powi(power))
        })
    }

    pub fn takes_prefixes(self) -> bool {
        [BYTE, BYTES_A_SECOND].contains(&self.base)
            || METRIC.iter().any(|names| names[0] == self.base)
    }
}

/// How many bytes there are in a unit such as `B`, `kB`, `MiB`, or the `G` of `df -h`.
fn bytes_in(unit: &str) -> Option<f64> {
    if [BYTE, "bytes", "Bytes"].contains(&unit) {
        return Some(1.0);
    }
    let (letter, rest) = unit.split_at_checked(1)?;
    let letter: String = match rest {
        "B" | "iB" | "Bytes" => letter.to_ascii_uppercase(),
        "" | "i" => letter.to_owned(),
        _ => return None,
    };
    let steps: usize = BYTE_PREFIXES.find(&letter)? + 1;
    Some(1024_f64.powi(steps as i32))
}

/// How a figure in one unit relates to another unit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Conversion {
    /// It is to be multiplied by this.
    Factor(f64),
    /// They measure different things, as `%` and `ms` do.
    Impossible,
    /// One of them is a unit that we do not know.
    Unknown,
}

impl Conversion {
    /// A number that has no unit can be given any.
    pub fn between(from: &str, to: &str) -> Self {
        match (Unit::parse(from), Unit::parse(to)) {
            (Some(from), Some(to)) if from.base == to.base => Self::Factor(from.size / to.size),
            (Some(_), Some(_)) => Self::Impossible,
            _ if from.is_empty() || from.eq_ignore_ascii_case(to.trim()) => Self::Factor(1.0),
            _ => Self::Unknown,
        }
    }
}
