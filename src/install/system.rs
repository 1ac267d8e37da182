//! Changing the system as root: running its tools, and writing its files.

use std::fs;
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

use crate::failure::{Context, Kind, Result};
use crate::output::say;

pub(super) fn require_root(command: &str) -> Result<()> {
    if nix::unistd::geteuid().is_root() {
        Ok(())
    } else {
        Err(Kind::Permission.because(format!("{command} writes to /etc; run it as root")))
    }
}

/// Returns what the program printed.
pub(super) fn call(program: &str, arguments: &[&str]) -> Result<String> {
    let line = format!("`{program} {}`", arguments.join(" "));
    let output = Command::new(program)
        .args(arguments)
        .output()
        .or_fail(Kind::Unavailable, format_args!("cannot run {line}"))?;
    if !output.status.success() {
        return Err(Kind::System.because(format!(
            "{line} failed: {}",
            String::from_utf8_lossy(&output.stderr).trim()
        )));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// Writes all of it or none.
pub(super) fn write(path: &Path, text: &str) -> Result<()> {
    let write = || -> std::io::Result<()> {
        let folder = path.parent().unwrap_or(Path::new("/"));
        fs::create_dir_all(folder)?;
        let mut file = tempfile::NamedTempFile::new_in(folder)?;
        file.write_all(text.as_bytes())?;
        file.as_file()
            .set_permissions(fs::Permissions::from_mode(0o644))?;
        file.persist(path)?.sync_all()
    };
    write().or_fail(
        Kind::CannotCreate,
        format_args!("cannot write {}", path.display()),
    )?;
    say(format_args!("Wrote {}", path.display()));
    Ok(())
}
