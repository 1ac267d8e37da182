//! Removes our own bytes from what we hear, on a line that is looped back.

use std::collections::VecDeque;
use std::time::Duration;

use crate::wire::Time;

/// An echo comes within this long of its byte's leaving.
const LATEST: Duration = Duration::from_millis(100);
/// This many of our bytes in a row, not all of them keys, show that the line echoes.
const PROOF: usize = 3;

#[derive(Default)]
pub(super) struct EchoCanceller {
    /// Bytes that may yet come back, and until when.
    expected_back: VecDeque<(u8, Time)>,
    last_heard: [u8; PROOF],
    is_echoing: bool,
}

impl EchoCanceller {
    pub(super) fn note_sent(&mut self, bytes: impl Iterator<Item = u8>, gone_at: Time) {
        self.expire(gone_at.saturating_sub(LATEST));
        self.expected_back
            .extend(bytes.map(|byte| (byte, gone_at + LATEST)));
    }

    /// A byte that never came back shows that the echo has ended.
    fn expire(&mut self, now: Time) {
        while self
            .expected_back
            .front()
            .is_some_and(|&(_, latest)| latest < now)
        {
            self.expected_back.pop_front();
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
                let is_ours = |window: &[(u8, Time)]| {
                    window.iter().map(|&(byte, _)| byte).eq(self.last_heard)
                };
                is_found |= self
                    .expected_back
                    .make_contiguous()
                    .windows(PROOF)
                    .any(is_ours);
                self.is_echoing = is_found;
            }
        }
        if self.is_echoing {
            heard.retain(|&byte| {
                let position = self
                    .expected_back
                    .iter()
                    .position(|&(expected_back, _)| expected_back == byte);
                // An ordinary byte shows that the echoes before it were lost. A key's byte may be a real key, so it does not.
                match position {
                    Some(position) if key_bytes.contains(&byte) => {
                        _ = self.expected_back.remove(position)
                    }
                    Some(position) => drop(self.expected_back.drain(..=position)),
                    None => {}
                }
                position.is_none()
            });
        }
        is_found
    }
}
