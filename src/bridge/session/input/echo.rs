//! Removes our own bytes from what we hear, on a line that is looped back.

use std::collections::VecDeque;
use std::time::Duration;

use crate::wire::Time;

/// An echo comes within this long of its byte's leaving.
const LATEST: Duration = Duration::from_millis(100);
/// This many of our bytes in a row, not all of them keys, show that the line echoes.
const PROOF: usize = 3;

/// What `EchoCanceller::cancel` has learnt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Echo {
    NoNews,
    /// The line echoes, so what was heard just before was echo too.
    JustFound,
}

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

    /// Removes our own bytes from `heard`, if the line echoes.
    pub(super) fn cancel(&mut self, heard: &mut Vec<u8>, key_bytes: &[u8], now: Time) -> Echo {
        self.expire(now);
        let was_echoing = self.is_echoing;
        for &byte in heard.iter() {
            self.last_heard.rotate_left(1);
            self.last_heard[PROOF - 1] = byte;
            if !self.is_echoing {
                self.is_echoing = self.has_proof(key_bytes);
            }
        }
        if !self.is_echoing {
            return Echo::NoNews;
        }

        for byte in std::mem::take(heard) {
            let position = self
                .expected_back
                .iter()
                .position(|&(sent, _)| sent == byte);
            match position {
                None => heard.push(byte),
                // A key's byte may be a real key, so it says nothing about the echoes before it.
                Some(position) if key_bytes.contains(&byte) => {
                    self.expected_back.remove(position);
                }
                // An ordinary byte shows that the echoes before it were lost.
                Some(position) => {
                    self.expected_back.drain(..=position);
                }
            }
        }
        if was_echoing {
            Echo::NoNews
        } else {
            Echo::JustFound
        }
    }

    /// Whether the last bytes heard are a run of our own that no keypad could have sent.
    fn has_proof(&mut self, key_bytes: &[u8]) -> bool {
        if self.last_heard.iter().all(|byte| key_bytes.contains(byte)) {
            return false;
        }
        let mut windows = self.expected_back.make_contiguous().windows(PROOF);
        windows.any(|window| window.iter().map(|&(byte, _)| byte).eq(self.last_heard))
    }
}
