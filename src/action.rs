//! Everything a panel can be told besides a picture. Plain data: this one list is the `panel`
//! subcommand, the socket's `panel` message and what the drivers are given.

use clap::{Subcommand, ValueEnum};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Subcommand, Serialize, Deserialize)]
#[serde(tag = "action", rename_all = "kebab-case", deny_unknown_fields)]
pub enum PanelAction {
    /// Switch the backlight
    Backlight { state: Switch },
    /// Set the brightness of the backlight
    Brightness { level: u8 },
    /// Set the contrast; on the OLED this is its brightness
    Contrast { level: u8 },
    /// Switch the display, keeping its picture
    Display { state: Switch },
    /// Choose whether a held key repeats
    KeyHold { state: Switch },
    /// Change the baud rate of the panel and of the port
    Baud { rate: u32 },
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
    PictureSave { number: u8 },
    /// Show a stored picture
    PictureShow { number: u8 },
    /// Store the text shown at power-on, an argument a row (writes non-volatile memory)
    StartupTextSave {
        #[arg(required = true)]
        lines: Vec<String>,
    },
    /// Store a user character (writes non-volatile memory)
    GlyphSave {
        slot: u8,
        /// In hex: 6 columns on the gfr128032, 8 rows on the gfor1602
        #[arg(required = true, value_parser = hex_byte)]
        bytes: Vec<u8>,
    },
    /// Load a stored user character and show it
    GlyphShow { slot: u8, column: u8, row: u8 },
    /// Store four bytes of your own (writes non-volatile memory)
    BytesSave {
        block: u8,
        /// In hex
        #[arg(required = true, value_parser = hex_byte)]
        bytes: Vec<u8>,
    },
    /// Read four bytes of your own
    BytesRead { block: u8 },
    /// Clear the screen
    Clear,
    /// Print in the panel's own font; columns and rows count from 0
    Text {
        column: u8,
        row: u8,
        text: String,
        /// Swap dark and light
        #[arg(long)]
        #[serde(default)]
        reverse: bool,
        /// What happens at the end of a row
        #[arg(long, value_enum, default_value_t)]
        #[serde(default)]
        overflow: Overflow,
    },
    /// Show or hide the panel's own cursor
    Cursor {
        shape: CursorShape,
        #[arg(default_value_t)]
        #[serde(default)]
        column: u8,
        #[arg(default_value_t)]
        #[serde(default)]
        row: u8,
    },
    /// Draw one of the panel's own bar graphs; upright ones stand on the bottom edge
    Bar {
        shape: BarShape,
        column: u8,
        /// In dots
        length: u8,
        /// The row of a horizontal bar
        #[arg(long, default_value_t)]
        #[serde(default)]
        row: u8,
        /// Take the bar away instead
        #[arg(long)]
        #[serde(default)]
        erase: bool,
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

    /// Whether the screen must be complete first.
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
    On,
    Off,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Overflow {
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

fn hex_byte(text: &str) -> Result<u8, String> {
    u8::from_str_radix(text.trim_start_matches("0x"), 16)
        .map_err(|_| "give each byte in hex, 00 to ff".to_owned())
}
