//! Finds out whether anyone could write to a file without inotify telling: through a mapping.

use std::fs::File;
use std::os::fd::AsRawFd;

const SET_SIGNAL: libc::c_int = 10;

/// A read lease is refused while the file is open or mapped for writing. It is also refused to all but the
/// file's owner, and that counts as not knowing.
pub fn may_have_writers(file: &File) -> bool {
    let fd = file.as_raw_fd();
    // SAFETY: these commands take integers. The signal for a broken lease is changed to one that is
    // ignored by default, in case a writer comes in the instant for which the lease is held.
    unsafe {
        libc::fcntl(fd, SET_SIGNAL, libc::SIGURG) != 0
            || libc::fcntl(fd, libc::F_SETLEASE, libc::F_RDLCK) != 0
            || libc::fcntl(fd, libc::F_SETLEASE, libc::F_UNLCK) != 0
    }
}
