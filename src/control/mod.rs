//! The control socket: its messages, its two ends, and where it is found.

mod client;
pub mod protocol;
pub mod runtime;
mod server;
mod socket;

pub use client::Client;
pub use server::{ClientId, Incoming, Server};
pub use socket::Socket;
