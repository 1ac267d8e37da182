//! The system call numbers and registers of each kind of program that `exec` can supervise.
//!
//! A 64-bit kernel also runs 32-bit programs, whichever kind we are ourselves, so every build knows all of them.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PathUse {
    /// `open`, `chdir` and the like, which follow a symbolic link.
    Open,
    Stat,
    /// `access`, `readlink` and `getxattr`.
    Query,
}

#[derive(Debug)]
pub struct Abi {
    /// Its `AUDIT_ARCH_` number.
    pub architecture: u32,
    /// The bytes in a pointer and in a register.
    pub word: usize,
    pub ioctl: u32,
    pub prctl: u32,
    /// The calls whose first argument is a path.
    pub path_calls: &'static [(u32, PathUse)],
    /// The calls whose first argument is a directory and whose second is a path.
    pub at_calls: &'static [(u32, PathUse)],
    /// Where `NT_PRSTATUS` has the registers of the first two arguments, and that of the result.
    pub argument_registers: [usize; 2],
    pub result_register: usize,
}

use PathUse::{Open, Query, Stat};

/// The same in every ABI.
pub const IO_URING_SETUP: u32 = 425;
const OPENAT2: (u32, PathUse) = (437, Open);
const FACCESSAT2: (u32, PathUse) = (439, Query);

/// open, creat, chdir, access, readlink, stat, lstat, stat64, lstat64, getxattr and lgetxattr.
const PATH_CALLS_32: &[(u32, PathUse)] = &[
    (5, Open),
    (8, Open),
    (12, Open),
    (33, Query),
    (85, Query),
    (106, Stat),
    (107, Stat),
    (195, Stat),
    (196, Stat),
    (229, Query),
    (230, Query),
];

/// In each, `at_calls` are openat, fstatat, readlinkat, faccessat and statx, then the two above.
pub static ABIS: [Abi; 4] = [
    // amd64. Its `path_calls` are open, creat, chdir, access, readlink, stat, lstat, getxattr and lgetxattr.
    Abi {
        architecture: 0xc000_003e,
        word: 8,
        ioctl: 16,
        prctl: 157,
        path_calls: &[
            (2, Open),
            (85, Open),
            (80, Open),
            (21, Query),
            (89, Query),
            (4, Stat),
            (6, Stat),
            (191, Query),
            (192, Query),
        ],
        at_calls: &[
            (257, Open),
            (262, Stat),
            (267, Query),
            (269, Query),
            (332, Stat),
            OPENAT2,
            FACCESSAT2,
        ],
        argument_registers: [14, 13],
        result_register: 10,
    },
    // i386.
    Abi {
        architecture: 0x4000_0003,
        word: 4,
        ioctl: 54,
        prctl: 172,
        path_calls: PATH_CALLS_32,
        at_calls: &[
            (295, Open),
            (300, Stat),
            (305, Query),
            (307, Query),
            (383, Stat),
            OPENAT2,
            FACCESSAT2,
        ],
        argument_registers: [0, 1],
        result_register: 6,
    },
    // arm64, whose `path_calls` are chdir, getxattr and lgetxattr.
    Abi {
        architecture: 0xc000_00b7,
        word: 8,
        ioctl: 29,
        prctl: 167,
        path_calls: &[(49, Open), (8, Query), (9, Query)],
        at_calls: &[
            (56, Open),
            (79, Stat),
            (78, Query),
            (48, Query),
            (291, Stat),
            OPENAT2,
            FACCESSAT2,
        ],
        argument_registers: [0, 1],
        result_register: 0,
    },
    // armhf.
    Abi {
        architecture: 0x4000_0028,
        word: 4,
        ioctl: 54,
        prctl: 172,
        path_calls: PATH_CALLS_32,
        at_calls: &[
            (322, Open),
            (327, Stat),
            (332, Query),
            (334, Query),
            (397, Stat),
            OPENAT2,
            FACCESSAT2,
        ],
        argument_registers: [0, 1],
        result_register: 0,
    },
];

impl Abi {
    pub fn of(architecture: u32) -> Option<&'static Self> {
        ABIS.iter().find(|abi| abi.architecture == architecture)
    }

    /// Which argument of the call is a path, and what the call does with it.
    pub fn path_argument(&self, call: u32) -> Option<(usize, PathUse)> {
        let find = |calls: &[(u32, PathUse)]| {
            calls
                .iter()
                .find(|(number, _)| *number == call)
                .map(|&(_, usage)| usage)
        };
        find(self.path_calls)
            .map(|usage| (0, usage))
            .or(find(self.at_calls).map(|usage| (1, usage)))
    }

    /// Drops whatever a 32-bit program left in the upper half of a register.
    pub fn truncate(&self, value: u64) -> u64 {
        if self.word == 4 {
            value & 0xffff_ffff
        } else {
            value
        }
    }
}
