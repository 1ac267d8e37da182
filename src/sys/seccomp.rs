//! Seccomp filters, and user notification: another process's ioctls, answered by this one.

use std::io::{self, IoSlice, IoSliceMut};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, FromRawFd, OwnedFd, RawFd};
use std::os::unix::net::UnixStream;

use libc::sock_filter;
use nix::errno::Errno;
use nix::sys::socket::{ControlMessage, ControlMessageOwned, MsgFlags, recvmsg, sendmsg};

use super::abi::{ABIS, Abi, IO_URING_SETUP};
use super::ioctl;

const RECEIVE: u32 = 0xc050_2100;
const SEND: u32 = 0xc018_2101;
const IS_VALID: u32 = 0x4008_2102;

/// Where `seccomp_data` keeps the call's number, its architecture, and the low half of two arguments.
const NUMBER: u32 = 0;
const ARCHITECTURE: u32 = 4;
const FIRST_ARGUMENT: u32 = 16;
const SECOND_ARGUMENT: u32 = 24;

fn statement(code: u32, k: u32) -> sock_filter {
    sock_filter {
        code: code as u16,
        jt: 0,
        jf: 0,
        k,
    }
}

fn load(offset: u32) -> Vec<sock_filter> {
    vec![statement(
        libc::BPF_LD | libc::BPF_W | libc::BPF_ABS,
        offset,
    )]
}

fn finish(action: u32) -> Vec<sock_filter> {
    vec![statement(libc::BPF_RET, action)]
}

/// Runs `body`, which must finish, if the value that was loaded last is `value`.
fn if_equal(value: u32, body: Vec<sock_filter>) -> Vec<sock_filter> {
    let test = sock_filter {
        jf: body.len() as u8,
        ..statement(libc::BPF_JMP | libc::BPF_JEQ, value)
    };
    [vec![test], body].concat()
}

fn rules_for(abi: &Abi, ioctls: &[u32], traces_paths: bool) -> Vec<sock_filter> {
    let allow = || finish(libc::SECCOMP_RET_ALLOW);
    let mut rules = load(NUMBER);
    if traces_paths {
        for &(call, _) in abi.path_calls.iter().chain(abi.at_calls) {
            rules.extend(if_equal(call, finish(libc::SECCOMP_RET_TRACE)));
        }
        // io_uring opens files without a system call, and the paths of a process that is not dumpable cannot
        // be read. So the first is refused, and a request to become the second succeeds without effect.
        rules.extend(if_equal(
            IO_URING_SETUP,
            finish(libc::SECCOMP_RET_ERRNO | libc::ENOSYS as u32),
        ));
        let ignore = if_equal(
            libc::PR_SET_DUMPABLE as u32,
            finish(libc::SECCOMP_RET_ERRNO),
        );
        rules.extend(if_equal(
            abi.prctl,
            [load(FIRST_ARGUMENT), ignore, allow()].concat(),
        ));
    }
    let notify = ioctls
        .iter()
        .flat_map(|&request| if_equal(request, finish(libc::SECCOMP_RET_USER_NOTIF)));
    rules.extend(if_equal(
        abi.ioctl,
        [load(SECOND_ARGUMENT), notify.collect(), allow()].concat(),
    ));
    [rules, allow()].concat()
}

/// From now on this process and its descendants send `ioctls` to the listener, which hangs up when the last of them
/// has gone. With `traces_paths`, each call that names a path stops for their ptrace tracer.
pub fn install(ioctls: &[u32], traces_paths: bool) -> io::Result<Listener> {
    let rules = ABIS
        .iter()
        .flat_map(|abi| if_equal(abi.architecture, rules_for(abi, ioctls, traces_paths)));
    let program = [
        load(ARCHITECTURE),
        rules.collect(),
        finish(libc::SECCOMP_RET_ALLOW),
    ]
    .concat();
    let header = libc::sock_fprog {
        len: program.len() as u16,
        filter: program.as_ptr().cast_mut(),
    };
    let attempt = |flags: libc::c_ulong| {
        // This is no sandbox, so the program need not be slowed by the kernel's defences against speculation.
        let flags = flags | libc::SECCOMP_FILTER_FLAG_SPEC_ALLOW;
        // SAFETY: `header` describes `program`, which the kernel copies.
        Errno::result(unsafe {
            libc::syscall(
                libc::SYS_seccomp,
                libc::SECCOMP_SET_MODE_FILTER,
                flags,
                &raw const header,
            )
        })
    };
    // From Linux 5.19, a signal need not interrupt a call that we are already answering.
    let mut flags =
        libc::SECCOMP_FILTER_FLAG_NEW_LISTENER | libc::SECCOMP_FILTER_FLAG_WAIT_KILLABLE_RECV;

    let mut result = attempt(flags);
    if result == Err(Errno::EINVAL) {
        flags &= libc::SECCOMP_FILTER_FLAG_NEW_LISTENER;
        result = attempt(flags);
    }
    if result == Err(Errno::EACCES) {
        nix::sys::prctl::set_no_new_privs()?;
        result = attempt(flags);
    }
    let descriptor = result? as RawFd;
    // SAFETY: when asked for a listener, the kernel returns a new descriptor.
    Ok(Listener(unsafe { OwnedFd::from_raw_fd(descriptor) }))
}

