//! The font of a virtual terminal.

use std::ffi::CStr;
use std::io;
use std::os::fd::AsFd;

use serde::{Deserialize, Serialize};

use super::ioctl;

const FONT_OPERATION: u32 = 0x4b72;
const SET: u32 = 0;
const GET: u32 = 1;
const SET_BUILT_IN: u32 = 2;

/// `console_font_op`
#[repr(C)]
struct Operation {
    code: u32,
    flags: u32,
    width: u32,
    height: u32,
    count: u32,
    data: *mut u8,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ConsoleFont {
    width: u32,
    height: u32,
    count: u32,
    data: Vec<u8>,
}

/// The kernel gives every glyph 32 rows.
fn bytes_for(width: u32, count: u32) -> usize {
    width.div_ceil(8) as usize * 32 * count as usize
}

pub fn font(terminal: impl AsFd) -> io::Result<ConsoleFont> {
    let mut data = vec![0; bytes_for(32, 512)];
    let mut get = Operation {
        code: GET,
        flags: 0,
        width: 32,
        height: 32,
        count: 512,
        data: data.as_mut_ptr(),
    };
    // SAFETY: `data` has room for the largest font that the operation admits.
    unsafe { ioctl(terminal, FONT_OPERATION, &mut get) }?;
    data.truncate(bytes_for(get.width, get.count));
    Ok(ConsoleFont {
        width: get.width,
        height: get.height,
        count: get.count,
        data,
    })
}

pub fn set_font(terminal: impl AsFd, font: &ConsoleFont) -> io::Result<()> {
    let ConsoleFont {
        width,
        height,
        count,
        ref data,
    } = *font;
    if data.len() < bytes_for(width, count) {
        return Err(io::ErrorKind::InvalidData.into());
    }
    let mut set = Operation {
        code: SET,
        flags: 0,
        width,
        height,
        count,
        data: data.as_ptr().cast_mut(),
    };
    // SAFETY: the kernel only reads `data`, and no more of it than was checked above.
    unsafe { ioctl(terminal, FONT_OPERATION, &mut set) }
}

pub fn set_built_in_font(terminal: impl AsFd, name: &CStr) -> io::Result<()> {
    let mut set = Operation {
        code: SET_BUILT_IN,
        flags: 0,
        width: 0,
        height: 0,
        count: 0,
        data: name.as_ptr().cast_mut().cast(),
    };
    // SAFETY: the kernel only reads the name, up to its NUL.
    unsafe { ioctl(terminal, FONT_OPERATION, &mut set) }
}
