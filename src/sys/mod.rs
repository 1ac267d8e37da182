//! Every `unsafe` block of the program, each behind a small safe wrapper.

#![allow(unsafe_code)]

pub mod abi;
pub mod activation;
pub mod clock;
pub mod fbdev;
pub mod heap;
pub mod i2c;
pub mod lease;
pub mod locale;
pub mod mapping;
pub mod nss;
pub mod parport;
pub mod process;
pub mod ptrace;
pub mod seccomp;
pub mod tty;
pub mod uinput;
pub mod vt;

use std::io;
use std::os::fd::{AsFd, AsRawFd};

/// An ioctl that takes a pointer.
///
/// # Safety
///
/// `T` must be the type that `request` reads or writes, and any pointers in it must be valid for that.
unsafe fn ioctl<T>(fd: impl AsFd, request: u32, argument: &mut T) -> io::Result<()> {
    // SAFETY: the descriptor is open, and the caller vouches for the argument.
    checked(unsafe {
        libc::ioctl(
            fd.as_fd().as_raw_fd(),
            request as _,
            std::ptr::from_mut(argument),
        )
    })
    .map(drop)
}

fn checked(result: libc::c_int) -> io::Result<libc::c_int> {
    if result < 0 {
        Err(io::Error::last_os_error())
    } else {
        Ok(result)
    }
}
