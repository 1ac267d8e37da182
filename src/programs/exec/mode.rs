//! The video modes that `exec` offers. A request is either set as it was asked or refused.

use nix::errno::Errno;

use crate::frame::Size;
use crate::sys::fbdev::{self, Field, Fixed, Mode};

/// Room for a program that scrolls by panning over many pages.
const LEAST_MEMORY: usize = 1 << 20;
/// Enough for triple buffering.
const PAGES: usize = 3;
const ACTIVATE_MASK: u32 = 15;
const ACTIVATE_TEST: u32 = 2;
const Y_WRAP: u32 = 256;

pub(super) fn memory_size(native: Size) -> usize {
    LEAST_MEMORY.max(native.area() * 4 * PAGES)
}

/// The mode whose memory is laid out as the shm file is.
pub(super) fn native(size: Size) -> Mode {
    let xres = size.width as u32;
    let yres = size.height as u32;
    let mode = Mode {
        xres,
        yres,
        xres_virtual: xres,
        yres_virtual: yres,
        bits_per_pixel: 32,
        ..Mode::default()
    };
    Mode {
        fields: fields_for(&mode),
        ..mode
    }
}

/// Rows are padded to 32 bits.
fn stride(mode: &Mode) -> u64 {
    (u64::from(mode.xres_virtual) * u64::from(mode.bits_per_pixel)).div_ceil(32) * 4
}

pub(super) fn fixed(mode: &Mode, memory_size: usize) -> Fixed {
    Fixed {
        id: *b"lcdbridge\0\0\0\0\0\0\0",
        smem_len: memory_size as u32,
        visual: match mode.bits_per_pixel {
            1 => fbdev::VISUAL_ONE_IS_BLACK,
            8 => fbdev::VISUAL_PALETTE,
            _ => fbdev::VISUAL_TRUE_COLOUR,
        },
        steps: [1, 1, 1, 0],
        line_length: stride(mode) as u32,
        ..Fixed::default()
    }
}

/// The layout of colours that was asked for, if it is a usual one for the depth. Many programs change only the
/// depth, and leave the fields of the old mode behind; they get red in the top bits.
fn fields_for(request: &Mode) -> [Field; 4] {
    let [red, green, blue, alpha] = request.fields.map(|field| (field.offset, field.length));
    let layouts: &[[(u32, u32); 3]] = match request.bits_per_pixel {
        1 => &[[(0, 1); 3]],
        8 => &[[(0, 8); 3]],
        15 => &[[(10, 5), (5, 5), (0, 5)]],
        16 => &[
            [(11, 5), (5, 6), (0, 5)],
            [(0, 5), (5, 6), (11, 5)],
            [(10, 5), (5, 5), (0, 5)],
            [(0, 5), (5, 5), (10, 5)],
        ],
        _ => &[[(16, 8), (8, 8), (0, 8)], [(0, 8), (8, 8), (16, 8)]],
    };
    let [red, green, blue] = *layouts
        .iter()
        .find(|&&layout| layout == [red, green, blue])
        .unwrap_or(&layouts[0]);
    let used = red.1 + green.1 + blue.1;
    let fills_the_rest = alpha.0 == used && used.saturating_add(alpha.1) == request.bits_per_pixel;
    [
        red,
        green,
        blue,
        if fills_the_rest { alpha } else { (0, 0) },
    ]
    .map(|(offset, length)| Field {
        offset,
        length,
        msb_right: 0,
    })
}

/// Whether the request only asks what mode it would give.
pub(super) fn is_test(request: &Mode) -> bool {
    request.activate & ACTIVATE_MASK == ACTIVATE_TEST
}

/// The mode that `request` gives, which is what the program is handed back. The visible size stays that of
/// `current`. Another is refused, but a program that only asks what it would get, as SDL does, is told.
pub(super) fn checked(request: Mode, current: &Mode, memory_size: usize) -> Result<Mode, Errno> {
    let request =
        if is_test(&request) && (request.xres, request.yres) != (current.xres, current.yres) {
            Mode {
                xres: current.xres,
                yres: current.yres,
                xres_virtual: 0,
                yres_virtual: 0,
                ..request
            }
        } else {
            request
        };
    let is_known = matches!(request.bits_per_pixel, 1 | 8 | 15 | 16 | 24 | 32)
        && request.nonstd == 0
        && request.rotate == 0
        && request.grayscale <= 1;
    if !is_known || (request.xres, request.yres) != (current.xres, current.yres) {
        return Err(Errno::EINVAL);
    }
    let wraps = request.vmode & Y_WRAP != 0;
    let mode = Mode {
        xres_virtual: request
            .xres_virtual
            .max(request.xres.saturating_add(request.xoffset)),
        yres_virtual: request
            .yres_virtual
            .max(
                request
                    .yres
                    .saturating_add(if wraps { 0 } else { request.yoffset }),
            ),
        bits_per_pixel: if request.bits_per_pixel == 15 {
            16
        } else {
            request.bits_per_pixel
        },
        fields: fields_for(&request),
        ..request
    };
    if stride(&mode).saturating_mul(mode.yres_virtual.into()) > memory_size as u64 {
        return Err(Errno::ENOMEM);
    }
    panned(mode, &mode)
}

/// `mode` with the offsets of `request`.
pub(super) fn panned(mode: Mode, request: &Mode) -> Result<Mode, Errno> {
    let &Mode {
        xoffset,
        yoffset,
        vmode,
        ..
    } = request;
    let last_row = mode.yres_virtual - if vmode & Y_WRAP != 0 { 1 } else { mode.yres };
    if xoffset > mode.xres_virtual - mode.xres || yoffset > last_row {
        return Err(Errno::EINVAL);
    }
    Ok(Mode {
        xoffset,
        yoffset,
        vmode: mode.vmode & !Y_WRAP | vmode & Y_WRAP,
        ..mode
    })
}
