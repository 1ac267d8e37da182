//! Puts the stand-in files in place with a mount namespace. No call on any other file is trapped or slowed.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use nix::errno::Errno;
use nix::mount::{MntFlags, MsFlags, mount, umount2};
use nix::sched::{CloneFlags, unshare};
use nix::sys::inotify::{AddWatchFlags, InitFlags, Inotify};
use nix::sys::wait::{WaitStatus, waitpid};
use nix::unistd::{ForkResult, getegid, geteuid};

use super::stand_ins::{PROC, SYSFS, StandIns};
use crate::sys::process;

const NOTHING: Option<&str> = None;

/// Tries `enter` in a child, because a namespace that turns out to be useless cannot be left again.
pub(super) fn check(stand_ins: &StandIns) -> io::Result<()> {
    let ForkResult::Parent { child } = process::fork()? else {
        let errno = match Namespace::enter(stand_ins) {
            Ok(_) => 0,
            Err(error) => error.raw_os_error().unwrap_or(libc::EINVAL),
        };
        std::process::exit(errno);
    };
    match waitpid(child, None)? {
        WaitStatus::Exited(_, 0) => Ok(()),
        WaitStatus::Exited(_, errno) => Err(io::Error::from_raw_os_error(errno)),
        _ => Err(Errno::EPERM.into()),
    }
}

pub(super) struct Namespace {
    /// The copy of /dev, if one was needed, and the watch on the real one.
    devices: Option<(Mirror, Inotify)>,
}

impl Namespace {
    pub(super) fn enter(stand_ins: &StandIns) -> io::Result<Self> {
        let link_target = fs::read_link(stand_ins.sysfs_link())?;
        let directory = std::env::current_dir();
        if unshare(CloneFlags::CLONE_NEWNS).is_err() {
            let user = geteuid();
            let group = getegid();
            unshare(CloneFlags::CLONE_NEWUSER | CloneFlags::CLONE_NEWNS)?;
            fs::write("/proc/self/setgroups", "deny")?;
            fs::write("/proc/self/uid_map", format!("{user} {user} 1"))?;
            fs::write("/proc/self/gid_map", format!("{group} {group} 1"))?;
        }
        // The machine's later mounts come in, and ours do not go out.
        mount(
            NOTHING,
            "/",
            NOTHING,
            MsFlags::MS_REC | MsFlags::MS_SLAVE,
            NOTHING,
        )?;

        let missing: Vec<&PathBuf> = stand_ins
            .device_names
            .iter()
            .filter(|name| !name.exists())
            .collect();
        let devices = if missing.is_empty() {
            None
        } else {
            Some(mirror_devices(&missing)?)
        };
        for name in &stand_ins.device_names {
            bind(&stand_ins.device(), name)?;
        }
        link_in_sysfs(&link_target)?;
        // Nothing can be added to /proc, so a kernel without framebuffers stays without this file.
        if Path::new(PROC).exists() {
            bind(&stand_ins.proc_file(), Path::new(PROC))?;
        }
        if let Some(directory) = directory
            .ok()
            .filter(|path| path.starts_with("/dev") || path.starts_with("/sys"))
        {
            std::env::set_current_dir(directory)?;
        }
        Ok(Self { devices })
    }

    /// Becomes readable when `follow_devices` has work to do.
    pub(super) fn descriptor(&self) -> Option<BorrowedFd<'_>> {
        self.devices.as_ref().map(|(_, watch)| watch.as_fd())
    }

    /// Adds the devices that have been plugged in to the copy of /dev, and removes those that have gone.
    pub(super) fn follow_devices(&self) {
        let Some((mirror, watch)) = &self.devices else {
            return;
        };
        for name in watch
            .read_events()
            .into_iter()
            .flatten()
            .filter_map(|event| event.name)
        {
            if !mirror.own_names.contains(&name) {
                mirror.remove(&name);
                // It fails if the device is the one that has gone.
                let _ = mirror.add(&name);
            }
        }
    }
}

fn bind(source: &Path, target: &Path) -> io::Result<()> {
    Ok(mount(
        Some(source),
        target,
        NOTHING,
        MsFlags::MS_BIND | MsFlags::MS_REC,
        NOTHING,
    )?)
}

