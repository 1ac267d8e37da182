//! The display settings that the user wants, and how they change while the panel is idle or a layer wants the backlight off.

use std::time::Duration;

use crate::action::{PanelAction, Switch};
use crate::models::{BRIGHTNESS, Backlight, Model};
use crate::panel::{DisplaySettings, Refusal};
use crate::settings::Policy;
use crate::wire::{Time, earliest};

const BLINK: Duration = Duration::from_millis(500);

/// The panel is blinking.
#[derive(Clone, Copy)]
struct Blink {
    is_dark: bool,
    changes_at: Time,
}

pub(super) struct IdleDimmer {
    model: &'static Model,
    pub(super) wanted: DisplaySettings,
    idle_after: Option<Duration>,
    idle_brightness: u8,
    is_idle: bool,
    last_activity: Time,
    is_kept_awake: bool,
    /// Whether the layer that is seen asks for the backlight to be off.
    pub(super) is_forced_off: bool,
    /// What `is_forced_off` was at the last `update`.
    was_forced_off: bool,
    blink: Option<Blink>,
    /// Blinking has stopped, perhaps while the panel was dark.
    has_stopped_blinking: bool,
}

impl IdleDimmer {
    pub(super) fn new(model: &'static Model, policy: &Policy, now: Time) -> Self {
        let Policy {
            display: wanted,
            idle_after,
            idle_brightness,
            ..
        } = *policy;
        Self {
            model,
            wanted,
            idle_after,
            idle_brightness,
            is_idle: false,
            last_activity: now,
            is_kept_awake: false,
            is_forced_off: false,
            was_forced_off: false,
            blink: None,
            has_stopped_blinking: false,
        }
    }

    /// Settings that panel actions have changed go back to the policy's.
    pub(super) fn set_policy(&mut self, policy: &Policy) {
        self.wanted = policy.display;
        self.idle_after = policy.idle_after;
        self.idle_brightness = policy.idle_brightness;
    }

    pub(super) fn note_activity(&mut self, now: Time) {
        self.last_activity = now;
    }

    /// The time until the panel goes idle counts from when it is let go.
    pub(super) fn keep_awake(&mut self, is_kept_awake: bool, now: Time) {
        if self.is_kept_awake != is_kept_awake {
            self.is_kept_awake = is_kept_awake;
            self.note_activity(now);
        }
    }

    pub(super) fn blink(&mut self, blinks: bool, now: Time) {
        match (blinks, self.blink) {
            (true, None) => {
                self.blink = Some(Blink {
                    is_dark: false,
                    changes_at: now + BLINK,
                });
            }
            (false, Some(_)) => {
                self.blink = None;
                self.has_stopped_blinking = true;
            }
            _ => {}
        }
    }

    /// When `update` will next have something to do.
    pub(super) fn changes_at(&self, now: Time) -> Option<Time> {
        earliest([
            self.idle_changes_at(now),
            self.blink.map(|blink| blink.changes_at),
        ])
    }

    /// When the panel is to be dimmed, or `now` if it is to be woken.
    fn idle_changes_at(&self, now: Time) -> Option<Time> {
        let dim_at = match self.idle_after {
            Some(after) if !self.is_kept_awake => Some(self.last_activity + after),
            _ => None,
        };
        if !self.is_idle {
            return dim_at;
        }
        let should_wake = dim_at.is_none_or(|dim_at| now < dim_at);
        should_wake.then_some(now)
    }

    /// Whether `update` would change the settings.
    pub(super) fn needs_update(&self, now: Time) -> bool {
        self.changes_at(now).is_some_and(|due| due <= now)
            || self.was_forced_off != self.is_forced_off
            || self.has_stopped_blinking
    }

    /// Dims, wakes or blinks the panel if that is due.
    pub(super) fn update(&mut self, now: Time) {
        if self.idle_changes_at(now).is_some_and(|due| due <= now) {
            self.is_idle = !self.is_idle;
        }
        if let Some(blink) = &mut self.blink
            && now >= blink.changes_at
        {
            *blink = Blink {
                is_dark: !blink.is_dark,
                changes_at: now + BLINK,
            };
        }
        self.was_forced_off = self.is_forced_off;
        self.has_stopped_blinking = false;
    }

