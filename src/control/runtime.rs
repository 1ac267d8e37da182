//! The folders in which bridges keep their sockets and shm files, one for each bridge.

use std::fs::DirBuilder;
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};

use nix::unistd::geteuid;

use super::Client;
use crate::failure::{Context, Kind, Result};
use crate::files::entries;

pub const SYSTEM: &str = "/run/lcdbridge";
pub const SOCKET: &str = "socket";
pub const SCREEN: &str = "screen";

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct RunningBridge {
    pub name: String,
    pub socket: PathBuf,
}

fn own_base() -> PathBuf {
    match std::env::var_os("XDG_RUNTIME_DIR") {
        _ if geteuid().is_root() => SYSTEM.into(),
        Some(runtime)
            if Path::new(&runtime)
                .metadata()
                .is_ok_and(|folder| folder.uid() == geteuid().as_raw()) =>
        {
            Path::new(&runtime).join("lcdbridge")
        }
        _ => std::env::temp_dir().join(format!("lcdbridge-{}", geteuid())),
    }
}

fn is_trusted(folder: &Path) -> bool {
    folder.symlink_metadata().is_ok_and(|metadata| {
        metadata.is_dir() && [0, geteuid().as_raw()].contains(&metadata.uid())
    })
}

/// The folder of the bridge called `name`, which is made if systemd has not made it.
pub fn folder(name: &str) -> Result<PathBuf> {
    let made_for_us = Path::new(SYSTEM).join(name);
    if made_for_us
        .symlink_metadata()
        .is_ok_and(|metadata| metadata.uid() == geteuid().as_raw())
    {
        return Ok(made_for_us);
    }
    let base = own_base();
    let cure = "give `socket` and `source` paths of your own";
    for folder in [&base, &base.join(name)] {
        let doing = format_args!("cannot make {}; {cure}", folder.display());
        DirBuilder::new()
            .mode(0o755)
            .recursive(true)
            .create(folder)
            .or_fail(Kind::CannotCreate, doing)?;
        if !is_trusted(folder) {
            return Err(Kind::CannotCreate.because(format!(
                "{} belongs to another user; remove it, or {cure}",
                folder.display()
            )));
        }
    }
    Ok(base.join(name))
}

/// Every bridge that is running, or may be but is closed to us.
pub fn bridges() -> Vec<RunningBridge> {
    let mut bases = vec![own_base(), SYSTEM.into()];
    bases.dedup();

    let mut bridges = Vec::new();
    for folder in bases
        .iter()
        .filter(|base| is_trusted(base))
        .flat_map(entries)
    {
        let name = folder.file_name().unwrap_or_default().display().to_string();
        let socket = folder.join(SOCKET);
        if may_be_listening(&socket) {
            bridges.push(RunningBridge { name, socket });
        }
    }
    bridges.sort();
    bridges
}

fn may_be_listening(socket: &Path) -> bool {
    match UnixStream::connect(socket) {
        Ok(_) => true,
        Err(error) => error.kind() == std::io::ErrorKind::PermissionDenied,
    }
}

fn is_same_device(first: &Path, second: &Path) -> bool {
    first == second
        || first
            .canonicalize()
            .is_ok_and(|first| second.canonicalize().is_ok_and(|second| first == second))
}

/// The socket of the bridge that has `device`.
pub fn bridge_on(device: &Path, address: Option<u16>) -> Option<PathBuf> {
    let has_it = |socket: &PathBuf| {
        Client::connect(socket)
            .and_then(|mut client| client.status())
            .is_ok_and(|status| {
                let is_other_panel: bool = address
                    .zip(status.address)
                    .is_some_and(|(ours, its)| ours != its);
                is_same_device(&status.device, device) && !is_other_panel
            })
    };
    bridges()
        .into_iter()
        .map(|bridge| bridge.socket)
        .find(has_it)
}
