//! The log, on standard error. A fault that comes and goes for years cannot fill a disk with it.

use std::fmt::Display;
use std::io::Write;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use log::{Level, LevelFilter, Log, Metadata, Record};

/// This many lines may come at once, and after that one for each `SPACING`.
const BURST: u32 = 60;
const SPACING: Duration = Duration::from_secs(60);

struct Logger(Mutex<RateLimit>);

struct RateLimit {
    /// The time by which the lines so far would have been logged at one for each `SPACING`.
    allowed_at: Option<Instant>,
    lines_left_out: u64,
}

pub(super) fn install(verbose: bool) {
    static LOGGER: Logger = Logger(Mutex::new(RateLimit {
        allowed_at: None,
        lines_left_out: 0,
    }));
    if log::set_logger(&LOGGER).is_ok() {
        log::set_max_level(if verbose {
            LevelFilter::Debug
        } else {
            LevelFilter::Info
        });
    }
}

pub(super) fn fatal(message: impl Display) {
    write(Level::Error, message);
}

fn write(level: Level, message: impl Display) {
    let (priority, label) = match level {
        Level::Error => (3, "error: "),
        Level::Warn => (4, "warning: "),
        Level::Info => (6, ""),
        Level::Debug | Level::Trace => (7, ""),
    };
    let message = crate::output::escaped(message);
    let is_journal =
        std::env::var_os("NOTIFY_SOCKET").is_some() && std::env::var_os("JOURNAL_STREAM").is_some();
    let line = if is_journal {
        format!("<{priority}>{message}\n")
    } else {
        format!("lcdbridge: {label}{message}\n")
    };
    let _ = std::io::stderr().write_all(line.as_bytes());
}

impl Log for Logger {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.target().starts_with("lcdbridge")
    }

    fn log(&self, record: &Record<'_>) {
        if !self.enabled(record.metadata()) {
            return;
        }
        let mut limit = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let now = Instant::now();
        let start = limit
            .allowed_at
            .map_or(now, |allowed_at| allowed_at.max(now));
        if start > now + SPACING * BURST {
            limit.lines_left_out += 1;
            return;
        }
        limit.allowed_at = Some(start + SPACING);
        match std::mem::take(&mut limit.lines_left_out) {
            0 => write(record.level(), record.args()),
            count => write(
                record.level(),
                format_args!("{} ({count} earlier lines were left out)", record.args()),
            ),
        }
    }

    fn flush(&self) {}
}