    pub(super) fn is_idle(&self) -> bool {
        self.is_idle
    }

    /// Whether idling has made the screen unreadable, so that a key is pressed without seeing it.
    pub(super) fn is_unreadable(&self) -> bool {
        self.is_idle
            && self.hides_picture(self.settings())
            && !self.hides_picture(self.under_layer(self.wanted))
    }

    fn hides_picture(&self, settings: DisplaySettings) -> bool {
        if settings.display_on == Some(false) {
            return true;
        }
        let is_off = settings.backlight == Some(false);
        match self.model.backlight {
            Backlight::None => false,
            Backlight::Pin | Backlight::Switched => is_off,
            Backlight::Dimmable { dimmest } => {
                is_off || settings.brightness.is_some_and(|level| level < dimmest)
            }
        }
    }

    /// The settings that the panel should have now.
    pub(super) fn settings(&self) -> DisplaySettings {
        let mut settings = self.wanted;
        if self.is_idle {
            match self.model.backlight {
                Backlight::None => settings.display_on = Some(false),
                Backlight::Dimmable { .. } if self.idle_brightness > 0 => {
                    let usual = self.wanted.brightness.unwrap_or(u8::MAX);
                    settings.brightness = Some(self.idle_brightness.min(usual));
                }
                Backlight::Dimmable { .. } | Backlight::Pin | Backlight::Switched => {
                    settings.backlight = Some(false);
                }
            }
        }
        match self.blink {
            // A backlight on a pin may not be wired, so the display itself blinks where it can.
            Some(blink) if self.model.has_display_switch => {
                settings.display_on = Some(!blink.is_dark);
            }
            Some(blink) => settings.backlight = Some(!blink.is_dark),
            None => {}
        }
        self.under_layer(settings)
    }

    /// `settings`, with the light off if the layer that is seen asks for that. An OLED's light is its dots.
    pub(super) fn under_layer(&self, mut settings: DisplaySettings) -> DisplaySettings {
        match self.model.backlight {
            _ if !self.is_forced_off => {}
            Backlight::None if self.model.is_oled => settings.display_on = Some(false),
            Backlight::None => {}
            Backlight::Pin | Backlight::Switched | Backlight::Dimmable { .. } => {
                settings.backlight = Some(false);
            }
        }
        settings
    }

    pub(super) fn change(&mut self, changed: DisplaySettings) {
        self.wanted = changed.or(self.wanted);
    }

    /// The display settings that `action` changes, or `None` if it is another kind of action.
    pub(super) fn changed_by(
        &self,
        action: &PanelAction,
    ) -> Result<Option<DisplaySettings>, Refusal> {
        let model = self.model;
        let mut changed = DisplaySettings::default();
        match *action {
            PanelAction::Backlight { state } if model.backlight != Backlight::None => {
                changed.backlight = Some(state == Switch::On);
                changed.brightness = self.wanted.brightness;
            }
            PanelAction::Brightness { level }
                if matches!(model.backlight, Backlight::Dimmable { .. }) =>
            {
                changed.brightness = Some(Refusal::unless_within("brightness", level, BRIGHTNESS)?);
                changed.backlight = Some(true);
            }
            PanelAction::Contrast { level } => {
                let range = model.contrast.clone().ok_or(Refusal::Unsupported)?;
                changed.contrast = Some(Refusal::unless_within("contrast", level, range)?);
            }
            PanelAction::Display { state } if model.has_display_switch => {
                changed.display_on = Some(state == Switch::On);
            }
            PanelAction::KeyHold { state } if model.has_key_hold || model.buttons.is_empty() => {
                changed.key_hold = Some(state == Switch::On);
            }
            _ => return Ok(None),
        }
        Ok(Some(changed))
    }
}
