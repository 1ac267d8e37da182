//! Finds out whether anyone could write to a file without inotify telling: through a mapping.

use std::fs::File;
use std::os::fd::AsRawFd;

const SET_SIGNAL: libc::c_int = 10;

/// A read lease is refused while the file is open or mapped for writing. It is also refused to all but the
/// file's owner, and that counts as not knowing.
pub fn may_have_writers(file: &File) -> bool {
    let fd = file.as_raw_fd();
    let control = |command: libc::c_int, argument: libc::c_int| {
        // SAFETY: each of the commands below takes an integer.
        super::checked(unsafe { libc::fcntl(fd, command, argument) })
    };
    let take_lease = || -> std::io::Result<()> {
        // SIGURG is ignored by default, in case a writer comes in the instant for which the lease is held.
        control(SET_SIGNAL, libc::SIGURG)?;
        control(libc::F_SETLEASE, libc::F_RDLCK)?;
        control(libc::F_SETLEASE, libc::F_UNLCK)?;
        Ok(())
    };
    take_lease().is_err()
}
