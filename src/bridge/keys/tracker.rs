//! Makes presses of what any kind of keypad reports.

use std::collections::BTreeMap;
use std::time::Duration;

use super::bare_repeats::BareRepeats;
use super::held::HeldKeys;
use super::press::{KeyEvent, Press, PressKind};
use crate::keypad::{Report, ReportKind, Scancode};
use crate::models::Model;
use crate::wire::{Time, earliest};

pub struct PressTracker {
    model: &'static Model,
    /// The same key again within this time is a bounce of its contact.
    pub debounce: Duration,
    /// The `key-hold` setting, as it is now.
    pub repeats: bool,
    /// The last report that was no bounce, and when it came.
    last_report: Option<(Scancode, Time)>,
    held: HeldKeys,
    bare_repeats: BareRepeats,
    /// The last press of each of an input device's keys.
    input_presses: BTreeMap<Scancode, Press>,
}

impl PressTracker {
    pub fn new(model: &'static Model, debounce: Duration) -> Self {
        Self {
            model,
            debounce,
            repeats: true,
            last_report: None,
            held: HeldKeys::default(),
            bare_repeats: BareRepeats::default(),
            input_presses: BTreeMap::new(),
        }
    }

    /// Whether the module repeats a held key by itself, with the byte that it sends for a press.
    fn has_bare_repeats(&self) -> bool {
        let model: &Model = self.model;
        let can_repeat: bool = !model.buttons.is_empty() && !model.reports_releases;
        can_repeat && (self.repeats || !model.has_key_hold)
    }

    /// `None` if the report is a bounce, or only confirms a key that is not yet to repeat.
    pub fn hear(&mut self, report: Report, now: Time) -> Option<KeyEvent> {
        let Report { scancode, kind } = report;
        let fresh = |kind: PressKind, began_at: Time| Press {
            scancode,
            kind,
            began_at,
            heard_since: now,
        };
        // A bare byte may have been held back during a query, so it is judged by when it came.
        let came_at: Time = match (kind, scancode) {
            (ReportKind::Stroke { began_at }, Scancode::Panel(_))
                if !self.model.reports_releases =>
            {
                began_at
            }
            _ => now,
        };
        // The time counts from the last report that was no bounce, so that a held key still repeats.
        let is_bounce: bool = self.last_report.is_some_and(|(last, at)| {
            last == scancode && came_at.saturating_sub(at) < self.debounce
        });

        let press: Press = match (kind, scancode) {
            (ReportKind::Up, _) => return Some(self.release(scancode)),
            (ReportKind::Held, _) => {
                self.held.confirm(scancode, now);
                self.held.repeat_of(scancode, now)?
            }
            (ReportKind::Down { began_at }, _) if self.repeats => {
                let press: Press = fresh(PressKind::Down, began_at);
                self.held.press(press, now);
                press
            }
            _ if is_bounce => return None,
            // The kernel would repeat a key that stays down.
            (ReportKind::Down { began_at }, _) => fresh(PressKind::Stroke, began_at),
            (ReportKind::Stroke { began_at }, Scancode::Panel(_)) if self.has_bare_repeats() => {
                self.bare_repeats
                    .classify(fresh(PressKind::Stroke, began_at), now)
            }
            (ReportKind::Stroke { began_at }, Scancode::Panel(_)) => {
                fresh(PressKind::Stroke, began_at)
            }
            (ReportKind::Stroke { began_at }, Scancode::Input(_)) => {
                let press: Press = fresh(PressKind::Stroke, began_at);
                self.input_presses.insert(scancode, press);
                press
            }
            (ReportKind::Repeat, _) if self.repeats => Press {
                kind: PressKind::Repeat,
                ..*self.input_presses.get(&scancode)?
            },
            (ReportKind::Unknown, Scancode::Panel(byte)) => {
                self.last_report = Some((scancode, now));
                return Some(KeyEvent::Unknown(byte));
            }
            (ReportKind::Repeat | ReportKind::Unknown, _) => return None,
        };
        if is_bounce {
            return None;
        }
        self.last_report = Some((scancode, now));
        Some(KeyEvent::Pressed(press))
    }

    fn release(&mut self, scancode: Scancode) -> KeyEvent {
        self.held.release(scancode);
        KeyEvent::Released(scancode)
    }

    /// Releases the keys that the panel has not confirmed for too long.
    pub fn release_unconfirmed(&mut self, now: Time) -> Vec<KeyEvent> {
        self.release_each(self.held.unconfirmed(now))
    }

    pub fn release_all(&mut self) -> Vec<KeyEvent> {
        self.release_each(self.held.all())
    }

    fn release_each(&mut self, scancodes: Vec<Scancode>) -> Vec<KeyEvent> {
        let mut events: Vec<KeyEvent> = Vec::new();
        for scancode in scancodes {
            events.push(self.release(scancode));
        }
        events
    }

    /// The report of a key may have been lost at that time.
    pub fn note_missed(&mut self, at: Time) {
        if self.has_bare_repeats() {
            self.bare_repeats.note_missed(at);
        }
    }

    /// Every report that came before `now` has been passed to `hear`.
    pub fn note_all_read(&mut self, now: Time) {
        self.bare_repeats.note_all_read(now);
    }

    /// Whether a fresh press would now be taken for the repeat of one that was never heard.
    pub fn is_in_doubt(&self) -> bool {
        self.bare_repeats.doubtful_until().is_some()
    }

    /// When the panel should be read again, even if it has sent nothing.
    pub fn due(&self, now: Time) -> Option<Time> {
        // One that has passed waits for a reply, whose end makes the panel be read anyway.
        let bare: Option<Time> = self.bare_repeats.due().filter(|&due| due > now);
        earliest([self.held.due(), bare])
    }
}
