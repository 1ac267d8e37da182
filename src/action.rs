//! Everything a panel can be told besides a picture. Plain data: this one list is the `panel`
//! subcommand, the socket's `panel` message and what the drivers are given.

use clap::{Subcommand, ValueEnum};
use serde::{Deserialize, Serialize};

use crate::argument;

#[derive(Clone, Debug, PartialEq, Eq, Subcommand, Serialize, Deserialize)]
#[serde(tag = "action", rename_all = "kebab-case", deny_unknown_fields)]
pub enum PanelAction {
    /// Switch the backlight
    Backlight { state: Switch },
    /// Set the brightness of the backlight
    Brightness {
        /// 1 to 7; on the gfr128032, 1 is off
        level: u8,
    },
    /// Set the contrast; on the OLED this is its brightness
    Contrast {
        /// The range is the model's own, at most 0 to 255; a level outside it is refused with the range
        level: u8,
    },
    /// Switch the display, keeping its picture
    Display { state: Switch },
    /// Choose whether a held key repeats
    KeyHold { state: Switch },
    /// Change the baud rate of the panel and of the port
    Baud {
        /// 2400, 4800, 9600, 19200, 38400, 57600 or 115200; the gfr128032 has only 9600 and 19200
        rate: u32,
    },
    /// Restart the panel
    Reset,
    /// Read the model number
    Model,
    /// Read the firmware version
    Firmware,
    /// Store the screen as the boot logo (writes non-volatile memory)
    LogoSave,
    /// Show the boot logo
    LogoShow,
    /// Bring back the factory's boot logo (writes non-volatile memory)
    LogoRestore,
    /// Store the screen as a numbered picture (writes non-volatile memory)
    PictureSave {
        /// 1 to 10
        number: u8,
    },
    /// Show a stored picture
    PictureShow {
        /// 1 to 10
        number: u8,
    },
    /// Store the text shown at power-on, an argument a row (writes non-volatile memory)
    StartupTextSave {
        /// One or two rows, no longer than the screen is wide
        #[arg(required = true, value_parser = argument::text())]
        lines: Vec<String>,
    },
    /// Store a user character (writes non-volatile memory)
    GlyphSave {
        /// gfr128032: 1 to 16; gfor1602: 1 to 8
        slot: u8,
        /// In hex: 6 columns of 00 to ff on the gfr128032, 8 rows of 00 to 1f on the gfor1602
        #[arg(required = true, value_parser = hex_byte)]
        bytes: Vec<u8>,
    },
    /// Load a stored user character and show it
    GlyphShow {
        /// gfr128032: 1 to 16; gfor1602: 1 to 8
        slot: u8,
        /// From 0 to the last column: 20 on the gfr128032, and usually 15 on the others
        column: u8,
        /// From 0 to the last row: 3 on the gfr128032, 7 on the gfr128064, 15 on the gfe128128, and usually 1 on the others
        row: u8,
    },
    /// Store four bytes of your own (writes non-volatile memory)
    BytesSave {
        /// gfr128032: 1 to 8; gfor1602: 1
        block: u8,
        /// Four, in hex: 00 to ff, but not fd
        #[arg(required = true, value_parser = hex_byte)]
        bytes: Vec<u8>,
    },
    /// Read four bytes of your own
    BytesRead {
        /// gfr128032: 1 to 8; gfor1602: 1
        block: u8,
    },
    /// Clear the screen
    Clear,
    /// Print in the panel's own font; columns and rows count from 0
    Text {
        /// From 0 to the last column: 20 on the gfr128032, and usually 15 on the others
        column: u8,
        /// From 0 to the last row: 3 on the gfr128032, 7 on the gfr128064, 15 on the gfe128128, and usually 1 on the others
        row: u8,
        /// At most 256 characters
        #[arg(value_parser = argument::text())]
        text: String,
        /// Swap dark and light
        #[arg(long)]
        #[serde(default)]
        reverse: bool,
        /// Make it blink (gfe128128)
        #[arg(long)]
        #[serde(default)]
        blink: bool,
        /// What happens at the end of a row
        #[arg(long, value_enum, default_value_t)]
        #[serde(default)]
        overflow: AtRowEnd,
    },
    /// Show or hide the panel's own cursor
    Cursor {
        shape: CursorShape,
        /// From 0 to the last column: 20 on the gfr128032, and usually 15 on the others
        #[arg(default_value_t)]
        #[serde(default)]
        column: u8,
        /// From 0 to the last row: 3 on the gfr128032, 7 on the gfr128064, 15 on the gfe128128, and usually 1 on the others
        #[arg(default_value_t)]
        #[serde(default)]
        row: u8,
    },
    /// Draw one of the panel's own bar graphs; upright ones stand on the bottom edge
    Bar {
        shape: BarShape,
        /// From 0 to the last column: 20 on the gfr128032, and usually 15 on the others
        column: u8,
        /// In dots. gfr128032: 0 to 128 across, 0 to 32 upright; gfor1602: 0 to 122 across, 0 to 16 upright
        length: u8,
        /// The row of a horizontal bar, from 0 to the last
        #[arg(long, default_value_t)]
        #[serde(default)]
        row: u8,
        /// Take the bar away instead
        #[arg(long)]
        #[serde(default)]
        erase: bool,
    },
    /// Show the first row alone, twice as tall
    DoubleHeight { state: Switch },
    /// Slide both rows sideways; each is a ring of 40 columns
    Shift {
        direction: Direction,
        /// 1 to 39
        columns: u8,
    },
    /// Set one of the lights beside the screen
    Led {
        /// 1 to 4, from the top
        number: u8,
        colour: LedColour,
    },
}

impl PanelAction {
    /// Whether it writes non-volatile memory.
    pub fn is_store(&self) -> bool {
        self.stores_screen()
            || matches!(
                self,
                Self::LogoRestore
                    | Self::StartupTextSave { .. }
                    | Self::GlyphSave { .. }
                    | Self::BytesSave { .. }
            )
    }

    /// Whether the newest picture must be on the screen first, because this stores it or draws on top of it.
    pub fn needs_picture(&self) -> bool {
        self.stores_screen()
            || matches!(
                self,
                Self::GlyphShow { .. }
                    | Self::Text { .. }
                    | Self::Cursor { .. }
                    | Self::Bar { .. }
                    | Self::DoubleHeight { .. }
                    | Self::Shift { .. }
            )
    }

    pub fn stores_screen(&self) -> bool {
        matches!(self, Self::LogoSave | Self::PictureSave { .. })
    }

    /// The name that users know it by.
    pub fn name(&self) -> String {
        let tagged = serde_json::to_value(self).unwrap_or_default();
        tagged["action"].as_str().unwrap_or_default().to_owned()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Switch {
    #[value(aliases = ["yes", "true"])]
    On,
    #[value(aliases = ["no", "false"])]
    Off,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Direction {
    Left,
    Right,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum AtRowEnd {
    /// Go on in the next row
    #[default]
    Wrap,
    /// Stay in the same row
    Stay,
    /// Go on in the next row, and scroll at the bottom
    Scroll,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum CursorShape {
    Off,
    Underline,
    Block,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum BarShape {
    Horizontal,
    Wide,
    Thin,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum LedColour {
    Off,
    Green,
    Red,
    Amber,
}

fn hex_byte(text: &str) -> Result<u8, String> {
    u8::from_str_radix(text.trim_start_matches("0x"), 16)
        .map_err(|_| "give each byte in hex, 00 to ff".to_owned())
}
