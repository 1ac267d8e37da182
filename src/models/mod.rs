//! The table of panels. Nothing else in the program matches on the model.

use std::ops::RangeInclusive;

use crate::emulator::{self, Firmware, Rig};
use crate::frame::Size;
use crate::link::Interface;
use crate::panel::{ModelOption, Options, Panel, gfa1602, gfor1602, gfr128032, gfr128064, t6963c};

pub struct Model {
    pub name: &'static str,
    /// As it is printed on the module.
    pub part_number: &'static str,
    /// In dots.
    pub size: fn(&Options) -> Size,
    pub is_character: bool,
    /// Whether a dot that is on is dark on a light screen.
    pub has_dark_dots: bool,
    pub interface: Interface,
    pub buttons: &'static [ButtonCode],
    pub backlight: Backlight,
    pub contrast: Option<RangeInclusive<u8>>,
    pub has_display_switch: bool,
    pub has_key_hold: bool,
    /// Whether its keys are pressed and released, and not only struck.
    pub reports_releases: bool,
    /// Whether `font = "builtin"` makes its text cheaper.
    pub has_builtin_font: bool,
    /// The settings that this model shares with some of the others, but not with all.
    settings: &'static [&'static str],
    /// The settings that are its own.
    pub options: &'static [&'static dyn ModelOption],
    pub driver: fn(&Options) -> Box<dyn Panel>,
    firmware: fn(&Options) -> Box<dyn Firmware>,
}

#[derive(Clone, Copy, Debug)]
pub struct ButtonCode {
    pub byte: u8,
    pub name: &'static str,
    /// `None` for a button that only compatible modules of other makes have.
    pub key: Option<&'static str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Backlight {
    None,
    /// On or off, through a pin of the host's.
    Pin,
    /// Off, or one of `BRIGHTNESS`. Levels below `dimmest` give no light.
    Dimmable {
        dimmest: u8,
    },
}

pub const BRIGHTNESS: RangeInclusive<u8> = 1..=7;

const fn button(byte: u8, name: &'static str, key: &'static str) -> ButtonCode {
    ButtonCode {
        byte,
        name,
        key: Some(key),
    }
}

const fn spare(byte: u8, name: &'static str) -> ButtonCode {
    ButtonCode {
        byte,
        name,
        key: None,
    }
}

