//! Helpers for files and device nodes: creating ours safely, and finding out who else has one open.

mod device;
mod folder;
mod holders;
mod pinned_path;
mod prefix;
mod ready;
mod replace;
mod terminal;

pub use device::{device_number, sysfs_folder};
pub use folder::{attribute, entries, make_public_folder};
pub use holders::{
    Holder, KnownProgram, foreign_holders, holders, holders_or_unknown, is_device_in_use,
    is_running, list_holders, port_conflict, process_name, processes,
};
pub use pinned_path::{PinnedPath, locate};
pub use prefix::{install_prefix, installed_doc, installed_program};
pub use ready::is_ready;
pub use replace::replace_file;
pub use terminal::terminal_in_use;
