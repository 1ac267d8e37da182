//! The bridge: a session that is given the time, and the loop that gives it.

mod clock;
mod connect;
mod daemon;
pub mod emulated;
mod event_loop;
mod keypad;
pub mod keys;
mod layers;
mod levels;
mod lifecycle;
mod mounting;
mod open_source;
mod poller;
mod port_users;
mod requests;
mod screen_owners;
mod service;
pub mod session;
mod status;
mod tokens;

pub use clock::{Clock, SystemClock};
pub use daemon::Daemon;
pub use event_loop::EventLoop;
pub use layers::SAVED_LAYERS;
pub use levels::{LEVELS_FILE, SYSTEM_STATE, state_folder};
pub use screen_owners::ScreenOwners;
pub use service::{
    EmbeddedBridge, prepare, prepare_kernel, reload, restore, serve, serve_prepared,
    warn_of_port_conflict,
};
