//! Which other processes have a file open.

use std::fmt;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use super::device::device_number;
use super::folder::entries;

/// A process that has a file open.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Holder {
    pub pid: i32,
    /// `None` if the process has gone, or is hidden from us.
    pub name: Option<String>,
}

/// The programs that call for advice of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KnownProgram {
    Bridge,
    Lcdd,
    Getty,
    Brltty,
    ModemManager,
}

impl Holder {
    pub fn of(pid: i32) -> Self {
        Self {
            pid,
            name: process_name(pid),
        }
    }

    pub fn program(&self) -> Option<KnownProgram> {
        let own_name: Option<String> = process_name(std::process::id() as i32);
        match self.name.as_deref()? {
            "lcdbridge" => Some(KnownProgram::Bridge),
            // The program's file may have been renamed.
            _ if self.name == own_name => Some(KnownProgram::Bridge),
            "LCDd" => Some(KnownProgram::Lcdd),
            // agetty, mgetty and mingetty are all in use.
            name if name.contains("getty") => Some(KnownProgram::Getty),
            name if name.contains("brltty") => Some(KnownProgram::Brltty),
            "ModemManager" => Some(KnownProgram::ModemManager),
            _ => None,
        }
    }

    pub fn is(&self, program: KnownProgram) -> bool {
        self.program() == Some(program)
    }
}

impl fmt::Display for Holder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.name.as_deref().unwrap_or("a process");
        write!(f, "{name} (pid {})", self.pid)
    }
}

/// The holders, parted by commas.
pub fn list_holders(holders: &[Holder]) -> String {
    let names: Vec<String> = holders.iter().map(Holder::to_string).collect();
    names.join(", ")
}

pub fn processes() -> impl Iterator<Item = i32> {
    entries("/proc").filter_map(|folder| folder.file_name()?.to_str()?.parse().ok())
}

fn has_open(pid: i32, path: &Path) -> bool {
    let files = || entries(format!("/proc/{pid}/fd")).filter_map(|link| fs::read_link(link).ok());
    // An emulator holds both ends of its own pty.
    let is_other_end =
        || path.starts_with("/dev/pts") && files().any(|file| file.ends_with("ptmx"));
    files().any(|file| file == path) && !is_other_end()
}

fn parent_of(pid: i32) -> Option<u32> {
    let status: String = fs::read_to_string(format!("/proc/{pid}/status")).ok()?;
    let parent: &str = status.lines().find_map(|line| line.strip_prefix("PPid:"))?;
    parent.trim().parse().ok()
}

/// The process, if it has `path` open. A child has all of its parent's files from its fork until it starts its
/// program, and that does not count.
fn lasting_holder(pid: i32, path: &Path) -> Option<Holder> {
    if !has_open(pid, path) || parent_of(pid) == Some(std::process::id()) {
        return None;
    }
    let holder = Holder::of(pid);
    // Another bridge's child may have started its program, and so changed its name, since the first look.
    has_open(pid, path).then_some(holder)
}

/// Without root, only one's own processes and the holders of locks can be seen.
pub fn holders(path: &Path) -> Vec<Holder> {
    let Ok(path) = path.canonicalize() else {
        return Vec::new();
    };
    let mut holders: Vec<Holder> = processes()
        .filter_map(|pid| lasting_holder(pid, &path))
        .collect();
    if let Some(pid) = lock_holder(&path)
        && holders.iter().all(|holder| holder.pid != pid)
    {
        holders.push(Holder::of(pid));
    }
    holders.retain(|holder| holder.pid != std::process::id() as i32);
    holders
}

/// The holders other than bridges.
pub fn foreign_holders(path: &Path) -> Vec<Holder> {
    let mut holders = holders(path);
    holders.retain(|holder| !holder.is(KnownProgram::Bridge));
    holders
}

/// Whether any process has the device at `path` open or mapped, by whatever name. It takes root to see them all.
pub fn is_device_in_use(path: &Path) -> bool {
    let Some(device) = device_number(path) else {
        return false;
    };
    processes().any(|pid| {
        let open = entries(format!("/proc/{pid}/fd"));
        let mapped = entries(format!("/proc/{pid}/map_files"));
        open.chain(mapped)
            .any(|file| device_number(&file) == Some(device))
    })
}

/// What to tell the user, if any process but a bridge has the serial `port` open.
pub fn port_conflict(port: &Path) -> Option<String> {
    let others = foreign_holders(port);
    if others.is_empty() {
        return None;
    }
    Some(format!(
        "{} is also open in {}, which steals keys and replies; stop that",
        port.display(),
        list_holders(&others)
    ))
}

/// `None` if the process has gone, or is hidden from us.
pub fn process_name(pid: i32) -> Option<String> {
    let name = fs::read_to_string(format!("/proc/{pid}/comm")).ok()?;
    Some(name.trim_end().to_owned())
}

pub fn is_running(program: KnownProgram) -> bool {
    processes().any(|pid| Holder::of(pid).is(program))
}

pub fn holders_or_unknown(path: &Path) -> String {
    let holders = holders(path);
    if holders.is_empty() {
        "another process (`lcdbridge doctor` as root names it)".to_owned()
    } else {
        list_holders(&holders)
    }
}

fn lock_holder(path: &Path) -> Option<i32> {
    let metadata = path.metadata().ok()?;
    let file = format!(
        "{:02x}:{:02x}:{}",
        libc::major(metadata.dev()),
        libc::minor(metadata.dev()),
        metadata.ino()
    );
    let locks = fs::read_to_string("/proc/locks").ok()?;
    locks.lines().find_map(|line| {
        let fields: Vec<&str> = line.split_whitespace().collect();
        match fields[..] {
            [_, _, _, _, pid, locked, ..] if locked == file => pid.parse().ok(),
            _ => None,
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_child_that_is_being_started_holds_nothing() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let starter = std::thread::spawn(|| {
            for _ in 0..1000 {
                std::process::Command::new("true").status().unwrap();
            }
        });
        while !starter.is_finished() {
            assert_eq!(holders(file.path()), []);
        }
        starter.join().unwrap();
    }
}
