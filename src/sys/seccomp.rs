//! Seccomp user notification: another process's system calls, answered by this one.

use std::io::{self, IoSliceMut};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, FromRawFd, OwnedFd, RawFd};
use std::os::unix::net::UnixDatagram;
use std::os::unix::process::CommandExt;
use std::process::Command;

use libc::{c_long, sock_filter};
use nix::errno::Errno;
use nix::sys::socket::{ControlMessageOwned, MsgFlags, recvmsg};

use super::ioctl;

const RECEIVE: u32 = 0xc050_2100;
const SEND: u32 = 0xc018_2101;
const IS_VALID: u32 = 0x4008_2102;
const ADD_DESCRIPTOR: u32 = 0x4018_2103;

/// The audit number of this processor's own system calls, where the layout of `stat` is known to match.
const ARCHITECTURE: Option<u32> = if cfg!(target_arch = "x86_64") {
    Some(0xc000_003e)
} else if cfg!(target_arch = "aarch64") {
    Some(0xc000_00b7)
} else {
    None
};

/// Where `seccomp_data` keeps the call's number, its architecture, and the low half of its second argument.
const NUMBER: u32 = 0;
const ARCH: u32 = 4;
const SECOND_ARGUMENT: u32 = 24;

/// Traps the `calls`, and the ioctls whose type byte is `ioctl_type`.
fn filter(architecture: u32, calls: &[c_long], ioctl_type: u8) -> Vec<sock_filter> {
    let step = |code: u32, k: u32, jt: usize, jf: usize| sock_filter {
        code: code as u16,
        jt: jt as u8,
        jf: jf as u8,
        k,
    };
    let load = |offset: u32| step(libc::BPF_LD | libc::BPF_W | libc::BPF_ABS, offset, 0, 0);
    let skip = |value: u32, if_equal: usize, if_not: usize| {
        step(libc::BPF_JMP | libc::BPF_JEQ, value, if_equal, if_not)
    };
    let mut program = vec![load(ARCH), skip(architecture, 0, calls.len() + 5), load(NUMBER)];
    program
        .extend(calls.iter().enumerate().map(|(index, &call)| skip(call as u32, calls.len() - index + 4, 0)));
    program.extend([
        skip(libc::SYS_ioctl as u32, 0, 3),
        load(SECOND_ARGUMENT),
        step(libc::BPF_ALU | libc::BPF_AND, 0xff00, 0, 0),
        skip(u32::from(ioctl_type) << 8, 1, 0),
        step(libc::BPF_RET, libc::SECCOMP_RET_ALLOW, 0, 0),
        step(libc::BPF_RET, libc::SECCOMP_RET_USER_NOTIF, 0, 0),
    ]);
    program
}

/// Installs the filter on this thread. Allocates nothing.
fn install(program: &[sock_filter]) -> io::Result<RawFd> {
    let header = libc::sock_fprog { len: program.len() as u16, filter: program.as_ptr().cast_mut() };
    let attempt = |flags: libc::c_ulong| {
        // SAFETY: `header` describes `program`, which the kernel copies.
        Errno::result(unsafe {
            libc::syscall(libc::SYS_seccomp, libc::SECCOMP_SET_MODE_FILTER, flags, &raw const header)
        })
    };
    // From Linux 5.19, a signal need not interrupt a call that we are already answering.
    let mut flags = libc::SECCOMP_FILTER_FLAG_NEW_LISTENER | libc::SECCOMP_FILTER_FLAG_WAIT_KILLABLE_RECV;
    let mut result = attempt(flags);
    if result == Err(Errno::EINVAL) {
        flags = libc::SECCOMP_FILTER_FLAG_NEW_LISTENER;
        result = attempt(flags);
    }
    if result == Err(Errno::EACCES) {
        nix::sys::prctl::set_no_new_privs()?;
        result = attempt(flags);
    }
    Ok(result? as RawFd)
}

/// Sends a descriptor over a socket. Allocates nothing.
fn pass(socket: RawFd, descriptor: RawFd) -> io::Result<()> {
    let mut control = [0_u64; 4];
    // SAFETY: `control` is aligned and large enough for one header with one descriptor.
    unsafe {
        let mut message: libc::msghdr = std::mem::zeroed();
        message.msg_control = control.as_mut_ptr().cast();
        message.msg_controllen = libc::CMSG_SPACE(4) as _;
        let header = libc::CMSG_FIRSTHDR(&raw const message);
        ((*header).cmsg_level, (*header).cmsg_type) = (libc::SOL_SOCKET, libc::SCM_RIGHTS);
        (*header).cmsg_len = libc::CMSG_LEN(4) as _;
        libc::CMSG_DATA(header).cast::<RawFd>().write_unaligned(descriptor);
        super::checked(libc::sendmsg(socket, &raw const message, 0) as libc::c_int).map(drop)
    }
}

/// Where the listener of a filtered command turns up once it has been spawned.
pub struct Pending(UnixDatagram);

pub fn trap(command: &mut Command, calls: &[c_long], ioctl_type: u8) -> io::Result<Pending> {
    let program = filter(ARCHITECTURE.ok_or(io::ErrorKind::Unsupported)?, calls, ioctl_type);
    let (ours, theirs) = UnixDatagram::pair()?;
    // SAFETY: the closure makes only system calls.
    unsafe { command.pre_exec(move || pass(theirs.as_raw_fd(), install(&program)?)) };
    Ok(Pending(ours))
}

