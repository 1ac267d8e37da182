//! Creates and opens our files safely: no other user can redirect us with a symbolic or hard link.

use std::ffi::OsString;
use std::fs::{File, Metadata, OpenOptions, Permissions};
use std::io;
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};

use nix::fcntl::{OFlag, open, openat, readlinkat};
use nix::sys::stat::Mode;
use nix::unistd::geteuid;

use crate::failure::{Context, Kind, Result};

const MAX_LINKS: usize = 16;

/// A name in a directory that is held open.
pub struct PinnedPath {
    shown: PathBuf,
    directory: OwnedFd,
    name: OsString,
}

fn is_trusted(owner: u32) -> bool {
    owner == 0 || owner == geteuid().as_raw()
}

/// Walks `path` from `directory`, following only the symbolic links that are root's or our own.
fn descend(mut directory: OwnedFd, path: &Path, links_left: &mut usize) -> io::Result<OwnedFd> {
    for component in path.components() {
        let flags = OFlag::O_PATH | OFlag::O_NOFOLLOW | OFlag::O_CLOEXEC;
        let next = File::from(openat(
            &directory,
            component.as_os_str(),
            flags,
            Mode::empty(),
        )?);
        let metadata = next.metadata()?;
        if !metadata.is_symlink() {
            directory = next.into();
        } else if is_trusted(metadata.uid()) && *links_left > 0 {
            *links_left -= 1;
            directory = descend(directory, Path::new(&readlinkat(&next, "")?), links_left)?;
        } else {
            return Err(io::Error::other(
                "something on the way is another user's symbolic link, or a loop of links",
            ));
        }
    }
    Ok(directory)
}

/// A descriptor that names the file at `path` without opening it. No other user's symbolic link is followed.
pub fn locate(path: &Path) -> io::Result<OwnedFd> {
    let start: &str = if path.is_absolute() { "/" } else { "." };
    let start: OwnedFd = open(start, OFlag::O_PATH | OFlag::O_CLOEXEC, Mode::empty())?;
    let mut links_left: usize = MAX_LINKS;
    descend(start, path, &mut links_left)
}

impl PinnedPath {
    pub fn of(path: &Path) -> Result<Self> {
        let Some((parent, name)) = path.parent().zip(path.file_name()) else {
            return Err(Kind::Usage.because(format!(
                "{} is not the name of a file; give one",
                path.display()
            )));
        };
        let directory: OwnedFd = locate(parent).or_fail(
            Kind::CannotCreate,
            format_args!(
                "{} needs a folder that exists and is open to us",
                path.display()
            ),
        )?;
        Ok(Self {
            shown: path.to_owned(),
            directory,
            name: name.to_owned(),
        })
    }

    /// The path as the user gave it.
    pub fn shown(&self) -> &Path {
        &self.shown
    }

    pub fn pinned_directory(&self) -> PathBuf {
        PathBuf::from(format!("/proc/self/fd/{}/.", self.directory.as_raw_fd()))
    }

    /// A path that leads through the directory that was checked.
    pub fn pinned(&self) -> PathBuf {
        self.pinned_directory().join(&self.name)
    }

    /// Of what is there, without following a link.
    pub fn metadata(&self) -> Option<Metadata> {
        self.pinned().symlink_metadata().ok()
    }

    fn refuse<T>(&self, what: &str) -> Result<T> {
        Err(Kind::CannotCreate.because(format!(
            "refusing {}: it is {what}; remove it or choose another path",
            self.shown.display()
        )))
    }

    pub fn check_owner(&self, metadata: &Metadata) -> Result<()> {
        if is_trusted(metadata.uid()) {
            Ok(())
        } else {
            self.refuse(&format!("another user's file (uid {})", metadata.uid()))
        }
    }

    fn check_plain(&self, metadata: &Metadata) -> Result<()> {
        if metadata.is_symlink() {
            self.refuse("a symbolic link")
        } else if !metadata.is_file() {
            self.refuse("not a plain file")
        } else if metadata.nlink() > 1 {
            self.refuse("a hard link to another file")
        } else {
            Ok(())
        }
    }

    /// Opens a plain file that is not a link of either kind.
    pub fn open(&self, options: &mut OpenOptions) -> Result<File> {
        // Checked before as well as after, because merely opening a device can do something.
        if let Some(metadata) = self.metadata() {
            self.check_plain(&metadata)?;
        }
        let doing = format!("cannot open {}", self.shown.display());
        let flags = libc::O_NOFOLLOW | libc::O_NONBLOCK | libc::O_NOCTTY;
        let file = options
            .custom_flags(flags)
            .open(self.pinned())
            .or_fail(Kind::CannotCreate, &doing)?;
        self.check_plain(&file.metadata().or_fail(Kind::Io, &doing)?)?;
        Ok(file)
    }

    /// Opens our own file for writing. If there is none, it is created for us and for `group`.
    pub fn create(&self, group: Option<u32>) -> Result<File> {
        let is_new = self.metadata().is_none();
        let file = self.open(
            OpenOptions::new()
                .write(true)
                .create_new(is_new)
                .mode(0o600),
        )?;
        let doing = format!("cannot prepare {}", self.shown.display());
        self.check_owner(&file.metadata().or_fail(Kind::Io, &doing)?)?;
        if !is_new || group.is_none() {
            return Ok(file);
        }

        // If it cannot be given to the group, it stays ours alone.
        let given = std::os::unix::fs::fchown(&file, None, group);
        if given.is_ok() {
            file.set_permissions(Permissions::from_mode(0o660))
                .or_fail(Kind::CannotCreate, &doing)?;
        }
        Ok(file)
    }
}
