//! The framebuffer ioctls, answered as by a driver that has one mode.

use bytemuck::{bytes_of, cast_slice, cast_slice_mut};
use nix::errno::Errno;

use super::caller::{Caller, Reply};
use crate::control::ReconnectingClient;
use crate::control::protocol::{Placement, Request};
use crate::frame::Size;
use crate::sys::fbdev::{self, ColourMap, Field, Fixed, Mode};
use crate::sys::seccomp::Answer;

const COLOURS: usize = 256;
const DEEPEST_BLANK: u64 = 4;

pub(super) struct Driver {
    mode: Mode,
    fixed: Fixed,
    /// Kept for programs that read it back; in true colour it changes nothing.
    colours: [[u16; COLOURS]; 4],
    pub(super) bridge: ReconnectingClient,
}

impl Driver {
    pub(super) fn new(size: Size, bridge: ReconnectingClient) -> Self {
        let (xres, yres) = (size.width as u32, size.height as u32);
        let fields =
            [(16, 8), (8, 8), (0, 8), (0, 0)].map(|(offset, length)| Field { offset, length, msb_right: 0 });
        let mode = Mode {
            xres,
            yres,
            xres_virtual: xres,
            yres_virtual: yres,
            bits_per_pixel: 32,
            fields,
            ..Mode::default()
        };
        let fixed = Fixed {
            id: *b"lcdbridge\0\0\0\0\0\0\0",
            smem_len: xres * yres * 4,
            visual: fbdev::VISUAL_TRUE_COLOUR,
            line_length: xres * 4,
            ..Fixed::default()
        };
        Self { mode, fixed, colours: [std::array::from_fn(|index| index as u16 * 0x101); 4], bridge }
    }

    pub(super) fn ioctl(&mut self, request: u32, argument: u64, caller: &Caller) -> Result<Reply, Errno> {
        match request {
            // Asked for another mode, such a driver succeeds and hands back the one that it has.
            fbdev::GET_MODE | fbdev::PUT_MODE => caller.write(argument, bytes_of(&self.mode))?,
            fbdev::GET_FIXED => caller.write(argument, bytes_of(&self.fixed))?,
            fbdev::PAN => {
                let Mode { xoffset: 0, yoffset: 0, .. } = caller.read(argument)? else {
                    return Err(Errno::EINVAL);
                };
            }
            fbdev::GET_COLOURS | fbdev::PUT_COLOURS => {
                self.exchange_colours(request == fbdev::PUT_COLOURS, caller.read(argument)?, caller)?
            }
            fbdev::GET_CONSOLE_MAP => caller.write(argument.saturating_add(4), bytes_of(&0_u32))?,
            fbdev::BLANK if argument > DEEPEST_BLANK => return Err(Errno::EINVAL),
            fbdev::BLANK => {
                // The program need not know if the bridge refuses.
                let _ = self.bridge.show(if argument == 0 {
                    Request::Release
                } else {
                    Request::Show { dots: Vec::new(), placement: Placement::front("exec", false) }
                });
            }
            fbdev::WAIT_FOR_VSYNC => return Ok(Reply::AtVsync),
            _ => return Err(Errno::ENOTTY),
        }
        Ok(Reply::Now(Answer::Returns(0)))
    }

    fn exchange_colours(&mut self, is_put: bool, map: ColourMap, caller: &Caller) -> Result<(), Errno> {
        let entries = map.start as usize..map.start.saturating_add(map.length) as usize;
        for (channel, address) in
            self.colours.iter_mut().zip(map.addresses).filter(|(_, address)| *address != 0)
        {
            let levels = channel.get_mut(entries.clone()).ok_or(Errno::EINVAL)?;
            if is_put {
                caller.read_into(address as u64, cast_slice_mut(levels))?
            } else {
                caller.write(address as u64, cast_slice(levels))?
            }
        }
        Ok(())
    }
}
