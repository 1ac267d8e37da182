//! The memory and descriptors of a thread that has made a trapped call.
//!
//! /proc is tried first, because some containers forbid the newer system calls. Those calls come second, because
//! they also reach a process that is not dumpable.

use std::fs::{self, File, Metadata};
use std::io::{IoSlice, IoSliceMut};
use std::os::fd::RawFd;
use std::os::unix::fs::FileExt;

use bytemuck::Pod;
use nix::errno::Errno;
use nix::sys::uio::{RemoteIoVec, process_vm_readv, process_vm_writev};
use nix::unistd::Pid;

use crate::sys::process::copy_descriptor;

pub(super) struct Caller {
    thread: u32,
    memory: Option<File>,
}

impl Caller {
    pub(super) fn new(thread: u32) -> Self {
        Self {
            thread,
            memory: File::options()
                .read(true)
                .write(true)
                .open(format!("/proc/{thread}/mem"))
                .ok(),
        }
    }

    /// Describes the file that the caller has open as `descriptor`.
    pub(super) fn file(&self, descriptor: RawFd) -> Option<Metadata> {
        fs::metadata(format!("/proc/{}/fd/{descriptor}", self.thread))
            .ok()
            .or_else(|| {
                let status = fs::read_to_string(format!("/proc/{}/status", self.thread)).ok()?;
                let pid = status
                    .lines()
                    .find_map(|line| line.strip_prefix("Tgid:")?.trim().parse().ok())?;
                File::from(copy_descriptor(pid, descriptor).ok()?)
                    .metadata()
                    .ok()
            })
    }

    /// Returns how many bytes there were before the end of the mapping. `EPERM` means that we may not look.
    pub(super) fn read_some(&self, address: u64, bytes: &mut [u8]) -> Result<usize, Errno> {
        let remote = [RemoteIoVec {
            base: address as usize,
            len: bytes.len(),
        }];
        match &self.memory {
            Some(memory) => memory.read_at(bytes, address).map_err(|_| Errno::EFAULT),
            None => process_vm_readv(
                Pid::from_raw(self.thread as i32),
                &mut [IoSliceMut::new(bytes)],
                &remote,
            ),
        }
    }

    pub(super) fn read_into(&self, address: u64, bytes: &mut [u8]) -> Result<(), Errno> {
        if self.read_some(address, bytes)? == bytes.len() {
            Ok(())
        } else {
            Err(Errno::EFAULT)
        }
    }

    pub(super) fn read<T: Pod>(&self, address: u64) -> Result<T, Errno> {
        let mut value = T::zeroed();
        self.read_into(address, bytemuck::bytes_of_mut(&mut value))?;
        Ok(value)
    }

    pub(super) fn write(&self, address: u64, bytes: &[u8]) -> Result<(), Errno> {
        let remote = [RemoteIoVec {
            base: address as usize,
            len: bytes.len(),
        }];
        match &self.memory {
            Some(memory) => memory
                .write_all_at(bytes, address)
                .map_err(|_| Errno::EFAULT),
            None => process_vm_writev(
                Pid::from_raw(self.thread as i32),
                &[IoSlice::new(bytes)],
                &remote,
            )
            .map(drop),
        }
    }
}
