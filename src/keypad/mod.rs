//! From a panel's bytes, or an input device's buttons, to key events.

mod debounce;
mod input;
mod keymap;
mod output;

pub use debounce::{Contact, Debouncer, Scancode, Stroke, StrokeKind};
pub use evdev::KeyCode;
pub use input::InputDevice;
pub use keymap::{Keymap, byte_name, byte_named, key_named, key_names, name_of, unmapped_advice};
pub use output::{KeyOutput, REPEAT_DELAY};
