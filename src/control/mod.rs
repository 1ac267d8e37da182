//! The control socket: its messages, its two ends, and where it is found.

mod client;
pub mod protocol;
mod reconnecting;
pub mod runtime;
mod server;
mod socket;

pub use client::Client;
pub use reconnecting::{ReconnectingClient, USUAL_WAIT, Wakeup, wait_for_bridge};
pub use server::{ClientId, Incoming, Server};
pub use socket::Socket;

/// The environment variable that names the bridge for commands that are given no other.
pub const SOCKET_VARIABLE: &str = "LCDBRIDGE_SOCKET";
