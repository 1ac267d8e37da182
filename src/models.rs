//! The table of panels. Nothing else in the program matches on the model.

use std::ops::RangeInclusive;

use crate::emulator::{self, Firmware, Rig};
use crate::frame::Size;
use crate::link::Interface;
use crate::panel::{self, Panel, Variant};

pub struct Model {
    pub name: &'static str,
    /// In dots, the usual one first.
    pub sizes: &'static [Size],
    pub is_character: bool,
    pub interface: Interface,
    pub buttons: &'static [Button],
    pub backlight: Backlight,
    pub contrast: Option<RangeInclusive<u8>>,
    pub has_display_switch: bool,
    pub has_key_hold: bool,
    /// The settings that mean something only for some models, this one among them.
    pub settings: &'static [&'static str],
    pub driver: fn(Variant) -> Box<dyn Panel>,
    firmware: fn(Variant) -> Box<dyn Firmware>,
}

#[derive(Clone, Copy, Debug)]
pub struct Button {
    pub byte: u8,
    pub name: &'static str,
    /// `None` for a button that only kindred modules have.
    pub key: Option<&'static str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Backlight {
    None,
    /// On or off, through a pin of the host's.
    Pin,
    /// Off, or one of `BRIGHTNESS`.
    Dimmable,
}

pub const BRIGHTNESS: RangeInclusive<u8> = 1..=7;

const fn button(byte: u8, name: &'static str, key: &'static str) -> Button {
    Button { byte, name, key: Some(key) }
}

const fn spare(byte: u8, name: &'static str) -> Button {
    Button { byte, name, key: None }
}

pub static MODELS: [Model; 5] = [
    Model {
        name: "gfr128032",
        sizes: &[panel::gfr128032::SIZE],
        is_character: false,
        interface: Interface::Serial { bauds: &[19200, 9600] },
        buttons: &[
            button(b'A', "up", "KEY_UP"),
            button(b'B', "down", "KEY_DOWN"),
            button(b'C', "left", "KEY_LEFT"),
            button(b'D', "right", "KEY_RIGHT"),
            button(b'E', "enter", "KEY_ENTER"),
            spare(b'F', "cancel"),
        ],
        backlight: Backlight::Dimmable,
        contrast: Some(0..=28),
        has_display_switch: false,
        has_key_hold: true,
        settings: &[
            "encoding", "baud", "replies", "keymap", "key-hold", "backlight", "brightness", "contrast",
        ],
        driver: |variant| Box::new(panel::gfr128032::Gfr128032::new(variant)),
        firmware: |_| Box::new(emulator::gfr128032::Gfr128032::default()),
    },
    Model {
        name: "gfr128064",
        sizes: &[panel::gfr128064::SIZE],
        is_character: false,
        interface: Interface::Serial { bauds: &[115200, 57600, 38400, 19200, 9600, 4800, 2400] },
        buttons: &[
            button(b'D', "up", "KEY_UP"),
            button(b'F', "down", "KEY_DOWN"),
            button(b'B', "left", "KEY_LEFT"),
            button(b'G', "right", "KEY_RIGHT"),
            button(b'E', "enter", "KEY_ENTER"),
            spare(b'A', "help"),
            spare(b'C', "escape"),
        ],
        backlight: Backlight::Dimmable,
        contrast: None,
        has_display_switch: false,
        has_key_hold: false,
        settings: &["layout", "baud", "replies", "keymap", "backlight", "brightness"],
        driver: |variant| Box::new(panel::gfr128064::Gfr128064::new(variant)),
        firmware: |variant| Box::new(emulator::gfr128064::Gfr128064::new(variant.halves)),
    },
    Model {
        name: "gfe128128",
        sizes: &[panel::gfe128128::SIZE],
        is_character: false,
        interface: Interface::Bus,
        buttons: &[],
        backlight: Backlight::Pin,
        contrast: None,
        has_display_switch: true,
        has_key_hold: false,
        settings: &["pins", "wiring", "status-poll", "dots-per-byte", "backlight"],
        driver: |variant| Box::new(panel::gfe128128::Gfe128128::new(variant)),
        firmware: |variant| Box::new(emulator::ra6963::Ra6963::new(variant.dots_per_byte)),
    },
    Model {
        name: "gfor1602",
        sizes: &panel::gfor1602::SIZES,
        is_character: true,
        interface: Interface::Serial { bauds: &[19200, 115200, 57600, 38400, 9600, 4800, 2400] },
        buttons: &[
            button(b'A', "s1", "KEY_UP"),
            button(b'B', "s2", "KEY_DOWN"),
            button(b'C', "s3", "KEY_ESC"),
            button(b'D', "s4", "KEY_ENTER"),
        ],
        backlight: Backlight::None,
        contrast: Some(1..=8),
        has_display_switch: true,
        has_key_hold: true,
        settings: &["size", "baud", "replies", "keymap", "key-hold", "contrast"],
        driver: |variant| Box::new(panel::gfor1602::Gfor1602::new(variant)),
        firmware: |variant| Box::new(emulator::gfor1602::Gfor1602::new(variant.size)),
    },
    Model {
        name: "gfa1602",
        sizes: &[panel::gfa1602::SIZE],
        is_character: true,
        interface: Interface::I2c { address: panel::gfa1602::ADDRESS },
        buttons: &[],
        backlight: Backlight::Pin,
        contrast: Some(0..=63),
        has_display_switch: true,
        has_key_hold: false,
        settings: &["supply", "pins", "gpio-chip", "backlight", "contrast"],
        driver: |variant| Box::new(panel::gfa1602::Gfa1602::new(variant)),
        firmware: |variant| Box::new(emulator::st7032::St7032::new(!variant.low_voltage)),
    },
];

impl Model {
    pub fn named(name: &str) -> Option<&'static Self> {
        MODELS.iter().find(|model| model.name.eq_ignore_ascii_case(name))
    }

    pub fn usual_variant(&self) -> Variant {
        Variant::of(self.sizes[0])
    }

    /// The factory's rate first; none unless the panel is serial.
    pub fn bauds(&self) -> &'static [u32] {
        if let Interface::Serial { bauds } = self.interface { bauds } else { &[] }
    }

    /// An emulated module, fresh from the factory.
    pub fn emulate(&self, variant: Variant) -> Rig {
        Rig::new((self.firmware)(variant), self.bauds().first().copied().unwrap_or(0))
    }
}

impl PartialEq for Model {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl std::fmt::Debug for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name)
    }
}
