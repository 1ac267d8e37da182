//! Where lcdbridge is installed: under /usr by the package, or under /usr/local by the archive.

use std::path::Path;

/// The archive comes first, because systemd prefers its units to the package's.
pub fn install_prefix() -> &'static str {
    if Path::new("/usr/local/lib/systemd/system/lcdbridge@.service").exists() {
        "/usr/local"
    } else {
        "/usr"
    }
}

/// The program that the units run.
pub fn installed_program() -> String {
    format!("{}/bin/lcdbridge", install_prefix())
}

/// The path of a page of the manual or of an example, such as `docs/lcdproc.md`.
pub fn installed_doc(name: &str) -> String {
    format!("{}/share/doc/lcdbridge/{name}", install_prefix())
}
