//! Care with the file system: safe places for our own files, and who else has a device open.

mod device;
mod holders;
mod place;

pub use device::sysfs_folder;
pub use holders::{holders, holders_or_unknown, process_name};
pub use place::Place;
