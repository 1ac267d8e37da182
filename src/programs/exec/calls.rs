//! Which trapped calls are about the framebuffer, and what they get. All others go on untouched.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use libc::c_long;
use nix::errno::Errno;

use super::caller::{Caller, Reply};
use super::driver::Driver;
use crate::control::ReconnectingClient;
use crate::sys::seccomp::{self, Answer, Call, Listener};

const FRAMEBUFFER_MAJOR: u32 = 29;
/// Xorg follows these to make sure that the device is not a PCI card's.
const SYSFS_LINKS: [(&str, &str); 2] = [
    ("/sys/class/graphics/fb0", "../../devices/platform/lcdbridge/graphics/fb0"),
    ("/sys/class/graphics/fb0/device/subsystem", "../../../bus/platform"),
];

pub(super) const TRAPPED: &[c_long] = &[
    libc::SYS_openat,
    libc::SYS_openat2,
    libc::SYS_faccessat,
    libc::SYS_faccessat2,
    libc::SYS_statx,
    libc::SYS_readlinkat,
    #[cfg(target_pointer_width = "64")]
    libc::SYS_newfstatat,
    #[cfg(target_arch = "x86_64")]
    libc::SYS_open,
    #[cfg(target_arch = "x86_64")]
    libc::SYS_creat,
    #[cfg(target_arch = "x86_64")]
    libc::SYS_access,
    #[cfg(target_arch = "x86_64")]
    libc::SYS_stat,
    #[cfg(target_arch = "x86_64")]
    libc::SYS_lstat,
    #[cfg(target_arch = "x86_64")]
    libc::SYS_readlink,
];

/// What a call wants with the path that it names. Addresses are in the caller's memory.
enum Intent {
    Open { flags: u64 },
    OpenHow { address: u64 },
    Access { mode: u64 },
    Stat { address: u64 },
    Statx { address: u64 },
    ReadLink { address: u64, room: u64 },
}

/// The directory that a relative path starts from, the address of the path, and the intent.
fn decode(call: &Call) -> Option<(i32, u64, Intent)> {
    let [first, second, third, fourth, fifth, _] = call.arguments;
    let at = |intent: Intent| Some((first as i32, second, intent));
    match call.number {
        libc::SYS_openat => at(Intent::Open { flags: third }),
        libc::SYS_openat2 => at(Intent::OpenHow { address: third }),
        libc::SYS_faccessat | libc::SYS_faccessat2 => at(Intent::Access { mode: third }),
        libc::SYS_statx => at(Intent::Statx { address: fifth }),
        libc::SYS_readlinkat => at(Intent::ReadLink { address: third, room: fourth }),
        #[cfg(target_pointer_width = "64")]
        libc::SYS_newfstatat => at(Intent::Stat { address: third }),
        #[cfg(target_arch = "x86_64")]
        older => Some((
            libc::AT_FDCWD,
            first,
            match older {
                libc::SYS_open => Intent::Open { flags: second },
                libc::SYS_creat => Intent::Open { flags: libc::O_WRONLY as u64 },
                libc::SYS_access => Intent::Access { mode: second },
                libc::SYS_stat | libc::SYS_lstat => Intent::Stat { address: second },
                libc::SYS_readlink => Intent::ReadLink { address: second, room: third },
                _ => return None,
            },
        )),
        #[cfg(not(target_arch = "x86_64"))]
        _ => None,
    }
}

pub(super) struct Redirection {
    /// The names that lead to `screen`.
    names: Vec<PathBuf>,
    screen: PathBuf,
    /// `None` if `screen` is a kernel framebuffer, which answers its own ioctls.
    driver: Option<Driver>,
}

impl Redirection {
    pub(super) fn new(names: Vec<PathBuf>, screen: PathBuf, driver: Option<Driver>) -> Self {
        Self { names, screen, driver }
    }

    /// The connection through which the screen is blanked.
    pub(super) fn bridge(&mut self) -> Option<&mut ReconnectingClient> {
        self.driver.as_mut().map(|driver| &mut driver.bridge)
    }