/// Makes a place in /dev for each of the `missing` names.
fn mirror_devices(missing: &[&PathBuf]) -> io::Result<(Mirror, Inotify)> {
    let devices = Path::new("/dev");
    // Files that a program created in the copy of any other folder would be lost.
    if missing.iter().any(|name| name.parent() != Some(devices)) {
        return Err(Errno::ENOENT.into());
    }
    let watch = Inotify::init(InitFlags::IN_NONBLOCK | InitFlags::IN_CLOEXEC)?;
    watch.add_watch(
        devices,
        AddWatchFlags::IN_CREATE | AddWatchFlags::IN_DELETE | AddWatchFlags::IN_MOVE,
    )?;
    let mirror = Mirror::cover(
        devices,
        missing
            .iter()
            .filter_map(|name| name.file_name())
            .map(OsStr::to_owned)
            .collect(),
    )?;
    for name in missing {
        File::create_new(name)?;
    }
    Ok((mirror, watch))
}

fn link_in_sysfs(target: &Path) -> io::Result<()> {
    let link = Path::new(SYSFS);
    let mut parents = link.ancestors().skip(1).zip(link.ancestors());
    let Some((folder, child)) = parents
        .find(|(folder, _)| folder.exists())
        .filter(|(folder, _)| folder.starts_with("/sys"))
    else {
        return Ok(());
    };
    Mirror::cover(
        folder,
        child.file_name().into_iter().map(OsStr::to_owned).collect(),
    )?;
    if let Some(parent) = link.parent() {
        fs::create_dir_all(parent)?;
    }
    symlink(target, link)
}

/// A tmpfs that covers a folder and has each of its entries bound into it, so that more can be added.
struct Mirror {
    path: PathBuf,
    real: File,
    /// The names that are ours, and so are not copied.
    own_names: Vec<OsString>,
}

impl Mirror {
    fn cover(path: &Path, own_names: Vec<OsString>) -> io::Result<Self> {
        let mirror = Self {
            path: path.to_owned(),
            real: File::open(path)?,
            own_names,
        };
        // Without root the tmpfs belongs to the user, who could not write to the real folder either.
        let mode = if geteuid().is_root() {
            "mode=755"
        } else {
            "mode=555"
        };
        mount(
            Some("tmpfs"),
            path,
            Some("tmpfs"),
            MsFlags::MS_NOSUID,
            Some(mode),
        )?;
        for entry in fs::read_dir(mirror.real_path())? {
            let name = entry?.file_name();
            if mirror.own_names.contains(&name) {
                continue;
            }
            // A device may go while the folder is being read.
            if let Err(error) = mirror.add(&name)
                && error.kind() != io::ErrorKind::NotFound
            {
                return Err(error);
            }
        }
        Ok(mirror)
    }

    fn real_path(&self) -> PathBuf {
        format!("/proc/self/fd/{}", self.real.as_raw_fd()).into()
    }

    fn add(&self, name: &OsStr) -> io::Result<()> {
        let source = self.real_path().join(name);
        let target = self.path.join(name);
        let kind = source.symlink_metadata()?.file_type();
        if kind.is_symlink() {
            return symlink(fs::read_link(source)?, target);
        }
        if name == "ptmx" {
            return self.link_to_real(name);
        }
        if kind.is_dir() {
            fs::create_dir(&target)?;
        } else {
            File::create_new(&target)?;
        }
        bind(&source, &target)
    }

    /// /dev/ptmx finds its `pts` folder beside itself, so it does not work when it is bound on its own.
    fn link_to_real(&self, name: &OsStr) -> io::Result<()> {
        let real = self.path.join(".real");
        fs::create_dir(&real)?;
        bind(&self.real_path(), &real)?;
        // That also copied the tmpfs which now covers the real folder.
        umount2(&real, MntFlags::MNT_DETACH)?;
        symlink(real.join(name), self.path.join(name))
    }

    fn remove(&self, name: &OsStr) {
        let target = self.path.join(name);
        let _ = umount2(&target, MntFlags::MNT_DETACH | MntFlags::UMOUNT_NOFOLLOW);
        if fs::remove_file(&target).is_err() {
            let _ = fs::remove_dir(&target);
        }
    }
}
