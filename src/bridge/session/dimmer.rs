//! The knobs as the user wants them, and as they are while the panel is left alone.

use super::Policy;
use crate::action::{Order, Switch};
use crate::models::{BRIGHTNESS, Backlight, Model};
use crate::panel::{Knobs, Refusal};
use crate::wire::Time;

pub(super) struct Comfort {
    model: &'static Model,
    pub(super) wanted: Knobs,
    pub(super) is_asleep: bool,
    last_touched: Time,
}

impl Comfort {
    pub(super) fn new(model: &'static Model, wanted: Knobs, now: Time) -> Self {
        Self { model, wanted, is_asleep: false, last_touched: now }
    }

    pub(super) fn touch(&mut self, now: Time) {
        self.last_touched = now;
    }

    /// When it will fall asleep or should have woken.
    pub(super) fn changes_at(&self, policy: &Policy, now: Time) -> Option<Time> {
        let bedtime = policy.idle_after.map(|after| self.last_touched + after);
        if self.is_asleep { bedtime.is_none_or(|bedtime| now < bedtime).then_some(now) } else { bedtime }
    }

    /// Whether nothing can be seen, so that the key that wakes it is pressed blind.
    pub(super) fn is_dark(&self) -> bool {
        self.is_asleep && self.model.backlight == Backlight::None
    }

    pub(super) fn knobs(&self, policy: &Policy) -> Knobs {
        let resting = match self.model.backlight {
            _ if !self.is_asleep => Knobs::default(),
            Backlight::None => Knobs { display: Some(false), ..Knobs::default() },
            Backlight::Dimmable if policy.idle_brightness > 0 => {
                let level = policy.idle_brightness.min(self.wanted.brightness.unwrap_or(u8::MAX));
                Knobs { brightness: Some(level), ..Knobs::default() }
            }
            Backlight::Dimmable | Backlight::Pin => Knobs { backlight: Some(false), ..Knobs::default() },
        };
        resting.or(self.wanted)
    }

    /// If `order` turns a knob, remembers that and returns what to send.
    pub(super) fn turn(&mut self, order: &Order) -> Result<Option<Knobs>, Refusal> {
        let (model, mut knobs) = (self.model, Knobs::default());
        match *order {
            Order::Backlight { state } if model.backlight != Backlight::None => {
                (knobs.backlight, knobs.brightness) = (Some(state == Switch::On), self.wanted.brightness);
            }
            Order::Brightness { level } if model.backlight == Backlight::Dimmable => {
                (knobs.backlight, knobs.brightness) =
                    (Some(true), Some(Refusal::unless_within("brightness", level, BRIGHTNESS)?));
            }
            Order::Contrast { level } => {
                knobs.contrast = Some(Refusal::unless_within(
                    "contrast",
                    level,
                    model.contrast.clone().ok_or(Refusal::Lacking)?,
                )?);
            }
            Order::Display { state } if model.has_display_switch => knobs.display = Some(state == Switch::On),
            Order::KeyHold { state } if model.has_key_hold => knobs.key_hold = Some(state == Switch::On),
            _ => return Ok(None),
        }
        self.wanted = knobs.or(self.wanted);
        Ok(Some(knobs))
    }
}
