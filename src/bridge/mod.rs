//! The bridge: a session that is given the time, and the loop that gives it.

mod clock;
mod connect;
mod daemon;
pub mod emulated;
mod event_loop;
mod key_delivery;
mod key_router;
mod layer;
mod layers;
mod levels;
mod lifecycle;
mod mounting;
mod open_source;
mod picture;
mod poller;
mod port_users;
mod question;
mod requests;
mod saved_layers;
mod service;
pub mod session;
mod status;
mod tokens;

pub use clock::{Clock, SystemClock};
pub use daemon::Daemon;
pub use event_loop::EventLoop;
pub use service::{EmbeddedBridge, prepare, reload, restore, serve};
