//! Lends devices and a folder to the user of `--user`, and gives them back. It needs no udev: it is asked to look again
//! and again for devices that have appeared.

use std::fs::{self, File, FileType, Metadata};
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt, chown, lchown};
use std::path::{Path, PathBuf};

use nix::unistd::Uid;

use crate::failure::{Context, Kind, LoggedError, Result};
use crate::files::{locate, make_public_folder};

/// A file whose owner is put back when this is dropped.
struct Loan {
    /// The file's real path, without symbolic links.
    path: PathBuf,
    /// The file's owner and inode before the loan.
    metadata: Metadata,
}

impl Loan {
    /// Lends the file at `path` if `is_right_type` accepts it. No other user's link can lead this to another file.
    fn to(user: Uid, path: &Path, is_right_type: fn(&FileType) -> bool) -> io::Result<Self> {
        let file = File::from(locate(path)?);
        let metadata: Metadata = file.metadata()?;
        if !is_right_type(&metadata.file_type()) {
            return Err(io::Error::other("it is another type of file"));
        }

        let descriptor: String = format!("/proc/self/fd/{}", file.as_raw_fd());
        let path: PathBuf = fs::read_link(&descriptor)?;
        chown(&descriptor, Some(user.as_raw()), None)?;
        Ok(Self { path, metadata })
    }
}

impl Drop for Loan {
    fn drop(&mut self) {
        // After an adapter has been unplugged, its name may have gone to another device.
        let is_same_file = |now: Metadata| -> bool { now.ino() == self.metadata.ino() };
        if self.path.symlink_metadata().is_ok_and(is_same_file) {
            let _ = lchown(&self.path, Some(self.metadata.uid()), None);
        }
    }
}

/// A device's name, and what is lent under it now.
struct Device {
    path: PathBuf,
    loan: Option<Loan>,
    error: LoggedError,
}

impl Device {
    fn lend_to(&mut self, user: Uid) -> Result<()> {
        let Ok(metadata) = self.path.metadata() else {
            return Ok(());
        };
        if !metadata.file_type().is_char_device() || metadata.uid() == user.as_raw() {
            return Ok(());
        }

        // The device has just appeared, or udev has reset its owner. Whatever was lent before goes back first.
        self.loan = None;
        let doing = format_args!("cannot lend {} to the user of --user", self.path.display());
        let loan: io::Result<Loan> = Loan::to(user, &self.path, FileType::is_char_device);
        self.loan = Some(loan.or_fail(Kind::System, doing)?);
        Ok(())
    }
}

pub(super) struct Loans {
    user: Uid,
    devices: Vec<Device>,
    /// The folders that were made for the state folder, innermost first.
    made_folders: Vec<PathBuf>,
    _state_folder: Option<Loan>,
}

impl Loans {
    /// `state_folder` is where the bridge remembers its contrast. If that cannot be made or lent, the bridge says so
    /// when it has something to remember.
    pub(super) fn lend(user: Uid, devices: Vec<PathBuf>, state_folder: &Path) -> Self {
        let missing = state_folder
            .ancestors()
            .take_while(|folder| !folder.exists());
        let made_folders: Vec<PathBuf> = missing.map(Path::to_owned).collect();
        for folder in made_folders.iter().rev() {
            let _ = make_public_folder(folder);
        }
        let state_loan: io::Result<Loan> = Loan::to(user, state_folder, FileType::is_dir);

        let devices = devices.into_iter().map(|path| Device {
            path,
            loan: None,
            error: LoggedError::default(),
        });
        let mut loans = Self {
            user,
            devices: devices.collect(),
            made_folders,
            _state_folder: state_loan.ok(),
        };
        loans.renew();
        loans
    }

    /// Lends the devices that have appeared since the last call.
    pub(super) fn renew(&mut self) {
        for device in &mut self.devices {
            let outcome: Result<()> = device.lend_to(self.user);
            device.error.note(&outcome);
        }
    }
}

impl Drop for Loans {
    /// Removes the folders that were made, unless something is kept in them.
    fn drop(&mut self) {
        for folder in &self.made_folders {
            let _ = fs::remove_dir(folder);
        }
    }
}