    pub(super) fn reply(&mut self, call: &Call, listener: &Listener) -> Reply {
        let reply = Caller::of(call, listener).and_then(|caller| match call.number {
            libc::SYS_ioctl => self.ioctl(call, &caller),
            _ => Some(self.path_call(call, &caller)?.map(Reply::Now)),
        });
        reply
            .unwrap_or(Ok(Reply::Now(Answer::Untouched)))
            .unwrap_or_else(|errno| Reply::Now(Answer::Failure(errno)))
    }

    fn ioctl(&mut self, call: &Call, caller: &Caller) -> Option<Result<Reply, Errno>> {
        let [descriptor, request, argument, ..] = call.arguments;
        let identity = |path: &Path| path.metadata().ok().map(|metadata| (metadata.dev(), metadata.ino()));
        let theirs = identity(Path::new(&format!("/proc/{}/fd/{}", call.thread, descriptor as i32)))?;
        let driver = self.driver.as_mut().filter(|_| identity(&self.screen) == Some(theirs))?;
        Some(driver.ioctl(request as u32, argument, caller))
    }

    fn is_ours(&self, path: &Path, directory: i32, thread: u32) -> bool {
        self.names.iter().filter(|name| name.file_name() == path.file_name()).any(|name| {
            let start =
                if directory == libc::AT_FDCWD { "cwd".to_owned() } else { format!("fd/{directory}") };
            let folder = Path::new(&format!("/proc/{thread}/{start}")).join(path.parent().unwrap_or(path));
            path == name || fs::canonicalize(folder).ok().as_deref() == name.parent()
        })
    }

    fn path_call(&self, call: &Call, caller: &Caller) -> Option<Result<Answer, Errno>> {
        let (directory, address, intent) = decode(call)?;
        let path = caller.path(address)?;
        if let Intent::ReadLink { address, room } = intent
            && let Some((_, target)) = SYSFS_LINKS.iter().find(|(link, _)| path == Path::new(link))
        {
            let target = &target.as_bytes()[..target.len().min(room as usize)];
            return Some(caller.write(address, target).map(|()| Answer::Returns(target.len() as i64)));
        }
        self.is_ours(&path, directory, call.thread).then(|| self.serve(intent, caller))
    }

    fn serve(&self, intent: Intent, caller: &Caller) -> Result<Answer, Errno> {
        let errno = |error: io::Error| Errno::from_raw(error.raw_os_error().unwrap_or(libc::EIO));
        let describe = |address: u64, bytes_of: fn(File, u64) -> io::Result<Vec<u8>>| {
            let bytes = File::open(&self.screen)
                .and_then(|file| bytes_of(file, libc::makedev(FRAMEBUFFER_MAJOR, 0)))
                .map_err(errno)?;
            caller.write(address, &bytes).map(|()| Answer::Returns(0))
        };
        match intent {
            // As on a device, creating, truncating and appending mean nothing.
            Intent::Open { flags } => {
                let (flags, mut options) = (flags as i32, File::options());
                options
                    .read(flags & libc::O_ACCMODE != libc::O_WRONLY)
                    .write(flags & libc::O_ACCMODE != libc::O_RDONLY);
                let file = options
                    .custom_flags(flags & (libc::O_NONBLOCK | libc::O_DIRECTORY))
                    .open(&self.screen)
                    .map_err(errno)?;
                Ok(Answer::Descriptor { file: file.into(), close_on_exec: flags & libc::O_CLOEXEC != 0 })
            }
            Intent::OpenHow { address } => self.serve(Intent::Open { flags: caller.read(address)? }, caller),
            Intent::Access { mode } if mode as i32 & libc::X_OK != 0 => Err(Errno::EACCES),
            Intent::Access { .. } => Ok(Answer::Returns(0)),
            Intent::Stat { address } => describe(address, seccomp::stat_bytes),
            Intent::Statx { address } => describe(address, seccomp::statx_bytes),
            Intent::ReadLink { .. } => Err(Errno::EINVAL),
        }
    }
}
