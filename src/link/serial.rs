//! A serial port, claimed exclusively and never blocking.

use std::io;
use std::os::fd::BorrowedFd;
use std::path::{Path, PathBuf};

use nix::errno::Errno;
use nix::fcntl::{FcntlArg, OFlag, fcntl};
use serialport::{ClearBuffer, ErrorKind, SerialPort, TTYPort};

use super::{Link, Trace, lost, open_failure};
use crate::failure::Result;
use crate::sys::tty;
use crate::wire::{Op, Time};

pub struct Serial {
    port: TTYPort,
    path: PathBuf,
}

impl Serial {
    pub fn open(path: &Path, baud: u32) -> Result<Self> {
        let explain = |error: io::Error| {
            open_failure(
                path,
                &error,
                "a serial port",
                "plug it in, or check `device`",
            )
        };
        let port = serialport::new(path.to_string_lossy(), baud)
            .open_native()
            .map_err(|error| {
                explain(match error.kind {
                    // The crate's name for a port that is claimed or locked.
                    ErrorKind::NoDevice => io::ErrorKind::ResourceBusy.into(),
                    _ if [Errno::EIO, Errno::ENODEV, Errno::ENXIO]
                        .iter()
                        .any(|gone| gone.desc() == error.description) =>
                    {
                        io::ErrorKind::NotFound.into()
                    }
                    _ => error.into(),
                })
            })?;
        let serial = Self {
            port,
            path: path.to_owned(),
        };
        fcntl(serial.fd(), FcntlArg::F_SETFL(OFlag::O_NONBLOCK))
            .map_err(|error| lost(path, error))?;
        tty::set_baud(serial.fd(), baud).map_err(|error| lost(path, error))?;
        // Only USB adapters have any latency to lower, and other ports may refuse.
        let _ = tty::set_low_latency(serial.fd());
        // Keys that were pressed before the port was opened must not be typed now.
        serial
            .port
            .clear(ClearBuffer::Input)
            .map_err(|error| lost(path, error))?;
        Ok(serial)
    }

    fn fd(&self) -> BorrowedFd<'_> {
        tty::descriptor(&self.port)
    }

    fn transfer(&self, mut call: impl FnMut() -> nix::Result<usize>) -> Result<Option<usize>> {
        loop {
            match call() {
                Ok(count) => return Ok(Some(count)),
                Err(Errno::EAGAIN) => return Ok(None),
                Err(Errno::EINTR) => {}
                Err(error) => return Err(lost(&self.path, error.desc())),
            }
        }
    }
}

impl Link for Serial {
    fn send(&mut self, ops: &[Op], _now: Time, trace: &mut Trace) -> Result<usize> {
        let mut buffer = [0; 256];
        let mut length = 0;
        for (place, byte) in buffer.iter_mut().zip(ops.iter().filter_map(|op| op.byte())) {
            *place = byte;
            length += 1;
        }
        let taken = self
            .transfer(|| nix::unistd::write(self.fd(), &buffer[..length]))?
            .unwrap_or(0);
        if taken > 0 {
            trace.record("TX", buffer[..taken].iter().copied());
        }
        Ok(taken)
    }

    fn control(&mut self, op: Op, _now: Time) -> Result<()> {
        let Op::Baud(baud) = op else { return Ok(()) };
        tty::set_baud(self.fd(), baud).map_err(|error| lost(&self.path, error))
    }

    fn receive(&mut self, buffer: &mut [u8], _now: Time) -> Result<usize> {
        match self.transfer(|| nix::unistd::read(self.fd(), buffer))? {
            Some(0) => Err(lost(&self.path, "it hung up")),
            count => Ok(count.unwrap_or(0)),
        }
    }

    fn queued(&self) -> usize {
        self.port.bytes_to_write().unwrap_or(0) as usize
    }

    fn descriptor(&self) -> Option<BorrowedFd<'_>> {
        Some(self.fd())
    }
}

impl Drop for Serial {
    fn drop(&mut self) {
        // Closing waits half a minute for a port that does not drain.
        if self.queued() > 0 {
            let _ = self.port.clear(ClearBuffer::Output);
        }
        let _ = tty::share(self.fd());
    }
}
