//! Gets `term`'s own standard input to the program.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::FileTypeExt;

use nix::poll::{PollFlags, PollTimeout};
use nix::sys::termios::{LocalFlags, SetArg, tcgetattr, tcsetattr};

use crate::files::is_ready;

/// How long the program before us in a pipeline is given to start writing.
const FIRST_BYTE_MILLISECONDS: u8 = 200;
const END_OF_FILE: u8 = 0x04;
const LITERAL_NEXT: u8 = 0x16;
/// A terminal drops what goes beyond 4,095 bytes in a line.
const PIECE: usize = 1024;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Input {
    /// A terminal or /dev/null. The program reads the keypad.
    None,
    /// A file, or a pipe that is being written. It becomes the program's standard input.
    Data,
    /// A pipe that is silent so far, as it is under ssh. The program reads the keypad, and whatever comes through
    /// the pipe is typed too.
    SilentPipe,
}

impl Input {
    pub(super) fn of_this_process() -> Self {
        let input = io::stdin();
        match input
            .as_fd()
            .try_clone_to_owned()
            .and_then(|own| File::from(own).metadata())
        {
            Ok(metadata) if metadata.file_type().is_char_device() => Self::None,
            Ok(_) if is_ready(input.as_fd(), PollFlags::POLLIN, FIRST_BYTE_MILLISECONDS) => {
                Self::Data
            }
            Ok(_) => Self::SilentPipe,
            Err(_) => Self::None,
        }
    }
}

/// Types standard input into `pty` until it ends, so that the program reads the same bytes and they are not echoed.
pub(super) fn type_into(mut pty: File) -> io::Result<()> {
    let mut buffer = [0; PIECE];
    let mut has_typed = false;
    loop {
        let count = io::stdin().read(&mut buffer)?;
        let mut modes = tcgetattr(&pty)?;
        if count > 0 && !has_typed {
            has_typed = true;
            modes.local_flags.remove(LocalFlags::ECHO);
            tcsetattr(&pty, SetArg::TCSANOW, &modes)?;
        }
        if modes.local_flags.contains(LocalFlags::ICANON) {
            write_all(&mut pty, &quoted(&buffer[..count]))?;
        } else {
            write_all(&mut pty, &buffer[..count])?;
        }
        if count == 0 {
            return Ok(());
        }
    }
}

/// What to type so that a terminal which edits lines passes `bytes` on unchanged.
fn quoted(bytes: &[u8]) -> Vec<u8> {
    let mut typed = Vec::new();
    for &byte in bytes {
        if byte.is_ascii_control() && byte != b'\n' {
            typed.push(LITERAL_NEXT);
        }
        typed.push(byte);
    }
    // After part of a line this passes that part on. On its own, it ends the input.
    if typed.last() != Some(&b'\n') {
        typed.push(END_OF_FILE);
    }
    typed
}

fn write_all(pty: &mut File, mut bytes: &[u8]) -> io::Result<()> {
    while !bytes.is_empty() {
        if !is_ready(pty.as_fd(), PollFlags::POLLOUT, PollTimeout::NONE) {
            continue;
        }
        match pty.write(bytes) {
            Ok(written) => bytes = &bytes[written..],
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
            Err(error) => return Err(error),
        }
    }
    Ok(())
}
