//! Terminal ioctls that `nix` and `serialport` leave out.

use std::fs::File;
use std::io;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use nix::fcntl::OFlag;
use nix::pty::{OpenptyResult, Winsize, grantpt, posix_openpt, ptsname_r, unlockpt};
use serialport::TTYPort;

use super::ioctl;

/// A pseudo-terminal whose master never blocks, and neither end of which a child inherits.
pub fn open_pty(size: Option<&Winsize>) -> io::Result<OpenptyResult> {
    // `openpty` cannot set O_CLOEXEC, and another thread may start a child before it has been set afterwards.
    let master =
        posix_openpt(OFlag::O_RDWR | OFlag::O_NOCTTY | OFlag::O_NONBLOCK | OFlag::O_CLOEXEC)?;
    grantpt(&master)?;
    unlockpt(&master)?;
    let slave: File = File::options()
        .read(true)
        .write(true)
        .custom_flags(libc::O_NOCTTY)
        .open(ptsname_r(&master)?)?;
    if let Some(mut size) = size.copied() {
        // SAFETY: `winsize` is what TIOCSWINSZ reads.
        unsafe { ioctl(&slave, libc::TIOCSWINSZ as u32, &mut size) }?;
    }
    Ok(OpenptyResult {
        master: master.into(),
        slave: slave.into(),
    })
}

/// `serialport` offers only a raw descriptor.
pub fn descriptor(port: &TTYPort) -> BorrowedFd<'_> {
    // SAFETY: the port owns the descriptor and outlives the borrow.
    unsafe { BorrowedFd::borrow_raw(port.as_raw_fd()) }
}

fn modes(tty: impl AsFd) -> io::Result<libc::termios2> {
    // SAFETY: `termios2` is plain integers, and it is what TCGETS2 fills.
    unsafe {
        let mut modes: libc::termios2 = std::mem::zeroed();
        ioctl(tty, libc::TCGETS2 as u32, &mut modes)?;
        Ok(modes)
    }
}

pub fn baud(tty: impl AsFd) -> io::Result<u32> {
    Ok(modes(tty)?.c_ospeed)
}

/// Takes effect at once. It uses the classic constants, so that `stty` shows the rate.
pub fn set_baud(tty: impl AsFd, baud: u32) -> io::Result<()> {
    let code = match baud {
        2400 => libc::B2400,
        4800 => libc::B4800,
        9600 => libc::B9600,
        19200 => libc::B19200,
        38400 => libc::B38400,
        57600 => libc::B57600,
        115200 => libc::B115200,
        _ => libc::BOTHER,
    };
    let mut modes = modes(&tty)?;
    modes.c_cflag = modes.c_cflag & !(libc::CBAUD | libc::CIBAUD) | code;
    modes.c_ispeed = baud;
    modes.c_ospeed = baud;
    // SAFETY: TCSETS2 reads a `termios2`.
    unsafe { ioctl(tty, libc::TCSETS2 as u32, &mut modes) }
}

/// A `serial_struct`, with room to spare.
type SerialInfo = [u32; 32];

fn serial_info(tty: impl AsFd) -> io::Result<SerialInfo> {
    let mut info = SerialInfo::default();
    // SAFETY: TIOCGSERIAL fills a `serial_struct`.
    unsafe { ioctl(tty, libc::TIOCGSERIAL as u32, &mut info) }?;
    Ok(info)
}

fn set_serial_info(tty: impl AsFd, mut info: SerialInfo) -> io::Result<()> {
    // SAFETY: TIOCSSERIAL reads a `serial_struct`.
    unsafe { ioctl(tty, libc::TIOCSSERIAL as u32, &mut info) }
}

/// Asks a USB adapter to pass each byte on at once. An FTDI adapter otherwise holds it for up to 16 ms.
pub fn set_low_latency(tty: impl AsFd) -> io::Result<()> {
    const FLAGS: usize = 4;
    const LOW_LATENCY: u32 = 1 << 13;
    let mut info = serial_info(&tty)?;
    info[FLAGS] |= LOW_LATENCY;
    set_serial_info(tty, info)
}

/// A port's settings, which are put back when this is dropped.
pub struct SavedModes {
    port: File,
    modes: libc::termios2,
    serial_info: Option<SerialInfo>,
}

impl SavedModes {
    pub fn of(port: &Path) -> io::Result<Self> {
        let port = File::options()
            .read(true)
            .custom_flags(libc::O_NOCTTY | libc::O_NONBLOCK)
            .open(port)?;
        Ok(Self {
            modes: modes(&port)?,
            serial_info: serial_info(&port).ok(),
            port,
        })
    }
}

impl Drop for SavedModes {
    fn drop(&mut self) {
        if let Some(info) = self.serial_info {
            let _ = set_serial_info(&self.port, info);
        }
        // SAFETY: TCSETS2 reads a `termios2`.
        let _ = unsafe { ioctl(&self.port, libc::TCSETS2 as u32, &mut self.modes) };
    }
}

/// Undoes an exclusive claim.
pub fn share(tty: impl AsFd) -> io::Result<()> {
    // SAFETY: TIOCNXCL ignores its argument.
    unsafe { ioctl(tty, libc::TIOCNXCL as u32, &mut ()) }
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    use super::*;

    #[test]
    fn a_child_that_another_thread_starts_inherits_no_pty() {
        let starter = std::thread::spawn(|| {
            for _ in 0..300 {
                let listing = Command::new("ls")
                    .args(["-l", "/proc/self/fd"])
                    .output()
                    .unwrap();
                let files = String::from_utf8(listing.stdout).unwrap();
                assert!(!files.contains("ptmx"), "{files}");
            }
        });
        while !starter.is_finished() {
            open_pty(None).unwrap();
        }
        starter.join().unwrap();
    }
}