/// An ioctl that waits for its answer.
#[derive(Clone, Copy, Debug)]
pub struct Call {
    id: u64,
    pub thread: u32,
    pub abi: &'static Abi,
    pub descriptor: RawFd,
    pub request: u32,
    pub argument: u64,
}

pub struct Listener(OwnedFd);

impl AsFd for Listener {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

impl Listener {
    pub fn send_over(self, socket: &UnixStream) -> io::Result<()> {
        let descriptors = [self.0.as_raw_fd()];
        let rights = [ControlMessage::ScmRights(&descriptors)];
        Ok(sendmsg::<()>(
            socket.as_raw_fd(),
            &[IoSlice::new(&[0])],
            &rights,
            MsgFlags::empty(),
            None,
        )
        .map(drop)?)
    }

    /// `None` if the other end closed without sending one.
    pub fn receive_from(socket: &UnixStream) -> io::Result<Option<Self>> {
        let mut space = nix::cmsg_space!(RawFd);
        let mut byte = [0];
        let mut buffers = [IoSliceMut::new(&mut byte)];
        let message = recvmsg::<()>(
            socket.as_raw_fd(),
            &mut buffers,
            Some(&mut space),
            MsgFlags::MSG_CMSG_CLOEXEC,
        )?;
        let Some(ControlMessageOwned::ScmRights(descriptors)) = message.cmsgs()?.next() else {
            return Ok(None);
        };
        // SAFETY: the kernel has just made this descriptor for us.
        Ok(descriptors
            .first()
            .map(|&descriptor| Self(unsafe { OwnedFd::from_raw_fd(descriptor) })))
    }

    pub fn receive(&self) -> io::Result<Call> {
        // SAFETY: `seccomp_notif` is plain integers, must be zeroed, and is what this request fills.
        let notice = unsafe {
            let mut notice: libc::seccomp_notif = std::mem::zeroed();
            ioctl(self, RECEIVE, &mut notice)?;
            notice
        };
        let abi = Abi::of(notice.data.arch).ok_or(io::ErrorKind::Unsupported)?;
        let [descriptor, request, argument, ..] = notice.data.args;
        Ok(Call {
            id: notice.id,
            thread: notice.pid,
            abi,
            descriptor: descriptor as RawFd,
            request: request as u32,
            argument: abi.truncate(argument),
        })
    }

    /// Whether the caller still waits, so that its number is not yet another process's.
    pub fn is_waiting(&self, call: &Call) -> bool {
        // SAFETY: this request reads a 64-bit id.
        unsafe { ioctl(self, IS_VALID, &mut { call.id }) }.is_ok()
    }

    /// With `None`, the kernel carries the call out as if it had not been trapped. This fails only if the caller
    /// has gone or was interrupted, and then nobody needs to know.
    pub fn answer(&self, call: &Call, outcome: Option<Result<(), Errno>>) {
        let flags = if outcome.is_none() {
            libc::SECCOMP_USER_NOTIF_FLAG_CONTINUE as u32
        } else {
            0
        };
        let error = outcome
            .and_then(Result::err)
            .map_or(0, |errno| -(errno as i32));
        // SAFETY: this request reads a `seccomp_notif_resp`.
        let _ = unsafe {
            ioctl(
                self,
                SEND,
                &mut libc::seccomp_notif_resp {
                    id: call.id,
                    val: 0,
                    error,
                    flags,
                },
            )
        };
    }
}