impl Pending {
    /// Fails if the child never got as far as installing its filter.
    pub fn listener(self) -> io::Result<Listener> {
        let (mut space, mut nothing) = (nix::cmsg_space!(RawFd), [IoSliceMut::new(&mut [])]);
        let flags = MsgFlags::MSG_DONTWAIT | MsgFlags::MSG_CMSG_CLOEXEC;
        let message = recvmsg::<()>(self.0.as_raw_fd(), &mut nothing, Some(&mut space), flags)?;
        match message.cmsgs()?.next() {
            Some(ControlMessageOwned::ScmRights(fds)) if fds.len() == 1 => {
                // SAFETY: the kernel has just made this descriptor for us.
                Ok(Listener(unsafe { OwnedFd::from_raw_fd(fds[0]) }))
            }
            _ => Err(io::ErrorKind::InvalidData.into()),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Call {
    id: u64,
    pub thread: u32,
    pub number: c_long,
    pub arguments: [u64; 6],
}

#[derive(Debug)]
pub enum Answer {
    /// The kernel carries the call out as if we were not here.
    Untouched,
    Returns(i64),
    Failure(Errno),
    /// The call returns a copy of this descriptor.
    Descriptor {
        file: OwnedFd,
        close_on_exec: bool,
    },
}

pub struct Listener(OwnedFd);

impl AsFd for Listener {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

impl Listener {
    pub fn receive(&self) -> io::Result<Call> {
        // SAFETY: `seccomp_notif` is plain integers, must be zeroed, and is what this request fills.
        let notice = unsafe {
            let mut notice: libc::seccomp_notif = std::mem::zeroed();
            ioctl(self, RECEIVE, &mut notice).map(|()| notice)
        }?;
        Ok(Call {
            id: notice.id,
            thread: notice.pid,
            number: notice.data.nr.into(),
            arguments: notice.data.args,
        })
    }

    /// Whether the caller still waits, so that its number is not yet another process's.
    pub fn is_waiting(&self, call: &Call) -> bool {
        // SAFETY: this request reads a 64-bit id.
        unsafe { ioctl(self, IS_VALID, &mut { call.id }) }.is_ok()
    }

    pub fn answer(&self, call: &Call, answer: Answer) -> io::Result<()> {
        let (val, error, flags) = match answer {
            Answer::Untouched => (0, 0, libc::SECCOMP_USER_NOTIF_FLAG_CONTINUE as u32),
            Answer::Returns(value) => (value, 0, 0),
            Answer::Failure(errno) => (0, -(errno as i32), 0),
            Answer::Descriptor { file, close_on_exec } => match self.add(call, &file, close_on_exec) {
                Ok(number) => (number.into(), 0, 0),
                Err(errno) => (0, -(errno as i32), 0),
            },
        };
        // SAFETY: this request reads a `seccomp_notif_resp`.
        unsafe { ioctl(self, SEND, &mut libc::seccomp_notif_resp { id: call.id, val, error, flags }) }
    }

    fn add(&self, call: &Call, file: &OwnedFd, close_on_exec: bool) -> nix::Result<RawFd> {
        let newfd_flags = if close_on_exec { libc::O_CLOEXEC as u32 } else { 0 };
        let add = libc::seccomp_notif_addfd {
            id: call.id,
            flags: 0,
            srcfd: file.as_raw_fd() as u32,
            newfd: 0,
            newfd_flags,
        };
        // SAFETY: this request reads a `seccomp_notif_addfd`.
        Errno::result(unsafe { libc::ioctl(self.0.as_raw_fd(), ADD_DESCRIPTOR as _, &raw const add) })
    }
}

/// What `stat` would write for `file`, were it the character device `device`.
pub fn stat_bytes(file: impl AsFd, device: u64) -> io::Result<Vec<u8>> {
    // SAFETY: the structure is plain integers, and starting from zeros leaves none of its bytes undefined.
    unsafe {
        let mut status: libc::stat = std::mem::zeroed();
        super::checked(libc::fstat(file.as_fd().as_raw_fd(), &raw mut status))?;
        (status.st_mode, status.st_rdev) = (status.st_mode & !libc::S_IFMT | libc::S_IFCHR, device);
        Ok(std::slice::from_raw_parts((&raw const status).cast(), size_of::<libc::stat>()).to_vec())
    }
}

/// The same for `statx`.
pub fn statx_bytes(file: impl AsFd, device: u64) -> io::Result<Vec<u8>> {
    const BASIC_FIELDS: u32 = 0x7ff;
    const MODE: usize = 28;
    const DEVICE: usize = 128;
    let (mut status, fd) = (vec![0_u8; 256], file.as_fd().as_raw_fd());
    // SAFETY: `struct statx` is 256 bytes.
    Errno::result(unsafe {
        libc::syscall(
            libc::SYS_statx,
            fd,
            c"".as_ptr(),
            libc::AT_EMPTY_PATH,
            BASIC_FIELDS,
            status.as_mut_ptr(),
        )
    })?;
    let mode =
        u16::from_ne_bytes([status[MODE], status[MODE + 1]]) & !(libc::S_IFMT as u16) | libc::S_IFCHR as u16;
    status[MODE..][..2].copy_from_slice(&mode.to_ne_bytes());
    status[DEVICE..][..8].copy_from_slice(bytemuck::bytes_of(&[libc::major(device), libc::minor(device)]));
    Ok(status)
}
