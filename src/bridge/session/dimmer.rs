//! The settings as the user wants them, and as they are while the panel is left alone.

use crate::action::{PanelAction, Switch};
use crate::models::{BRIGHTNESS, Backlight, Model};
use crate::panel::{DisplaySettings, Refusal};
use crate::settings::Policy;
use crate::wire::Time;

pub(super) struct IdleDimmer {
    model: &'static Model,
    pub(super) wanted: DisplaySettings,
    pub(super) is_asleep: bool,
    last_touched: Time,
}

impl IdleDimmer {
    pub(super) fn new(model: &'static Model, wanted: DisplaySettings, now: Time) -> Self {
        Self { model, wanted, is_asleep: false, last_touched: now }
    }

    pub(super) fn touch(&mut self, now: Time) {
        self.last_touched = now;
    }

    /// When it will fall asleep or should have woken.
    pub(super) fn changes_at(&self, policy: &Policy, now: Time) -> Option<Time> {
        let dim_at = policy.idle_after.map(|after| self.last_touched + after);
        if self.is_asleep { dim_at.is_none_or(|dim_at| now < dim_at).then_some(now) } else { dim_at }
    }

    /// Whether nothing can be seen, so that the key that wakes it is pressed blind.
    pub(super) fn is_dark(&self) -> bool {
        self.is_asleep && self.model.backlight == Backlight::None
    }

    pub(super) fn settings(&self, policy: &Policy) -> DisplaySettings {
        let resting = match self.model.backlight {
            _ if !self.is_asleep => DisplaySettings::default(),
            Backlight::None => DisplaySettings { display_on: Some(false), ..DisplaySettings::default() },
            Backlight::Dimmable if policy.idle_brightness > 0 => {
                let level = policy.idle_brightness.min(self.wanted.brightness.unwrap_or(u8::MAX));
                DisplaySettings { brightness: Some(level), ..DisplaySettings::default() }
            }
            Backlight::Dimmable | Backlight::Pin => {
                DisplaySettings { backlight: Some(false), ..DisplaySettings::default() }
            }
        };
        resting.or(self.wanted)
    }

    /// If `action` turns a knob, remembers that and returns what to send.
    pub(super) fn turn(&mut self, action: &PanelAction) -> Result<Option<DisplaySettings>, Refusal> {
        let (model, mut settings) = (self.model, DisplaySettings::default());
        match *action {
            PanelAction::Backlight { state } if model.backlight != Backlight::None => {
                (settings.backlight, settings.brightness) =
                    (Some(state == Switch::On), self.wanted.brightness);
            }
            PanelAction::Brightness { level } if model.backlight == Backlight::Dimmable => {
                (settings.backlight, settings.brightness) =
                    (Some(true), Some(Refusal::unless_within("brightness", level, BRIGHTNESS)?));
            }
            PanelAction::Contrast { level } => {
                settings.contrast = Some(Refusal::unless_within(
                    "contrast",
                    level,
                    model.contrast.clone().ok_or(Refusal::Unsupported)?,
                )?);
            }
            PanelAction::Display { state } if model.has_display_switch => {
                settings.display_on = Some(state == Switch::On)
            }
            PanelAction::KeyHold { state } if model.has_key_hold => {
                settings.key_hold = Some(state == Switch::On)
            }
            _ => return Ok(None),
        }
        self.wanted = settings.or(self.wanted);
        Ok(Some(settings))
    }
}
