//! What is kept for one connection: its unfinished line, its unread replies, and what it has set up.

use std::collections::HashMap;

use super::limits;
use super::screen::BacklightMode;
use super::words::bytes_of;

#[derive(Default)]
pub struct ClientState {
    pub input: Vec<u8>,
    pub output: Vec<u8>,
    pub has_greeted: bool,
    /// It is to be hung up on, once its output has been sent.
    pub is_closed: bool,
    pub name: Option<String>,
    pub backlight: BacklightMode,
    /// The number of each of its screens, by id.
    pub screens: HashMap<String, u64>,
    /// Roughly the bytes of memory that they take.
    pub memory_use: usize,
}

impl ClientState {
    /// Whole lines are dropped, and never parts of one.
    pub fn send(&mut self, line: &str) {
        if self.output.len() + line.len() < limits::UNREAD_BYTES {
            self.output.extend(bytes_of(line).chain([b'\n']));
        }
    }

    pub fn reply(&mut self, outcome: Result<(), &str>) {
        match outcome {
            Ok(()) => self.send("success"),
            Err(reason) => self.send(&format!("huh? {reason}")),
        }
    }
}
