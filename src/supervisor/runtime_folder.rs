//! The folder for the bridge's socket and shm file, for as long as the supervisor runs.

use std::fs::{self, File};
use std::os::unix::fs::fchown;
use std::path::{Path, PathBuf};

use nix::unistd::{Uid, geteuid};

use crate::bridge::SAVED_LAYERS;
use crate::control::runtime;
use crate::failure::{Context, Kind, Result};
use crate::files::make_public_folder;

/// Dropping it takes the folder back, and removes it unless the user has put files there.
pub(super) struct RuntimeFolder {
    /// The bridge's name, which is the folder's.
    pub(super) name: String,
    pub(super) path: PathBuf,
    /// The lock keeps another supervisor from taking the name while our bridge is being restarted.
    lock: File,
}

impl RuntimeFolder {
    /// Makes the folder for `owner`. If another bridge has the name, a number is added to it.
    pub(super) fn claim(wanted: &str, owner: Uid) -> Result<Self> {
        let base: PathBuf = runtime::make_base()?;
        let mut name: String = wanted.to_owned();
        let mut number: u32 = 1;
        loop {
            let path: PathBuf = base.join(&name);
            let doing: String = format!("cannot prepare {}", path.display());
            make_public_folder(&path).or_fail(Kind::CannotCreate, &doing)?;
            let lock: File = File::open(&path).or_fail(Kind::CannotCreate, &doing)?;

            let is_locked: bool = lock.try_lock().is_ok();
            if is_locked && !runtime::may_be_listening(&path.join(runtime::SOCKET)) {
                remove_bridge_files(&path);
                fchown(&lock, Some(owner.as_raw()), None).or_fail(Kind::CannotCreate, &doing)?;
                return Ok(Self { name, path, lock });
            }
            number += 1;
            name = format!("{wanted}-{number}");
        }
    }
}

impl Drop for RuntimeFolder {
    fn drop(&mut self) {
        let _ = fchown(&self.lock, Some(geteuid().as_raw()), None);
        remove_bridge_files(&self.path);
        // The folder above it stays while another bridge has a folder there.
        for folder in self.path.ancestors().take(2) {
            let _ = fs::remove_dir(folder);
        }
    }
}

fn remove_bridge_files(folder: &Path) {
    for name in [runtime::SOCKET, runtime::SCREEN, SAVED_LAYERS] {
        let _ = fs::remove_file(folder.join(name));
    }
}
