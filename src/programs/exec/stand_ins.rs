//! A temporary folder with the files that stand in for the framebuffer's device node, sysfs folder and /proc/fb.

use std::fs::{self, File, Permissions};
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::path::{Path, PathBuf};

use tempfile::{Builder, TempDir, TempPath};

use crate::files::sysfs_folder;
use crate::sys::fbdev::{Fixed, Mode};

pub(super) const DEVICE: &str = "/dev/fb0";
pub(super) const SYSFS: &str = "/sys/class/graphics/fb0";
pub(super) const PROC: &str = "/proc/fb";

const PREFIX: &str = "lcdbridge-exec-";

/// Video memory goes here, so that it is not written back to a disk, which may be an SD card.
const IN_MEMORY: &str = "/dev/shm";

enum Device {
    /// A framebuffer of the kernel's, other than /dev/fb0.
    Real(PathBuf),
    /// The program's video memory. logind removes the name when its user logs out, so it is also held open.
    Memory { name: TempPath, file: File },
}

/// Nothing is ever mounted inside the folder, so removing it cannot reach other files.
pub(super) struct StandIns {
    device: Device,
    /// The names by which the program reaches the device.
    pub(super) device_names: Vec<PathBuf>,
    folder: TempDir,
    /// systemd-tmpfiles leaves a locked folder alone, however old it is.
    _lock: File,
}

impl StandIns {
    fn new(name: &str, device: Device) -> io::Result<Self> {
        let create = |parent: &Path| Builder::new().prefix(PREFIX).tempdir_in(parent);
        let folder = create(&std::env::temp_dir()).or_else(|_| create(IN_MEMORY.as_ref()))?;
        fs::set_permissions(folder.path(), Permissions::from_mode(0o755))?;
        let lock = File::open(folder.path())?;
        let _ = lock.try_lock_shared();
        let stand_ins = Self {
            device,
            device_names: vec![DEVICE.into()],
            folder,
            _lock: lock,
        };

        let real = fs::read_to_string(PROC).unwrap_or_default();
        let others: String = real
            .split_inclusive('\n')
            .filter(|line| !line.starts_with("0 "))
            .collect();
        write_read_only(&stand_ins.proc_file(), &format!("0 {name}\n{others}"))?;
        make_folder(&stand_ins.graphics_class())?;
        Ok(stand_ins)
    }

    /// A path to the device that works now.
    pub(super) fn device(&self) -> PathBuf {
        match &self.device {
            Device::Real(path) => path.clone(),
            Device::Memory { name, file } if file.metadata().is_ok_and(|file| file.nlink() > 0) => {
                name.to_path_buf()
            }
            Device::Memory { file, .. } => {
                format!("/proc/{}/fd/{}", std::process::id(), file.as_raw_fd()).into()
            }
        }
    }

    /// For a framebuffer of the kernel's, which describes itself.
    pub(super) fn for_device(device: &Path) -> io::Result<Self> {
        let real = sysfs_folder(device)
            .ok_or(io::ErrorKind::NotFound)?
            .canonicalize()?;
        let stand_ins = Self::new(
            fs::read_to_string(real.join("name"))?.trim_end(),
            Device::Real(device.to_owned()),
        )?;
        symlink(real, stand_ins.sysfs_link())?;
        Ok(stand_ins)
    }

    /// The video memory is open to the same users as `shm` is, in case the program changes its user.
    pub(super) fn for_shm(shm: &Path) -> io::Result<Self> {
        let metadata = shm.metadata()?;
        let create = |parent: &Path| Builder::new().prefix(PREFIX).tempfile_in(parent);
        let name = create(IN_MEMORY.as_ref())
            .or_else(|_| create(&std::env::temp_dir()))?
            .into_temp_path();
        // For reading only: a descriptor for writing would look like a program that has it mapped.
        let memory = File::open(&name)?;
        let has_group = std::os::unix::fs::fchown(&memory, None, Some(metadata.gid())).is_ok();
        let shared_bits = if has_group { 0o066 } else { 0o006 };
        memory.set_permissions(Permissions::from_mode(
            0o600 | (metadata.mode() & shared_bits),
        ))?;
        let stand_ins = Self::new("lcdbridge", Device::Memory { name, file: memory })?;

        // Xorg follows these two links to make sure that the device is not a PCI card's.
        let attributes = stand_ins.attributes();
        make_folder(&attributes)?;
        make_folder(&attributes.join("device"))?;
        symlink("/sys/bus/platform", attributes.join("device/subsystem"))?;
        symlink(&attributes, stand_ins.sysfs_link())?;
        Ok(stand_ins)
    }

    fn attributes(&self) -> PathBuf {
        self.folder.path().join("attributes")
    }

    pub(super) fn graphics_class(&self) -> PathBuf {
        self.folder.path().join("graphics")
    }

    /// A symbolic link, as each entry of /sys/class/graphics is.
    pub(super) fn sysfs_link(&self) -> PathBuf {
        self.graphics_class().join("fb0")
    }

    pub(super) fn proc_file(&self) -> PathBuf {
        self.folder.path().join("proc-fb")
    }

    /// Writes the attributes that describe the mode.
    pub(super) fn describe(&self, mode: &Mode, fixed: &Fixed) -> io::Result<()> {
        let mode_name = format!("U:{}x{}p-60", mode.xres, mode.yres);
        let attributes = [
            ("name", "lcdbridge".to_owned()),
            ("dev", "29:0".to_owned()),
            (
                "virtual_size",
                format!("{},{}", mode.xres_virtual, mode.yres_virtual),
            ),
            ("bits_per_pixel", mode.bits_per_pixel.to_string()),
            ("stride", fixed.line_length.to_string()),
            ("modes", mode_name.clone()),
            ("mode", mode_name),
            ("rotate", "0".to_owned()),
        ];
        for (name, value) in &attributes {
            write_read_only(&self.attributes().join(name), &format!("{value}\n"))?;
        }
        Ok(())
    }
}

/// Readable by all, whatever the umask.
fn make_folder(path: &Path) -> io::Result<()> {
    fs::create_dir(path)?;
    fs::set_permissions(path, Permissions::from_mode(0o755))
}

/// By rename, so that a reader never finds the file empty.
fn write_read_only(path: &Path, text: &str) -> io::Result<()> {
    // Some programs set their mode for every frame, and the folder may be on a disk.
    if fs::read_to_string(path).is_ok_and(|old| old == text) {
        return Ok(());
    }
    let new = path.with_extension("new");
    fs::write(&new, text)?;
    fs::set_permissions(&new, Permissions::from_mode(0o444))?;
    fs::rename(new, path)
}
