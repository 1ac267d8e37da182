//! The process that made a trapped call: its memory, and the reply that it gets.

use std::ffi::OsStr;
use std::fs::File;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::FileExt;
use std::path::PathBuf;

use bytemuck::Pod;
use nix::errno::Errno;

use crate::sys::seccomp::{Answer, Call, Listener};

/// The memory of the process that made a call.
pub(super) struct Caller(File);

impl Caller {
    pub(super) fn of(call: &Call, listener: &Listener) -> Option<Self> {
        let memory =
            File::options().read(true).write(true).open(format!("/proc/{}/mem", call.thread)).ok()?;
        listener.is_waiting(call).then_some(Self(memory))
    }

    pub(super) fn read_into(&self, address: u64, bytes: &mut [u8]) -> Result<(), Errno> {
        self.0.read_exact_at(bytes, address).map_err(|_| Errno::EFAULT)
    }

    pub(super) fn read<T: Pod>(&self, address: u64) -> Result<T, Errno> {
        let mut value = T::zeroed();
        self.read_into(address, bytemuck::bytes_of_mut(&mut value)).map(|()| value)
    }

    pub(super) fn write(&self, address: u64, bytes: &[u8]) -> Result<(), Errno> {
        self.0.write_all_at(bytes, address).map_err(|_| Errno::EFAULT)
    }

    /// A path too long for this is not one of ours.
    pub(super) fn path(&self, address: u64) -> Option<PathBuf> {
        let mut bytes = [0; 512];
        let count = self.0.read_at(&mut bytes, address).ok()?;
        let end = bytes[..count].iter().position(|&byte| byte == 0)?;
        Some(OsStr::from_bytes(&bytes[..end]).into())
    }
}

pub(super) enum Reply {
    Now(Answer),
    AtVsync,
}
