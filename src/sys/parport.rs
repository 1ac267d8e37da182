//! A claimed parallel port.

use std::fs::File;
use std::io;

use super::ioctl;

const CLAIM: u32 = 0x708b;
const WRITE_CONTROL: u32 = 0x4001_7084;
const READ_DATA: u32 = 0x8001_7085;
const WRITE_DATA: u32 = 0x4001_7086;
const DATA_DIRECTION: u32 = 0x4004_7090;

/// Closing the file releases the port.
pub struct Parport(File);

impl Parport {
    pub fn claim(file: File) -> io::Result<Self> {
        // SAFETY: this request ignores its argument.
        unsafe { ioctl(&file, CLAIM, &mut ()) }?;
        Ok(Self(file))
    }

    pub fn write_control(&self, mut bits: u8) -> io::Result<()> {
        // SAFETY: this request reads one byte.
        unsafe { ioctl(&self.0, WRITE_CONTROL, &mut bits) }
    }

    pub fn write_data(&self, mut byte: u8) -> io::Result<()> {
        // SAFETY: this request reads one byte.
        unsafe { ioctl(&self.0, WRITE_DATA, &mut byte) }
    }

    pub fn read_data(&self) -> io::Result<u8> {
        let mut byte: u8 = 0;
        // SAFETY: this request fills one byte.
        unsafe { ioctl(&self.0, READ_DATA, &mut byte) }?;
        Ok(byte)
    }

    pub fn set_input(&self, is_input: bool) -> io::Result<()> {
        // SAFETY: this request reads an int.
        unsafe { ioctl(&self.0, DATA_DIRECTION, &mut libc::c_int::from(is_input)) }
    }
}
