//! The contrast and brightness that were chosen on the keypad, kept for the bridge's next start.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use serde::{Deserialize, Serialize};

use crate::models::BRIGHTNESS;
use crate::panel::DisplaySettings;
use crate::settings::{Config, Policy};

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

pub(super) struct RememberedLevels {
    file: PathBuf,
    record: Arc<Mutex<Record>>,
    /// Held by whichever thread is writing the file.
    writing: Arc<Mutex<()>>,
}

fn folder_for(name: &str) -> PathBuf {
    if let Some(folder) = std::env::var_os("STATE_DIRECTORY") {
        return folder.into();
    }
    let base: PathBuf = match std::env::var_os("XDG_STATE_HOME") {
        Some(base) => base.into(),
        None if nix::unistd::geteuid().is_root() => "/var/lib".into(),
        None => std::env::home_dir()
            .unwrap_or_default()
            .join(".local/state"),
    };
    base.join("lcdbridge").join(name)
}

fn write(file: &Path, record: &Record) -> io::Result<()> {
    let folder = file.parent().unwrap_or(file);
    std::fs::create_dir_all(folder)?;
    let mut new = tempfile::NamedTempFile::new_in(folder)?;
    new.write_all(&serde_json::to_vec(record)?)?;
    new.persist(file)?.sync_all()
}

impl RememberedLevels {
    pub(super) fn read(config: &Config) -> Self {
        let file = folder_for(&config.name).join("levels.json");
        let mut record = Record {
            model: config.model.name.to_owned(),
            device: std::path::absolute(&config.wiring.device).unwrap_or_default(),
            contrast: None,
            brightness: None,
        };
        if let Ok(bytes) = std::fs::read(&file)
            && let Ok(saved) = serde_json::from_slice::<Record>(&bytes)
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
            record: Arc::new(record.into()),
            writing: Arc::default(),
        }
    }

    pub(super) fn over(&self, mut policy: Policy) -> Policy {
        let record = self.record.lock().unwrap_or_else(PoisonError::into_inner);
        policy.display.contrast = newer(record.contrast, policy.display.contrast);
        policy.display.brightness = newer(record.brightness, policy.display.brightness);
        policy
    }

    /// A thread writes the file, because a disk may be slow.
    pub(super) fn remember(&self, chosen: DisplaySettings, settings: DisplaySettings) {
        let mut record = self.record.lock().unwrap_or_else(PoisonError::into_inner);
        record.contrast = chosen.contrast.map(|chosen| Level {
            chosen,
            setting: settings.contrast,
        });
        record.brightness = chosen.brightness.map(|chosen| Level {
            chosen,
            setting: settings.brightness,
        });

        let file = self.file.clone();
        let shared = Arc::clone(&self.record);
        let writing = Arc::clone(&self.writing);
        let _ = std::thread::Builder::new().spawn(move || {
            let _turn = writing.lock();
            let newest = shared
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .clone();
            if let Err(error) = write(&file, &newest) {
                log::warn!(
                    "cannot keep the contrast and brightness in {}: {error}",
                    file.display()
                );
            }
        });
    }
}
