//! The part of a bridge's work that needs root. The systemd unit runs it before and after the bridge.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::bridge::open_source::prepare_screen;
use crate::bridge::screen_owners::ScreenOwners;
use crate::failure::{Context, Kind, Result};
use crate::files::port_conflict;
use crate::kernel::{self, Changes, VirtualScreen};
use crate::settings::{self, Config, ServiceFiles, Settings};

/// Where the changes to the kernel are recorded. Only root may write here, because root undoes them. The
/// bridge reads here whether its screen has been given its size.
const RECORDS: &str = "/run/lcdbridge-prepared";
/// The lock file is in the folder that systemd makes for the bridges, which only root can write to.
const LOCK: &str = "/run/lcdbridge/.screens.lock";

fn record_of(name: &str) -> PathBuf {
    Path::new(RECORDS).join(format!("{name}.json"))
}

pub(super) fn recall(name: &str) -> Changes {
    fs::read(record_of(name))
        .ok()
        .and_then(|record| serde_json::from_slice(&record).ok())
        .unwrap_or_default()
}

fn record(name: &str, changes: &Changes) -> Result<()> {
    let path = record_of(name);
    if *changes == Changes::default() {
        let _ = fs::remove_file(&path);
        // This fails while another bridge has a record.
        let _ = fs::remove_dir(RECORDS);
        return Ok(());
    }
    let write = || {
        fs::create_dir_all(RECORDS)?;
        fs::set_permissions(RECORDS, Permissions::from_mode(0o755))?;
        fs::write(&path, serde_json::to_vec(changes)?)?;
        fs::set_permissions(&path, Permissions::from_mode(0o644))
    };
    write().or_fail(
        Kind::CannotCreate,
        format_args!("cannot write {}", path.display()),
    )
}

/// Loads the panel's modules and makes its screen. Returns the screen's device nodes.
pub fn prepare_kernel(config: &Config, changes: &mut Changes) -> Result<Vec<PathBuf>> {
    if let Some(module) = config.wiring.module(config.model.interface) {
        let loaded: Result<(), String> = kernel::modprobe(&[module]);
        let has_device: bool = config.is_emulated() || config.wiring.device.exists();
        if let Err(reason) = loaded
            && !has_device
        {
            log::warn!("{reason}");
        }
    }
    if config.wants_uinput() {
        // If this fails, the bridge says what that means for the keypad.
        let _ = kernel::modprobe(&["uinput"]);
    }

    let mut nodes: Vec<PathBuf> = Vec::new();
    if let Some((_, screen)) = prepare_screen(config, changes)? {
        nodes.extend(screen.framebuffer().map(Path::to_owned));
        nodes.extend(screen.card);
    }
    Ok(nodes)
}

/// A screen can change hands in a restart, which undoes nothing: release 0.3.0 gave it to whichever panel started first,
/// and `source` can be edited. The former panel's record must go with it, or stopping that panel would reset the screen.
fn take_over_records(name: &str) -> Result<()> {
    let owners = ScreenOwners::read();
    for former in owners.names().filter(|&other| other != name) {
        let theirs: Changes = recall(former);
        let Some(screen) = theirs.changed_screen() else {
            continue;
        };
        if !owners.all().contains(&(screen, name)) {
            continue;
        }

        // An upgrade restarts both panels at once. systemd limits how long the other may take to stop.
        while screen.is_locked() && is_restarting(former) {
            std::thread::sleep(Duration::from_millis(100));
        }
        if screen.is_locked() {
            continue;
        }

        let mut ours: Changes = recall(name);
        ours.take_over(theirs);
        record(name, &ours)?;
        record(former, &Changes::default())?;
    }
    Ok(())
}

/// Adds to the record of an earlier start, so that a crash in between loses nothing.
fn prepare_and_record(config: &Config) -> Result<()> {
    take_over_records(&config.name)?;
    let mut changes = recall(&config.name);
    let prepared = prepare_kernel(config, &mut changes).map(drop);
    record(&config.name, &changes)?;
    prepared
}

/// The kernel numbers framebuffers in the order in which they are made. So before this panel's is, those of the kinds
/// that come before it are made for their own panels.
fn prepare_earlier_screens(name: &str) {
    let owners = ScreenOwners::read();
    if owners.reserved_for_others(name).is_empty() {
        return;
    }
    let screens: Vec<(VirtualScreen, &str)> = owners.all();
    let earlier: usize = screens
        .iter()
        .position(|&(_, owner)| owner == name)
        .unwrap_or(0);
    for &(_, owner) in &screens[..earlier] {
        if record_of(owner).exists() {
            continue;
        }
        let config: Result<Config> = Settings::of_file(&settings::file_for(owner)).resolve();
        let prepared: Result<()> = config.and_then(|config| prepare_and_record(&config));
        if let Err(failure) = prepared {
            log::debug!("{owner}: {failure}");
        }
    }
}

/// Keeps other services from changing the kernel's screens and their records, for as long as the file is open.
fn lock_screens() -> Option<File> {
    let file: File = File::options()
        .create(true)
        .append(true)
        .mode(0o600)
        .open(LOCK)
        .ok()?;
    file.lock().ok()?;
    Some(file)
}

pub fn prepare(config: &Config) -> Result<()> {
    let lock: Option<File> = lock_screens();
    prepare_earlier_screens(&config.name);
    let prepared: Result<()> = prepare_and_record(config);
    drop(lock);

    // The bridge can open the new devices only when udev has set their owners.
    kernel::wait_for_udev();
    lend_devices(&config.name, config.devices());
    warn_of_port_conflict(config);
    prepared
}

/// Root looks for other programs on the serial port, because a bridge without root cannot see their processes.
pub fn warn_of_port_conflict(config: &Config) {
    if !config.model.bauds().is_empty()
        && let Some(conflict) = port_conflict(&config.wiring.device)
    {
        log::warn!("{conflict}");
    }
}

fn lend_devices<'a>(name: &str, devices: impl IntoIterator<Item = &'a Path>) {
    if let Err(error) = kernel::lend_devices(name, devices) {
        log::warn!("cannot change the owner of the panel's devices: {error}");
    }
}

/// Lends the bridge the devices that its settings now name, and tells it to read them again. If they are bad, it is
/// the bridge that says so.
pub fn reload(config: Result<Config>, pid: i32) -> Result<()> {
    if let Ok(config) = config {
        lend_devices(&config.name, config.devices());
    }
    kill(Pid::from_raw(pid), Signal::SIGHUP).or_fail(Kind::Unavailable, "cannot signal the bridge")
}

/// Whether systemd is stopping the bridge only in order to start it again, as it also does for an upgrade.
fn is_restarting(name: &str) -> bool {
    let jobs = Command::new("systemctl")
        .args([
            "list-jobs",
            "--no-legend",
            "--full",
            &ServiceFiles(name).bridge_unit(),
        ])
        .output();
    jobs.is_ok_and(|jobs| {
        String::from_utf8_lossy(&jobs.stdout)
            .split_whitespace()
            .any(|word| word.ends_with("restart"))
    })
}

/// After a crash and during a restart, the screen stays as it is, picture and all.
pub fn restore(name: &str) -> Result<()> {
    if std::env::var("SERVICE_RESULT").is_ok_and(|result| result != "success")
        || is_restarting(name)
    {
        return Ok(());
    }
    lend_devices(name, []);
    let _lock: Option<File> = lock_screens();
    let mut changes = recall(name);
    changes.undo();
    record(name, &changes)
}
