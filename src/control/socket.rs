//! The socket's file: made safely, open to one group, and removed afterwards.

use std::fs::{self, File};
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::Path;

use mio::net::{UnixListener, UnixStream};
use nix::fcntl::{AT_FDCWD, AtFlags, OFlag};
use nix::sys::socket::{getsockopt, sockopt::PeerCredentials};
use nix::sys::stat::{Mode, umask};

use crate::failure::{Context, Kind, Result};
use crate::files::{Holder, PinnedPath};

pub struct Socket {
    pub(super) listener: UnixListener,
    place: PinnedPath,
    inode: u64,
}

impl Socket {
    pub fn bind(path: &Path, group: Option<u32>) -> Result<Self> {
        let place = PinnedPath::of(path)?;
        clear(&place)?;
        // The mask sets the mode as the file is made; a later chmod could be led to another file.
        let mask = umask(Mode::from_bits_truncate(if group.is_some() {
            0o117
        } else {
            0o177
        }));
        let bound = UnixListener::bind(place.pinned());
        umask(mask);
        let doing = format!(
            "cannot listen on {}; choose another `socket`",
            path.display()
        );
        let listener = bound.or_fail(Kind::CannotCreate, &doing)?;

        let flags = OFlag::O_PATH | OFlag::O_NOFOLLOW | OFlag::O_CLOEXEC;
        let file = File::from(
            nix::fcntl::open(&place.pinned(), flags, Mode::empty())
                .or_fail(Kind::CannotCreate, &doing)?,
        );
        let metadata = file.metadata().or_fail(Kind::CannotCreate, &doing)?;
        if let Some(group) =
            group.filter(|_| metadata.file_type().is_socket() && metadata.nlink() == 1)
        {
            let own_name = format!("/proc/self/fd/{}", file.as_raw_fd());
            nix::unistd::fchownat(
                AT_FDCWD,
                own_name.as_str(),
                None,
                Some(group.into()),
                AtFlags::empty(),
            )
            .or_fail(
                Kind::CannotCreate,
                format_args!(
                    "cannot give {} to its group; correct `group`",
                    path.display()
                ),
            )?;
        }
        Ok(Self {
            listener,
            place,
            inode: metadata.ino(),
        })
    }

    /// Removes the socket of a bridge that has ended without doing so. Anything else at `path` is left alone.
    pub fn remove_stale(path: &Path) {
        if let Ok(place) = PinnedPath::of(path) {
            let _ = clear(&place);
        }
    }

    pub fn path(&self) -> &Path {
        self.place.shown()
    }
}

/// Removes a socket that nobody listens on, and refuses anything else.
fn clear(place: &PinnedPath) -> Result<()> {
    let Some(metadata) = place.metadata() else {
        return Ok(());
    };
    let name = place.shown().display();
    if !metadata.file_type().is_socket() {
        let what = if metadata.is_symlink() {
            "a symbolic link"
        } else {
            "not a socket"
        };
        return Err(Kind::CannotCreate.because(format!(
            "refusing {name}: it is {what}; remove it or choose another `socket`"
        )));
    }
    let holder = match UnixStream::connect(place.pinned()) {
        Ok(stream) => match getsockopt(&stream, PeerCredentials) {
            Ok(peer) => Holder::of(peer.pid()).to_string(),
            Err(_) => "another process".to_owned(),
        },
        Err(error) if error.kind() == io::ErrorKind::WouldBlock => "another process".to_owned(),
        Err(_) => {
            place.check_owner(&metadata)?;
            return fs::remove_file(place.pinned()).or_fail(
                Kind::CannotCreate,
                format_args!("cannot replace the stale {name}"),
            );
        }
    };
    Err(Kind::Busy.because(format!(
        "{name} is in use by {holder}; stop that, or choose another `socket`"
    )))
}

impl Drop for Socket {
    fn drop(&mut self) {
        if self
            .place
            .metadata()
            .is_some_and(|metadata| metadata.ino() == self.inode)
        {
            let _ = fs::remove_file(self.place.pinned());
        }
    }
}
