//! An open framebuffer device, for changing its mode and moving the console.

use std::fs::File;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};

use crate::failure::{Context, Kind, Result};
use crate::files::holders_or_unknown;
use crate::frame::Size;
use crate::sys::fbdev::{self, Mode};

const ACTIVATE_ON_ALL_TERMINALS: u32 = 64;

pub(super) struct FbDevice {
    pub(super) file: File,
    pub(super) path: PathBuf,
    /// The N of /dev/fbN.
    pub(super) number: u32,
}

impl FbDevice {
    pub(super) fn open(path: &Path) -> Result<Self> {
        let name = path.display();
        let doing = format_args!("cannot open {name} (is it there, and are we in its group?)");
        let file = File::open(path).or_fail(Kind::Unavailable, doing)?;
        fbdev::fixed(&file).or_fail(
            Kind::Settings,
            format_args!("{name} is not a framebuffer; check `source`"),
        )?;
        let number = libc::minor(file.metadata().or_fail(Kind::Io, name)?.rdev());
        Ok(Self {
            file,
            path: path.to_owned(),
            number,
        })
    }

    /// Keeps other bridges from taking this framebuffer while it is open.
    pub(super) fn lock(&self) -> Result<()> {
        self.file.try_lock().map_err(|_| {
            let name = self.path.display();
let holder = holders_or_unknown(&self.path);
            Kind::Busy.because(format!("{name} is in use by {holder}; stop that, or share it with `source = \"fbdev:{name}\"` and `region`"))
        })
    }

    /// Makes the picture black.
    pub(super) fn wipe(&self) {
        let wipe = || {
            let length = fbdev::fixed(&self.file)?.line_length as usize
                * fbdev::mode(&self.file)?.yres_virtual as usize;
            File::options()
                .write(true)
                .open(&self.path)?
                .write_all_at(&vec![0; length], 0)
        };
        if let Err(error) = wipe() {
            log::warn!("cannot clear {}: {error}", self.path.display());
        }
    }

    /// Sets `size` at 32 bits a pixel. If that is a change, returns the mode that puts it back.
    pub(super) fn set_size(&self, size: Size) -> Result<Option<Mode>> {
        let doing = format!(
            "cannot set {} to {size}; choose another `screen-size`",
            self.path.display()
        );
        let old = fbdev::mode(&self.file).or_fail(Kind::Io, &doing)?;
        let xres = size.width as u32;
        let yres = size.height as u32;
        if (old.xres, old.yres, old.bits_per_pixel) == (xres, yres, 32) {
            return Ok(None);
        }
        let activate = fbdev::ACTIVATE_EVEN_IF_UNCHANGED | ACTIVATE_ON_ALL_TERMINALS;
        // A DRM device keeps its stride and its layout of channels, and refuses to be told otherwise.
        let fields = if old.bits_per_pixel == 32 {
            old.fields
        } else {
            Default::default()
        };
        let new = Mode {
            xres,
            yres,
            xres_virtual: xres,
            yres_virtual: yres,
            xoffset: 0,
            yoffset: 0,
            bits_per_pixel: 32,
            fields,
            activate,
            ..old
        };
        fbdev::set_mode(&self.file, new).or_fail(Kind::Settings, &doing)?;
        Ok(Some(Mode { activate, ..old }))
    }
}
