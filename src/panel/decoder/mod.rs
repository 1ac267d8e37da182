//! Makes sense of what a panel sends.

pub mod bytes;
mod echo;
mod noise;
