//! Carries a kept layer, a kept alert and the effect of `clear`, across a restart of the service.

use std::fs;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::control::protocol::Request;

/// The name of the file in the bridge's runtime folder that holds the saved layers.
pub const SAVED_LAYERS: &str = "layers.json";

#[derive(Serialize, Deserialize)]
pub struct SavedLayers {
    /// What the source showed. If that has changed, something was drawn meanwhile, and the rest is out of date.
    pub source: Vec<String>,
    pub is_cleared: bool,
    /// The request that made the kept layer, and the process that sent it.
    pub kept: Option<(Request, Option<i32>)>,
    /// The same for a kept alert, which stays whatever was drawn meanwhile.
    #[serde(default)]
    pub alert: Option<(Request, Option<i32>)>,
}

/// Only systemd and `run --dashboard` give us a folder that is known to belong to this bridge's next run.
fn path() -> Option<PathBuf> {
    std::env::var_os("RUNTIME_DIRECTORY").map(|folder| PathBuf::from(folder).join(SAVED_LAYERS))
}

impl SavedLayers {
    pub fn save(&self) {
        let Some(path) = path() else {
            return;
        };
        let write = || fs::write(path, serde_json::to_vec(self)?);
        if let Err(error) = write() {
            log::warn!("cannot keep the picture for the next start: {error}");
        }
    }

    /// The file is removed, so that it cannot come back after a later crash.
    pub fn take() -> Option<Self> {
        let path = path()?;
        let bytes = fs::read(&path).ok()?;
        fs::remove_file(path).ok()?;
        serde_json::from_slice(&bytes).ok()
    }
}
