//! What an I2C adapter can do, which `i2cdev` does not ask.

use std::io;
use std::os::fd::{AsRawFd, BorrowedFd};

use i2cdev::linux::LinuxI2CDevice;

const GET_FUNCTIONS: u32 = 0x0705;
pub const PLAIN_TRANSFERS: libc::c_ulong = 0x0000_0001;
pub const WRITE_BYTE_DATA: libc::c_ulong = 0x0010_0000;
pub const WRITE_BLOCK: libc::c_ulong = 0x0800_0000;

pub fn descriptor(device: &LinuxI2CDevice) -> BorrowedFd<'_> {
    // SAFETY: the device owns the descriptor and outlives the borrow.
    unsafe { BorrowedFd::borrow_raw(device.as_raw_fd()) }
}

pub fn functions(device: &LinuxI2CDevice) -> io::Result<libc::c_ulong> {
    let mut functions: libc::c_ulong = 0;
    // SAFETY: this request fills an unsigned long.
    unsafe { super::ioctl(descriptor(device), GET_FUNCTIONS, &mut functions) }?;
    Ok(functions)
}
