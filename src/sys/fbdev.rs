//! The framebuffer ioctls, and their structures as the kernel lays them out.

use std::io;
use std::os::fd::AsFd;

use bytemuck::{Pod, Zeroable, bytes_of};
use serde::{Deserialize, Serialize};

use super::ioctl;

pub const GET_MODE: u32 = 0x4600;
pub const PUT_MODE: u32 = 0x4601;
pub const GET_FIXED: u32 = 0x4602;
pub const GET_COLOURS: u32 = 0x4604;
pub const PUT_COLOURS: u32 = 0x4605;
pub const PAN: u32 = 0x4606;
pub const GET_CONSOLE_MAP: u32 = 0x460f;
const PUT_CONSOLE_MAP: u32 = 0x4610;
pub const BLANK: u32 = 0x4611;
pub const WAIT_FOR_VSYNC: u32 = 0x4004_4620;

pub const VISUAL_ONE_IS_BLACK: u32 = 0;
pub const VISUAL_TRUE_COLOUR: u32 = 2;
pub const VISUAL_PALETTE: u32 = 3;
pub const VISUAL_FIXED_PALETTE: u32 = 5;
pub const ACTIVATE_EVEN_IF_UNCHANGED: u32 = 128;

#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable, Serialize, Deserialize)]
pub struct Field {
    pub offset: u32,
    pub length: u32,
    pub msb_right: u32,
}

/// `fb_var_screeninfo`
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable, Serialize, Deserialize)]
pub struct Mode {
    pub xres: u32,
    pub yres: u32,
    pub xres_virtual: u32,
    pub yres_virtual: u32,
    pub xoffset: u32,
    pub yoffset: u32,
    pub bits_per_pixel: u32,
    pub grayscale: u32,
    /// Red, green, blue and transparency.
    pub fields: [Field; 4],
    pub nonstd: u32,
    pub activate: u32,
    /// Height and width.
    pub millimetres: [u32; 2],
    pub accel_flags: u32,
    /// The pixel clock, four margins, two sync lengths and the sync flags.
    pub timing: [u32; 8],
    pub vmode: u32,
    pub rotate: u32,
    pub colorspace: u32,
    pub reserved: [u32; 4],
}

/// `fb_fix_screeninfo`, with its padding spelt out so that it can be copied as bytes.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
pub struct Fixed {
    pub id: [u8; 16],
    pub smem_start: usize,
    pub smem_len: u32,
    pub kind: u32,
    pub kind_aux: u32,
    pub visual: u32,
    /// The steps of x pan, y pan and y wrap, and padding.
    pub steps: [u16; 4],
    pub line_length: u32,
    pub padding: [u8; size_of::<usize>() - 4],
    pub mmio_start: usize,
    pub mmio_len: u32,
    pub accel: u32,
    pub capabilities: [u16; 4],
}

impl Fixed {
    /// The structure as it is in a program whose pointers have `word` bytes. Its two addresses are zero.
    pub fn to_bytes(&self, word: usize) -> Vec<u8> {
        let address = &[0; 8][..word];
        let kinds = [self.smem_len, self.kind, self.kind_aux, self.visual];
        let padding = &address[4..];
        let tail = [self.mmio_len, self.accel];
        let parts = [
            &self.id,
            address,
            bytes_of(&kinds),
            bytes_of(&self.steps),
            bytes_of(&self.line_length),
            padding,
            address,
            bytes_of(&tail),
            bytes_of(&self.capabilities),
        ];
        parts.concat()
    }
}

/// `fb_cmap`
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
struct ColourMap {
    pub start: u32,
    pub length: u32,
    /// Where the reds, greens, blues and transparencies are.
    pub addresses: [usize; 4],
}

pub fn mode(device: impl AsFd) -> io::Result<Mode> {
    let mut mode = Mode::default();
    // SAFETY: `Mode` is what this request fills.
    unsafe { ioctl(device, GET_MODE, &mut mode) }?;
    Ok(mode)
}

pub fn set_mode(device: impl AsFd, mut mode: Mode) -> io::Result<()> {
    // SAFETY: `Mode` is what this request reads and updates.
    unsafe { ioctl(device, PUT_MODE, &mut mode) }
}

pub fn fixed(device: impl AsFd) -> io::Result<Fixed> {
    let mut fixed = Fixed::default();
    // SAFETY: `Fixed` is what this request fills.
    unsafe { ioctl(device, GET_FIXED, &mut fixed) }?;
    Ok(fixed)
}

pub fn palette(device: impl AsFd) -> io::Result<[[u8; 3]; 256]> {
    let mut channels = [[0_u16; 256]; 3];
    let [red, green, blue] = channels
        .each_mut()
        .map(|channel| channel.as_mut_ptr().expose_provenance());
    let mut map = ColourMap {
        start: 0,
        length: 256,
        addresses: [red, green, blue, 0],
    };
    // SAFETY: each address has room for `length` entries, and the transparencies may be null.
    unsafe { ioctl(device, GET_COLOURS, &mut map) }?;
    Ok(std::array::from_fn(|index| {
        channels
            .each_ref()
            .map(|channel| (channel[index] >> 8) as u8)
    }))
}

/// The number of the framebuffer that a virtual terminal, counted from 1, is drawn on.
pub fn console_map(device: impl AsFd, console: u32) -> io::Result<u32> {
    let mut map = [console, 0];
    // SAFETY: `fb_con2fbmap` is these two integers.
    unsafe { ioctl(device, GET_CONSOLE_MAP, &mut map) }?;
    Ok(map[1])
}

pub fn map_console(device: impl AsFd, console: u32, framebuffer: u32) -> io::Result<()> {
    // SAFETY: `fb_con2fbmap` is these two integers.
    unsafe { ioctl(device, PUT_CONSOLE_MAP, &mut [console, framebuffer]) }
}
