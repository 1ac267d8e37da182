//! Which other processes have a file open.

use std::fs;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};

/// Each as `name (pid N)`. Without root, only one's own processes and the holders of locks can be seen.
pub fn holders(path: &Path) -> Vec<String> {
    let Ok(path) = path.canonicalize() else {
        return Vec::new();
    };
    let has_open = |pid: &u32| {
        let descriptors = fs::read_dir(format!("/proc/{pid}/fd"))
            .into_iter()
            .flatten()
            .flatten();
        let files: Vec<PathBuf> = descriptors
            .filter_map(|entry| fs::read_link(entry.path()).ok())
            .collect();
        // An emulator holds both ends of its own pty.
        let is_other_end =
            path.starts_with("/dev/pts") && files.iter().any(|file| file.ends_with("ptmx"));
        files.contains(&path) && !is_other_end
    };
    let processes = fs::read_dir("/proc").into_iter().flatten().flatten();
    let mut pids: Vec<u32> = processes
        .filter_map(|entry| entry.file_name().to_str()?.parse().ok())
        .filter(has_open)
        .collect();
    pids.extend(lock_holder(&path).filter(|pid| !pids.contains(pid)));
    let describe = |pid: u32| {
        format!(
            "{} (pid {pid})",
            process_name(pid as i32).as_deref().unwrap_or("a process")
        )
    };
    pids.into_iter()
        .filter(|&pid| pid != std::process::id())
        .map(describe)
        .collect()
}

/// Whether any process has the device at `path` open or mapped, by whatever name. It takes root to see them all.
pub fn is_device_in_use(path: &Path) -> bool {
    let number = |file: &Path| {
        file.metadata()
            .ok()
            .filter(|file| file.file_type().is_char_device())
            .map(|file| file.rdev())
    };
    let list = |folder: PathBuf| {
        fs::read_dir(folder)
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.path())
    };
    let mut files = list("/proc".into())
        .flat_map(|process| ["fd", "map_files"].map(|kind| process.join(kind)))
        .flat_map(list);
    number(path).is_some_and(|device| files.any(|file| number(&file) == Some(device)))
}

/// What to tell the user, if any process but a bridge has the serial `port` open.
pub fn port_conflict(port: &Path) -> Option<String> {
    let others: Vec<String> = holders(port)
        .into_iter()
        .filter(|holder| !holder.starts_with("lcdbridge "))
        .collect();
    let name = port.display();
    let names = others.join(", ");
    (!others.is_empty()).then(|| {
        format!("{name} is also open in {names}, which steals keys and replies; stop that")
    })
}

/// `None` if the process has gone, or is hidden from us.
pub fn process_name(pid: i32) -> Option<String> {
    fs::read_to_string(format!("/proc/{pid}/comm"))
        .ok()
        .map(|name| name.trim_end().to_owned())
}

pub fn is_running(program: &str) -> bool {
    let mut processes = fs::read_dir("/proc").into_iter().flatten().flatten();
    processes.any(|process| {
        fs::read_to_string(process.path().join("comm")).is_ok_and(|name| name.trim_end() == program)
    })
}

pub fn holders_or_unknown(path: &Path) -> String {
    let holders = holders(path);
    if holders.is_empty() {
        "another process (`lcdbridge doctor` as root names it)".to_owned()
    } else {
        holders.join(", ")
    }
}

fn lock_holder(path: &Path) -> Option<u32> {
    let metadata = path.metadata().ok()?;
    let file = format!(
        "{:02x}:{:02x}:{}",
        libc::major(metadata.dev()),
        libc::minor(metadata.dev()),
        metadata.ino()
    );
    fs::read_to_string("/proc/locks")
        .ok()?
        .lines()
        .find_map(|line| {
            let mut fields = line.split_whitespace().skip(4);
            fields
                .next()
                .filter(|_| fields.next() == Some(&file))?
                .parse()
                .ok()
        })
}
