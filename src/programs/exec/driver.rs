//! The framebuffer ioctls, answered as a kernel driver would answer them.

use std::io;
use std::path::Path;

use bytemuck::{bytes_of, cast_slice, cast_slice_mut};
use nix::errno::Errno;

use super::caller::Caller;
use super::mode;
use super::stand_ins::StandIns;
use super::video_memory::VideoMemory;
use crate::control::ReconnectingClient;
use crate::control::protocol::{Placement, Request, Stay};
use crate::frame::{Palette, Size};
use crate::source::geometry;
use crate::sys::fbdev::{self, Mode};
use crate::sys::seccomp::Call;

/// The ioctls that are trapped. Any other fails as it does on a plain file.
pub(super) const IOCTLS: [u32; 9] = [
    fbdev::GET_MODE,
    fbdev::PUT_MODE,
    fbdev::GET_FIXED,
    fbdev::GET_COLOURS,
    fbdev::PUT_COLOURS,
    fbdev::PAN,
    fbdev::GET_CONSOLE_MAP,
    fbdev::BLANK,
    fbdev::WAIT_FOR_VSYNC,
];

const COLOURS: usize = 256;
const DEEPEST_BLANK: u64 = 4;

/// The reds, greens, blues and transparencies.
type ColourChannels = [[u16; COLOURS]; 4];

pub(super) struct Driver {
    pub(super) memory: VideoMemory,
    pub(super) bridge: ReconnectingClient,
    memory_size: usize,
    mode: Mode,
    colours: ColourChannels,
}

fn palette_of(colours: &ColourChannels) -> Palette {
    std::array::from_fn(|index| std::array::from_fn(|channel| (colours[channel][index] >> 8) as u8))
}

fn errno_of(error: io::Error) -> Errno {
    Errno::from_raw(error.raw_os_error().unwrap_or(libc::EIO))
}

impl Driver {
    pub(super) fn new(
        stand_ins: &StandIns,
        shm: &Path,
        size: Size,
        bridge: ReconnectingClient,
    ) -> io::Result<Self> {
        let mode = mode::native(size);
        let memory_size = mode::memory_size(size);
        let colours = [std::array::from_fn(|index| index as u16 * 0x101); 4];
        stand_ins.describe(&mode, &mode::fixed(&mode, memory_size))?;
        let memory = VideoMemory::open(&stand_ins.device(), shm, size, palette_of(&colours))?;
        Ok(Self {
            memory,
            bridge,
            memory_size,
            mode,
            colours,
        })
    }

    pub(super) fn ioctl(
        &mut self,
        call: &Call,
        caller: &Caller,
        stand_ins: &StandIns,
    ) -> Result<(), Errno> {
        self.memory.grow(self.memory_size).map_err(errno_of)?;
        let argument = call.argument;
        match call.request {
            fbdev::GET_MODE => caller.write(argument, bytes_of(&self.mode)),
            fbdev::GET_FIXED => caller.write(
                argument,
                &mode::fixed(&self.mode, self.memory_size).to_bytes(call.abi.word),
            ),
            fbdev::PUT_MODE => {
                let mode = mode::checked(caller.read(argument)?, &self.mode, self.memory_size)?;
                if !mode::is_test(&mode) {
                    self.set_mode(mode)?;
                    stand_ins
                        .describe(&mode, &mode::fixed(&mode, self.memory_size))
                        .map_err(errno_of)?;
                }
                caller.write(argument, bytes_of(&mode))
            }
            fbdev::PAN => self.set_mode(mode::panned(self.mode, &caller.read(argument)?)?),
            fbdev::GET_COLOURS | fbdev::PUT_COLOURS => self.exchange_colours(call, caller),
            fbdev::GET_CONSOLE_MAP => caller.write(argument.saturating_add(4), bytes_of(&0_u32)),
            fbdev::BLANK if argument > DEEPEST_BLANK => Err(Errno::EINVAL),
            fbdev::BLANK => self.blank(argument != 0),
            // The supervisor holds this answer back until the next refresh.
            fbdev::WAIT_FOR_VSYNC => Ok(()),
            _ => Err(Errno::ENOTTY),
        }
    }

    fn set_mode(&mut self, mode: Mode) -> Result<(), Errno> {
        self.mode = mode;
        self.memory
            .set_geometry(geometry(&mode, &mode::fixed(&mode, self.memory_size)))
            .map_err(errno_of)
    }

    fn blank(&mut self, is_blanked: bool) -> Result<(), Errno> {
        let placement = Placement::front(
            "exec, whose program has blanked the screen",
            Stay::WhileRunning,
        );
        let request = if is_blanked {
            Request::Show {
                dots: Vec::new(),
                placement,
            }
        } else {
            Request::Release
        };
        self.bridge.show(request).map_err(|_| Errno::EIO)
    }

    /// `fb_cmap` is the first entry, the number of entries, and a pointer to each of the four channels.
    fn exchange_colours(&mut self, call: &Call, caller: &Caller) -> Result<(), Errno> {
        let [start, length]: [u32; 2] = caller.read(call.argument)?;
        let entries = start as usize..start.saturating_add(length) as usize;
        for (index, channel) in self.colours.iter_mut().enumerate() {
            let mut pointer = [0; 8];
            caller.read_into(
                call.argument
                    .saturating_add((8 + index * call.abi.word) as u64),
                &mut pointer[..call.abi.word],
            )?;
            let levels = channel.get_mut(entries.clone()).ok_or(Errno::EINVAL)?;
            match u64::from_le_bytes(pointer) {
                0 => {}
                address if call.request == fbdev::PUT_COLOURS => {
                    caller.read_into(address, cast_slice_mut(levels))?;
                }
                address => caller.write(address, cast_slice(levels))?,
            }
        }
        if call.request == fbdev::PUT_COLOURS {
            self.memory.set_palette(palette_of(&self.colours));
        }
        self.memory.sync().map_err(errno_of)
    }
}
