//! The bridge: a session that is given the time, and the loop that gives it.

mod connect;
mod daemon;
pub mod emulated;
mod key_delivery;
mod key_router;
mod layer;
mod layers;
mod mounting;
mod open_source;
mod picture;
mod poller;
mod port_users;
mod requests;
mod saved_layers;
mod service;
pub mod session;

pub use daemon::Daemon;
pub use service::{EmbeddedBridge, prepare, reload, restore, serve};
