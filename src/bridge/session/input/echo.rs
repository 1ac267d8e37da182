//! Removes our own bytes from what we hear, on a line that is looped back.

use std::collections::VecDeque;
use std::time::Duration;

use crate::wire::Time;

/// An echo comes within this long of its byte's leaving.
const LATEST: Duration = Duration::from_millis(100);
/// This many of our bytes in a row, not all of them keys, show that the line echoes.
const PROOF: usize = 3;

#[derive(Default)]
pub(super) struct Echo {
    /// Bytes that may yet come back, and until when.
    owed: VecDeque<(u8, Time)>,
    last_heard: [u8; PROOF],
    is_echoing: bool,
}

impl Echo {
    pub(super) fn note_sent(&mut self, bytes: impl Iterator<Item = u8>, gone_at: Time) {
        self.expire(gone_at.saturating_sub(LATEST));
        self.owed.extend(bytes.map(|byte| (byte, gone_at + LATEST)));
    }

    /// A byte that never came back shows that the echo has ended.
    fn expire(&mut self, now: Time) {
        while self.owed.front().is_some_and(|&(_, latest)| latest < now) {
            self.owed.pop_front();
            self.is_echoing = false;
        }
    }

    /// Says whether the echo was only now found out, so that what was heard just before was echo too.
    pub(super) fn cancel(&mut self, heard: &mut Vec<u8>, key_bytes: &[u8], now: Time) -> bool {
        self.expire(now);
        let mut is_found = false;
        for &byte in heard.iter() {
            self.last_heard.rotate_left(1);
            self.last_heard[PROOF - 1] = byte;
            if !self.is_echoing && !self.last_heard.iter().all(|byte| key_bytes.contains(byte)) {
                let is_ours =
                    |window: &[(u8, Time)]| window.iter().map(|&(byte, _)| byte).eq(self.last_heard);
                is_found |= self.owed.make_contiguous().windows(PROOF).any(is_ours);
                self.is_echoing = is_found;
            }
        }
        if self.is_echoing {
            heard.retain(|&byte| {
                let position = self.owed.iter().position(|&(owed, _)| owed == byte);
                // Anything else may skip ahead, to fall into step; a key must not take the echoes with it.
                match position {
                    Some(position) if key_bytes.contains(&byte) => _ = self.owed.remove(position),
                    Some(position) => drop(self.owed.drain(..=position)),
                    None => {}
                }
                position.is_none()
            });
        }
        is_found
    }
}
