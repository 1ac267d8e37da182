//! A read-only view of memory that other programs write and the kernel may take away.

use std::io;
use std::os::fd::{AsFd, AsRawFd};
use std::sync::Once;
use std::sync::atomic::{
    AtomicBool, AtomicUsize, Ordering::Relaxed, Ordering::SeqCst, compiler_fence,
};

use memmap2::{MmapOptions, MmapRaw};
use nix::sys::signal::{SaFlags, SigAction, SigHandler, SigSet, Signal, sigaction};
use nix::unistd::{SysconfVar, sysconf};

use crate::frame::Change;

/// The mapping that this thread is reading, and whether it has faulted.
struct Guarded {
    start: AtomicUsize,
    length: AtomicUsize,
    faulted: AtomicBool,
}

thread_local! {
    static GUARDED: Guarded = const {
        Guarded { start: AtomicUsize::new(0), length: AtomicUsize::new(0), faulted: AtomicBool::new(false) }
    };
}

/// Puts zeros in place of a mapping whose pages have gone, so that the read can finish.
extern "C" fn on_bus_error(_: libc::c_int, info: *mut libc::siginfo_t, _: *mut libc::c_void) {
    GUARDED.with(|guarded| {
        let start = guarded.start.load(SeqCst);
        let length = guarded.length.load(SeqCst);
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_FIXED;
        // SAFETY: the kernel passes a valid `info`. The range replaced is exactly that of a live `Mapping`,
        // to which no reference exists. Both calls are plain system calls, and so safe in a handler.
        unsafe {
            let is_ours = ((*info).si_addr() as usize).wrapping_sub(start) < length;
            if is_ours
                && libc::mmap(start as *mut _, length, libc::PROT_READ, flags, -1, 0)
                    != libc::MAP_FAILED
            {
                guarded.faulted.store(true, SeqCst);
            } else {
                libc::signal(libc::SIGBUS, libc::SIG_DFL);
            }
        }
    });
}

/// It is 16 KiB on a Raspberry Pi 5, and 4 KiB on most other machines.
pub fn page_size() -> usize {
    sysconf(SysconfVar::PAGE_SIZE)
        .ok()
        .flatten()
        .map_or(4096, |size| size as usize)
}

pub struct Mapping {
    map: MmapRaw,
    is_lost: AtomicBool,
}

impl Mapping {
    pub fn new(file: impl AsFd, length: usize) -> io::Result<Self> {
        static INSTALL: Once = Once::new();
        INSTALL.call_once(|| {
            let action = SigAction::new(
                SigHandler::SigAction(on_bus_error),
                SaFlags::SA_ONSTACK,
                SigSet::empty(),
            );
            // SAFETY: the handler is safe to run at any moment. It fails only for a bad signal number.
            let _ = unsafe { sigaction(Signal::SIGBUS, &action) };
        });
        let map = MmapOptions::new()
            .len(length)
            .map_raw_read_only(file.as_fd().as_raw_fd())?;
        Ok(Self {
            map,
            is_lost: AtomicBool::new(false),
        })
    }

    pub fn length(&self) -> usize {
        self.map.len()
    }

    /// Whether the memory has gone, so that this reads as zeros and must be mapped again.
    pub fn is_lost(&self) -> bool {
        self.is_lost.load(SeqCst)
    }

    /// Makes `copy` equal to the bytes at `offset`. Out of bounds it does nothing.
    pub fn refresh(&self, offset: usize, copy: &mut [u8]) -> Change {
        if offset
            .checked_add(copy.len())
            .is_none_or(|end| end > self.length())
        {
            return Change::Unchanged;
        }
        GUARDED.with(|guarded| {
            guarded.start.store(self.map.as_ptr() as usize, Relaxed);
            guarded.length.store(self.length(), Relaxed);
            compiler_fence(SeqCst);
            // SAFETY: the range was checked above. No reference to the shared bytes is made, and a write
            // that races with this gives a mix of old and new pixels, which the next scan puts right.
            let differs = unsafe {
                let shared = self.map.as_ptr().add(offset);
                let differs = libc::memcmp(shared.cast(), copy.as_ptr().cast(), copy.len()) != 0;
                if differs {
                    shared.copy_to_nonoverlapping(copy.as_mut_ptr(), copy.len());
                }
                differs
            };
            compiler_fence(SeqCst);
            guarded.length.store(0, Relaxed);
            if guarded.faulted.load(SeqCst) {
                guarded.faulted.store(false, SeqCst);
                self.is_lost.store(true, SeqCst);
            }
            if differs {
                Change::Changed
            } else {
                Change::Unchanged
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn memory_that_goes_away_reads_as_zeros() {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(&[7; 8192]).unwrap();
        let mapping = Mapping::new(&file, 8192).unwrap();
        let mut copy = [0; 16];
        assert_eq!(mapping.refresh(5000, &mut copy), Change::Changed);
        assert!(copy == [7; 16] && !mapping.is_lost());
        assert_eq!(
            mapping.refresh(8180, &mut [0; 16]),
            Change::Unchanged,
            "past the end"
        );

        file.set_len(0).unwrap();
        mapping.refresh(5000, &mut copy);
        assert!(mapping.is_lost() && copy == [0; 16]);
    }
}
