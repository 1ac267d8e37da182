//! Just enough of ptrace to change an argument of another process's system call. A signal cannot interrupt a call
//! that is stopped this way, as it can one that waits for a seccomp listener.

use std::io;

use super::abi::Abi;

const CONTINUE: u32 = 7;
const UNTIL_SYSTEM_CALL: u32 = 24;
const GET_REGISTERS: u32 = 0x4204;
const SET_REGISTERS: u32 = 0x4205;
const SEIZE: u32 = 0x4206;
const LISTEN: u32 = 0x4208;
const GET_SYSTEM_CALL: u32 = 0x420e;
const GENERAL_REGISTERS: usize = 1;
const EVENT_STOP: i32 = 128;

/// Why a traced thread has stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The seccomp filter has trapped a call.
    CallEntry,
    CallExit,
    /// By job control, such as Ctrl-Z.
    Suspended,
    /// It is about to be given this signal.
    Signal(i32),
    /// It has forked, been started, or the like.
    Other,
}

impl Stop {
    pub fn of(wait_status: i32) -> Option<Self> {
        libc::WIFSTOPPED(wait_status).then(|| {
            match (wait_status >> 16, libc::WSTOPSIG(wait_status)) {
                (libc::PTRACE_EVENT_SECCOMP, _) => Self::CallEntry,
                (EVENT_STOP, signal) if signal != libc::SIGTRAP => Self::Suspended,
                (0, signal) if signal == libc::SIGTRAP | 0x80 => Self::CallExit,
                (0, signal) => Self::Signal(signal),
                _ => Self::Other,
            }
        })
    }
}

pub struct SystemCall {
    pub abi: &'static Abi,
    pub number: u32,
    pub arguments: [u64; 2],
    pub stack_pointer: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Thread(pub u32);

impl Thread {
    /// # Safety
    ///
    /// `data` must be what `request` takes, and if it is an address, valid for that.
    unsafe fn request(self, request: u32, address: usize, data: usize) -> io::Result<()> {
        let request = request as usize;
        let thread = self.0 as usize;
        // SAFETY: the caller vouches for the arguments.
        super::checked(
            unsafe { libc::syscall(libc::SYS_ptrace, request, thread, address, data) }
                as libc::c_int,
        )
        .map(drop)
    }

    /// Traces it and all its future descendants. They are killed if this process dies.
    pub fn seize(self) -> io::Result<()> {
        let descendants =
            libc::PTRACE_O_TRACEFORK | libc::PTRACE_O_TRACEVFORK | libc::PTRACE_O_TRACECLONE;
        let options = descendants
            | libc::PTRACE_O_TRACEEXEC
            | libc::PTRACE_O_TRACESECCOMP
            | libc::PTRACE_O_TRACESYSGOOD
            | libc::PTRACE_O_EXITKILL;
        // SAFETY: this request takes an integer.
        unsafe { self.request(SEIZE, 0, options as usize) }
    }

    /// Lets it go on as if it were not traced. This fails only if it has been killed meanwhile.
    pub fn resume(self, stop: Stop) {
        let (request, signal) = match stop {
            Stop::Suspended => (LISTEN, 0),
            Stop::Signal(signal) => (CONTINUE, signal),
            Stop::CallEntry | Stop::CallExit | Stop::Other => (CONTINUE, 0),
        };
        // SAFETY: these requests take an integer.
        let _ = unsafe { self.request(request, 0, signal as usize) };
    }

    pub fn resume_until_call_exit(self) {
        // SAFETY: this request takes an integer.
        let _ = unsafe { self.request(UNTIL_SYSTEM_CALL, 0, 0) };
    }

    /// The call at whose entry it has stopped.
    pub fn system_call(self) -> io::Result<SystemCall> {
        // `ptrace_syscall_info`: the kind and architecture, two registers, the number and six arguments.
        let mut info = [0_u64; 10];
        // SAFETY: the kernel writes no more than the size that it is given.
        unsafe {
            self.request(
                GET_SYSTEM_CALL,
                size_of_val(&info),
                info.as_mut_ptr().expose_provenance(),
            )
        }?;
        let abi = Abi::of((info[0] >> 32) as u32).ok_or(io::ErrorKind::Unsupported)?;
        let [stack_pointer, first, second] =
            [info[2], info[4], info[5]].map(|value| abi.truncate(value));
        Ok(SystemCall {
            abi,
            number: info[3] as u32,
            arguments: [first, second],
            stack_pointer,
        })
    }

    /// `index` counts words in the thread's own `NT_PRSTATUS`.
    pub fn set_register(self, abi: &Abi, index: usize, value: u64) -> io::Result<()> {
        let mut registers = [0_u8; 512];
        let mut vector = libc::iovec {
            iov_base: registers.as_mut_ptr().cast(),
            iov_len: registers.len(),
        };
        // SAFETY: `vector` describes `registers`; the kernel shortens it to what it has filled.
        unsafe {
            self.request(
                GET_REGISTERS,
                GENERAL_REGISTERS,
                (&raw mut vector).expose_provenance(),
            )
        }?;
        registers[index * abi.word..][..abi.word].copy_from_slice(&value.to_le_bytes()[..abi.word]);
        vector.iov_base = registers.as_mut_ptr().cast();
        // SAFETY: `vector` describes the part of `registers` that was filled.
        unsafe {
            self.request(
                SET_REGISTERS,
                GENERAL_REGISTERS,
                (&raw mut vector).expose_provenance(),
            )
        }
    }
}

/// Yama, which Ubuntu has, otherwise lets only an ancestor trace this process. Without Yama this does nothing.
pub fn allow_tracing_by(pid: i32) {
    // SAFETY: this request takes an integer.
    unsafe { libc::prctl(libc::PR_SET_PTRACER, pid as libc::c_ulong) };
}
