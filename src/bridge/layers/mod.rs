//! Decides what is seen, and whether the panel is lit.
//!
//! Each client's picture is a *layer*. The fields of its request give it a `Rank`, and the source has one too. The
//! `LayerStack` holds them and picks the highest, and `stack.rs` is the file to read first. `Light` takes what that
//! layer asks for, with the keys and the time of day. `SavedLayers` carries what was kept across a restart.

mod layer;
mod light;
mod picture;
mod rank;
mod saved;
mod secrecy;
mod source;
mod stack;

pub use layer::Layer;
pub use light::Light;
pub use saved::{SAVED_LAYERS, SavedLayers};
pub use secrecy::Secrecy;
#[cfg(test)]
pub use stack::tests;
pub use stack::{LayerStack, Screen, Seen};
