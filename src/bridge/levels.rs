//! The contrast and brightness that were chosen on the keypad, kept for the bridge's next start.

use std::fs::OpenOptions;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;

use serde::{Deserialize, Serialize};

use crate::files::{PinnedPath, replace_file};
use crate::models::BRIGHTNESS;
use crate::panel::DisplaySettings;
use crate::settings::{Config, Policy};

/// Each service, and each bridge that root starts, has its state folder here.
pub const SYSTEM_STATE: &str = "/var/lib/lcdbridge";
pub const LEVELS_FILE: &str = "levels.json";
/// In bytes. A record is little more than the path of a device.
const LONGEST_FILE: u64 = 8192;

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
struct Level {
    chosen: u8,
    /// What the settings said at the time. Once they say something else, that is the newer choice.
    setting: Option<u8>,
}

fn newer(level: Option<Level>, setting: Option<u8>) -> Option<u8> {
    match level {
        Some(level) if level.setting == setting => Some(level.chosen),
        _ => setting,
    }
}

#[derive(Clone, Serialize, Deserialize)]
struct Record {
    /// Another panel may be given the same name.
    model: String,
    device: PathBuf,
    contrast: Option<Level>,
    brightness: Option<Level>,
}

/// What the bridge shares with the thread that writes the file.
#[derive(Default)]
struct Queue {
    /// The newest record, if it has yet to be written. An older one is not worth writing.
    unwritten: Option<Record>,
    has_writer: bool,
}

pub(super) struct RememberedLevels {
    file: PathBuf,
    record: Record,
    queue: Arc<Mutex<Queue>>,
    writer: Option<JoinHandle<()>>,
}

fn lock(queue: &Mutex<Queue>) -> MutexGuard<'_, Queue> {
    queue.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Where the bridge called `name` keeps what must outlast a reboot.
pub fn state_folder(name: &str) -> PathBuf {
    if let Some(folder) = std::env::var_os("STATE_DIRECTORY") {
        return folder.into();
    }
    let base: PathBuf = match std::env::var_os("XDG_STATE_HOME") {
        Some(base) => base.into(),
        None if nix::unistd::geteuid().is_root() => return Path::new(SYSTEM_STATE).join(name),
        None => std::env::home_dir()
            .unwrap_or_default()
            .join(".local/state"),
    };
    base.join("lcdbridge").join(name)
}

/// Root reads this file too, and the bridge's user may have put anything in its place. So only the start of a plain
/// file is read, and no link is followed.
fn read_record(file: &Path) -> Option<Record> {
    let path: PinnedPath = PinnedPath::of(file).ok()?;
    let file = path.open(OpenOptions::new().read(true)).ok()?;
    let mut bytes: Vec<u8> = Vec::new();
    file.take(LONGEST_FILE).read_to_end(&mut bytes).ok()?;
    serde_json::from_slice(&bytes).ok()
}

fn write_record(file: &Path, record: &Record) -> io::Result<()> {
    replace_file(file, &serde_json::to_vec(record)?, 0o600)
}

fn write_until_done(file: &Path, shared: &Mutex<Queue>) {
    loop {
        let mut queue = lock(shared);
        let Some(record) = queue.unwritten.take() else {
            queue.has_writer = false;
            return;
        };
        drop(queue);

        if let Err(error) = write_record(file, &record) {
            let name = file.display();
            log::warn!("cannot keep the contrast and brightness in {name}: {error}");
        }
    }
}

impl RememberedLevels {
    pub(super) fn read(config: &Config) -> Self {
        let file = state_folder(&config.name).join(LEVELS_FILE);
        let mut record = Record {
            model: config.model.name.to_owned(),
            device: std::path::absolute(&config.wiring.device).unwrap_or_default(),
            contrast: None,
            brightness: None,
        };
        if let Some(saved) = read_record(&file)
            && saved.model == record.model
            && saved.device == record.device
        {
            let contrasts = config.model.contrast.as_ref();
            record.contrast = saved
                .contrast
                .filter(|level| contrasts.is_some_and(|all| all.contains(&level.chosen)));
            record.brightness = saved
                .brightness
                .filter(|level| BRIGHTNESS.contains(&level.chosen));
        }
        Self {
            file,
            record,
            queue: Arc::default(),
            writer: None,
        }
    }

    pub(super) fn over(&self, mut policy: Policy) -> Policy {
        let record: &Record = &self.record;
        policy.display.contrast = newer(record.contrast, policy.display.contrast);
        policy.display.brightness = newer(record.brightness, policy.display.brightness);
        policy
    }

    /// One thread writes the file, because a disk may be slow. It ends when it has written the newest record.
    pub(super) fn remember(&mut self, chosen: DisplaySettings, settings: DisplaySettings) {
        let record: &mut Record = &mut self.record;
        record.contrast = chosen.contrast.map(|chosen| Level {
            chosen,
            setting: settings.contrast,
        });
        record.brightness = chosen.brightness.map(|chosen| Level {
            chosen,
            setting: settings.brightness,
        });

        let mut queue = lock(&self.queue);
        queue.unwritten = Some(record.clone());
        if queue.has_writer {
            return;
        }
        let file: PathBuf = self.file.clone();
        let shared = Arc::clone(&self.queue);
        let writer = std::thread::Builder::new().spawn(move || write_until_done(&file, &shared));
        queue.has_writer = writer.is_ok();
        self.writer = writer.ok();
    }
}

impl Drop for RememberedLevels {
    /// Waits for the file to be written, so that a level chosen just before a stop is not lost.
    fn drop(&mut self) {
        if let Some(writer) = self.writer.take() {
            let _ = writer.join();
        }
    }
}
