//! What the dashboard and the LCDproc server share: a canvas of text and dots, and a menu that is drawn on it.

mod canvas;
mod editor;
mod heading;
pub mod item;
mod menu;
mod menu_view;

pub use canvas::Canvas;
pub use heading::Heading;
pub use menu::{Key, Menu, MenuEvent};