pub static MODELS: [Model; 5] = [
    Model {
        name: "gfr128032",
        part_number: "GFR128032CA",
        size: |_| gfr128032::SIZE,
        is_character: false,
        has_dark_dots: false,
        interface: Interface::Serial {
            bauds: &[19200, 9600],
        },
        buttons: &[
            button(b'A', "up", "KEY_UP"),
            button(b'B', "down", "KEY_DOWN"),
            button(b'C', "left", "KEY_LEFT"),
            button(b'D', "right", "KEY_RIGHT"),
            button(b'E', "enter", "KEY_ENTER"),
            spare(b'F', "cancel"),
        ],
        backlight: Backlight::Dimmable { dimmest: 2 },
        contrast: Some(0..=28),
        has_display_switch: false,
        has_key_hold: true,
        reports_releases: false,
        has_builtin_font: true,
        settings: &[
            "baud",
            "replies",
            "pace",
            "backlight",
            "brightness",
            "contrast",
        ],
        options: &[&gfr128032::STAMPS],
        driver: |options| Box::new(gfr128032::Gfr128032::new(options)),
        firmware: |_| Box::new(emulator::gfr128032::Gfr128032Firmware::default()),
    },
    Model {
        name: "gfr128064",
        part_number: "GFR128064OB",
        size: |_| gfr128064::SIZE,
        is_character: false,
        has_dark_dots: true,
        interface: Interface::Serial {
            bauds: &[115200, 57600, 38400, 19200, 9600, 4800, 2400],
        },
        buttons: &[
            button(b'D', "up", "KEY_UP"),
            button(b'F', "down", "KEY_DOWN"),
            button(b'B', "left", "KEY_LEFT"),
            button(b'G', "right", "KEY_RIGHT"),
            button(b'E', "enter", "KEY_ENTER"),
            spare(b'A', "help"),
            spare(b'C', "escape"),
        ],
        backlight: Backlight::Dimmable { dimmest: 1 },
        contrast: None,
        has_display_switch: false,
        has_key_hold: false,
        reports_releases: false,
        has_builtin_font: false,
        settings: &["baud", "replies", "pace", "backlight", "brightness"],
        options: &[&gfr128064::HALVES, &gfr128064::BRIGHTNESS_SCALE],
        driver: |options| Box::new(gfr128064::Gfr128064::new(options)),
        firmware: |options| {
            Box::new(emulator::gfr128064::Gfr128064Firmware::new(
                options.get(&gfr128064::HALVES),
                options.get(&gfr128064::BRIGHTNESS_SCALE),
            ))
        },
    },
    Model {
        name: "gfe128128",
        part_number: "GFE128128A",
        size: |_| t6963c::GFE128128,
        is_character: false,
        has_dark_dots: false,
        interface: Interface::Bus,
        buttons: &[],
        backlight: Backlight::Pin,
        contrast: None,
        has_display_switch: true,
        has_key_hold: false,
        reports_releases: false,
        has_builtin_font: false,
        settings: &["pins", "wiring", "status-poll", "backlight"],
        options: &[&t6963c::DOTS_PER_BYTE],
        driver: |options| Box::new(t6963c::T6963c::new(t6963c::GFE128128, options)),
        firmware: |options| {
            Box::new(emulator::ra6963::Ra6963::new(
                Size::new(128, 128),
                options.get(&t6963c::DOTS_PER_BYTE),
            ))
        },
    },
    Model {
        name: "gfor1602",
        part_number: "GFOR1602A",
        size: |options| options.get(&gfor1602::SIZE).dots,
        is_character: true,
        has_dark_dots: false,
        interface: Interface::Serial {
            bauds: &[19200, 115200, 57600, 38400, 9600, 4800, 2400],
        },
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
        reports_releases: false,
        has_builtin_font: false,
        settings: &["baud", "replies", "pace", "contrast"],
        options: &[&gfor1602::SIZE, &gfor1602::FIRST_GLYPH],
        driver: |options| Box::new(gfor1602::Gfor1602::new(options)),
        firmware: |options| {
            Box::new(emulator::gfor1602::Gfor1602Firmware::new(
                options.get(&gfor1602::SIZE).dots,
                options.get(&gfor1602::FIRST_GLYPH),
            ))
        },
    },
    Model {
        name: "gfa1602",
        part_number: "GFA1602B",
        size: |_| gfa1602::SIZE,
        is_character: true,
        has_dark_dots: true,
        interface: Interface::I2c {
            address: gfa1602::ADDRESS,
            addresses: &[gfa1602::ADDRESS],
            framing: gfa1602::frame,
        },
        buttons: &[],
        backlight: Backlight::Pin,
        contrast: Some(0..=63),
        has_display_switch: true,
        has_key_hold: false,
        reports_releases: false,
        has_builtin_font: false,
        settings: &["pins", "gpio-chip", "backlight", "contrast"],
        options: &[&gfa1602::SUPPLY],
        driver: |options| Box::new(gfa1602::Gfa1602::new(options)),
        firmware: |options| {
            Box::new(emulator::st7032::St7032::new(
                options.get(&gfa1602::SUPPLY).is_five_volts(),
            ))
        },
    },
];

/// The names of some of the models, for a line of help.
pub fn names(is_listed: fn(&Model) -> bool) -> String {
    let listed = MODELS.iter().filter(|model| is_listed(model));
    let names: Vec<&str> = listed.map(|model| model.name).collect();
    names.join(", ")
}

impl Model {
    pub fn named(name: &str) -> Option<&'static Self> {
        MODELS.iter().find(|model| {
            [model.name, model.part_number]
                .iter()
                .any(|known| known.eq_ignore_ascii_case(name))
        })
    }

    pub fn default_size(&self) -> Size {
        (self.size)(&Options::default())
    }

    /// Whether `setting` is one of those that only some models have, and this model has it.
    pub fn has_setting(&self, setting: &str) -> bool {
        let is_address: bool = setting == "address" && self.interface.i2c_address().is_some();
        is_address
            || self.settings.contains(&setting)
            || self.options.iter().any(|option| option.name() == setting)
    }

    /// The factory's rate first; none unless the panel is serial.
    pub fn bauds(&self) -> &'static [u32] {
        if let Interface::Serial { bauds } = self.interface {
            bauds
        } else {
            &[]
        }
    }

    /// An emulated module, fresh from the factory.
    pub fn emulate(&self, options: &Options) -> Rig {
        Rig::new(
            (self.firmware)(options),
            self.bauds().first().copied().unwrap_or(0),
        )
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
