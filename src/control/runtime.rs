//! The folders in which bridges keep their sockets and shm files, one for each bridge.

use std::os::unix::fs::MetadataExt;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};

use nix::unistd::{AccessFlags, access, geteuid};

use super::Client;
use super::protocol::Status;
use crate::failure::{Context, Kind, Result};
use crate::files::{entries, make_public_folder};

pub const SYSTEM: &str = "/run/lcdbridge";
/// Root's bridges use the first of these that can be made, because a small system may have no /run.
const SYSTEM_BASES: [&str; 3] = [SYSTEM, "/var/run/lcdbridge", "/tmp/lcdbridge-0"];
pub const SOCKET: &str = "socket";
pub const SCREEN: &str = "screen";

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct RunningBridge {
    pub name: String,
    pub socket: PathBuf,
}

/// The folder in which the bridges of this user make their own.
fn own_base() -> PathBuf {
    if geteuid().is_root() {
        // A sandbox may leave the base itself writable in a read-only /run.
        let is_usable = |base: &&str| -> bool {
            let mut base_and_parent = Path::new(base).ancestors().take(2);
            base_and_parent.any(|folder| access(folder, AccessFlags::W_OK).is_ok())
        };
        return SYSTEM_BASES
            .into_iter()
            .find(is_usable)
            .unwrap_or(SYSTEM)
            .into();
    }
    match std::env::var_os("XDG_RUNTIME_DIR") {
        Some(runtime) if is_ours(Path::new(&runtime)) => Path::new(&runtime).join("lcdbridge"),
        _ => std::env::temp_dir().join(format!("lcdbridge-{}", geteuid())),
    }
}

/// Every folder in which our own bridges or root's may be, each once. A boot script, cron and a login have different
/// environments, and must find each other's bridges.
fn all_bases() -> Vec<PathBuf> {
    let mut candidates: Vec<PathBuf> = vec![own_base()];
    candidates.extend(SYSTEM_BASES.map(PathBuf::from));
    candidates.push(format!("/run/user/{}/lcdbridge", geteuid()).into());
    candidates.push(format!("/tmp/lcdbridge-{}", geteuid()).into());

    let mut bases: Vec<PathBuf> = Vec::new();
    for candidate in candidates {
        if is_trusted(&candidate) && !bases.iter().any(|base| is_same_file(base, &candidate)) {
            bases.push(candidate);
        }
    }
    bases
}

fn is_ours(folder: &Path) -> bool {
    folder
        .metadata()
        .is_ok_and(|folder| folder.uid() == geteuid().as_raw())
}

fn is_trusted(folder: &Path) -> bool {
    folder.symlink_metadata().is_ok_and(|metadata| {
        metadata.is_dir() && [0, geteuid().as_raw()].contains(&metadata.uid())
    })
}

const CURE: &str = "give `socket` and `source` paths of your own";

fn make_trusted_folder(folder: PathBuf) -> Result<PathBuf> {
    let doing = format_args!("cannot make {}; {CURE}", folder.display());
    make_public_folder(&folder).or_fail(Kind::CannotCreate, doing)?;
    if !is_trusted(&folder) {
        return Err(Kind::CannotCreate.because(format!(
            "{} belongs to another user; remove it, or {CURE}",
            folder.display()
        )));
    }
    Ok(folder)
}

/// The folder in which the bridges of this user make their own. It is made if it is missing.
pub fn make_base() -> Result<PathBuf> {
    make_trusted_folder(own_base())
}

/// The folder of the bridge called `name`, which is made unless systemd or `run --dashboard` has made it.
pub fn folder(name: &str) -> Result<PathBuf> {
    for base in SYSTEM_BASES.map(Path::new) {
        let made_for_us: PathBuf = base.join(name);
        if is_trusted(base) && is_trusted(&made_for_us) && is_ours(&made_for_us) {
            return Ok(made_for_us);
        }
    }
    make_trusted_folder(make_base()?.join(name))
}

/// Every bridge that is running, or may be but is closed to us.
pub fn bridges() -> Vec<RunningBridge> {
    let mut bridges = Vec::new();
    for folder in all_bases().iter().flat_map(entries) {
        let name = folder.file_name().unwrap_or_default().display().to_string();
        let socket = folder.join(SOCKET);
        if may_be_listening(&socket) {
            bridges.push(RunningBridge { name, socket });
        }
    }
    bridges.sort();
    bridges
}

pub fn may_be_listening(socket: &Path) -> bool {
    match UnixStream::connect(socket) {
        Ok(_) => true,
        Err(error) => error.kind() == std::io::ErrorKind::PermissionDenied,
    }
}

fn is_same_file(first: &Path, second: &Path) -> bool {
    first == second
        || first
            .canonicalize()
            .is_ok_and(|first| second.canonicalize().is_ok_and(|second| first == second))
}

/// Whether the bridge at `socket` drives the panel on `device`. `None` if it cannot be asked.
pub fn has_panel(socket: &Path, device: &Path, address: Option<u16>) -> Option<bool> {
    let mut client: Client = Client::connect(socket).ok()?;
    let status: Status = client.status().ok()?;
    let is_other_address: bool = address
        .zip(status.address)
        .is_some_and(|(ours, its)| ours != its);
    Some(is_same_file(&status.device, device) && !is_other_address)
}

/// The socket of the bridge that has `device`.
pub fn bridge_on(device: &Path, address: Option<u16>) -> Option<PathBuf> {
    bridges()
        .into_iter()
        .map(|bridge| bridge.socket)
        .find(|socket| has_panel(socket, device, address) == Some(true))
}
