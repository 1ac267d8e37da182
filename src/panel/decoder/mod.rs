//! Makes sense of what a panel sends, where its keys and replies have no framing.

pub mod bytes;
mod echo;
mod noise;
