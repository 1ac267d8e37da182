//! Where namespaces are refused: stops each call that names a path, and points those that name the framebuffer
//! at its stand-in. The kernel still carries out every call itself, so no other file gets a wrong answer.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};

use nix::errno::Errno;
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use super::caller::Caller;
use super::stand_ins::{DEVICE, PROC, SYSFS, StandIns};
use crate::sys::abi::{Abi, PathUse};
use crate::sys::ptrace::{Stop, SystemCall, Thread};

const FRAMEBUFFER_MAJOR: u32 = 29;
/// A function may keep data this far below the stack pointer.
const RED_ZONE: u64 = 128;

/// A register that was changed for a call, and that the program expects to find unchanged after it.
struct Saved {
    abi: &'static Abi,
    register: usize,
    value: u64,
}

pub(super) struct Tracer {
    saved: HashMap<Thread, Saved>,
    /// The program's standard error, for as long as its first process runs.
    pub(super) stderr: Option<File>,
}

impl Tracer {
    pub(super) fn new() -> Self {
        let stderr = io::stderr().as_fd().try_clone_to_owned();
        Self {
            saved: HashMap::new(),
            stderr: stderr.ok().map(File::from),
        }
    }

    fn kill(&mut self, thread: Thread) {
        if let Some(mut stderr) = self.stderr.take() {
            let _ = stderr.write_all(
            b"lcdbridge: a process was killed, because its file accesses cannot be read and it \
              might have drawn on the machine's own framebuffer; make its program file \
              readable, or allow user namespaces\n",
        );
        }
        let _ = kill(Pid::from_raw(thread.0 as i32), Signal::SIGKILL);
    }

    pub(super) fn handle(&mut self, thread: Thread, stop: Stop, stand_ins: &StandIns) {
        match (stop, self.saved.remove(&thread)) {
            (Stop::CallExit, Some(saved)) => {
                let _ = thread.set_register(saved.abi, saved.register, saved.value);
            }
            (Stop::CallEntry, _) => {
                let redirected = match thread.system_call() {
                    Ok(call) => redirect(thread, &call, stand_ins),
                    Err(error) if error.raw_os_error() == Some(libc::ESRCH) => Ok(None),
                    Err(_) => Err(Errno::EPERM),
                };
                match redirected {
                    Ok(None) => {}
                    Ok(Some(saved)) => {
                        self.saved.insert(thread, saved);
                        return thread.resume_until_call_exit();
                    }
                    Err(_) if Path::new(DEVICE).exists() => self.kill(thread),
                    Err(_) => {}
                }
            }
            _ => {}
        }
        thread.resume(stop);
    }
}

/// It is an error if the call may name the framebuffer, but cannot be read or changed.
fn redirect(
    thread: Thread,
    call: &SystemCall,
    stand_ins: &StandIns,
) -> Result<Option<Saved>, Errno> {
    // A 32-bit tracer cannot reach a 64-bit program's registers.
    if call.abi.word > size_of::<usize>() {
        return Err(Errno::EPERM);
    }
    let Some((index, usage)) = call.abi.path_argument(call.number) else {
        return Ok(None);
    };
    let caller = Caller::new(thread.0);
    let mut bytes = [0; libc::PATH_MAX as usize];
    let length = match caller.read_some(call.arguments[index], &mut bytes) {
        Err(Errno::EFAULT | Errno::ESRCH) => return Ok(None),
        length => length?,
    };
    let path = Path::new(OsStr::from_bytes(
        bytes[..length]
            .split(|&byte| byte == 0)
            .next()
            .unwrap_or_default(),
    ));
    let start = match call.arguments[0] as i32 {
        directory if index == 1 && directory != libc::AT_FDCWD => {
            format!("/proc/{}/fd/{directory}", thread.0)
        }
        _ => format!("/proc/{}/cwd", thread.0),
    };
    let Some(replacement) = replacement(path, Path::new(&start), usage, stand_ins) else {
        return Ok(None);
    };

    let replacement = [replacement.as_os_str().as_bytes(), &[0]].concat();
    let address = call
        .stack_pointer
        .saturating_sub(RED_ZONE + replacement.len() as u64);
    let register = call.abi.argument_registers[index];
    caller.write(address, &replacement)?;
    thread
        .set_register(call.abi, register, address)
        .map_err(|_| Errno::EPERM)?;
    Ok((register != call.abi.result_register).then_some(Saved {
        abi: call.abi,
        register,
        value: call.arguments[index],
    }))
}

/// `start` is the directory from which a relative `path` starts.
fn replacement(path: &Path, start: &Path, usage: PathUse, stand_ins: &StandIns) -> Option<PathBuf> {
    let name = path.file_name()?;
    let is_named = |ours: &Path| {
        ours.file_name() == Some(name)
            && (path == ours
                || start
                    .join(path)
                    .parent()
                    .and_then(|folder| folder.canonicalize().ok())
                    .as_deref()
                    == ours.parent())
    };
    // Any other name for the machine's own first framebuffer, such as a link to it, is ours too.
    let is_real = || {
        let real = start.join(path).metadata();
        real.is_ok_and(|real| {
            real.file_type().is_char_device() && real.rdev() == libc::makedev(FRAMEBUFFER_MAJOR, 0)
        })
    };
    if stand_ins.device_names.iter().any(|ours| is_named(ours))
        || (usage == PathUse::Open && is_real())
    {
        // To `stat`, it should look like the character device that it stands for.
        let is_disguised = usage == PathUse::Stat && stand_ins.device().is_file();
        return Some(if is_disguised {
            "/dev/zero".into()
        } else {
            stand_ins.device()
        });
    }
    let class = Path::new(SYSFS).parent()?;
    match path.strip_prefix(SYSFS) {
        Ok(rest) if rest != Path::new("") => Some(stand_ins.sysfs_link().join(rest)),
        _ if is_named(Path::new(SYSFS)) => Some(stand_ins.sysfs_link()),
        _ if is_named(Path::new(PROC)) => Some(stand_ins.proc_file()),
        _ => (path == class && !class.exists()).then(|| stand_ins.graphics_class()),
    }
}
