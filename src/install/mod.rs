//! Getting a panel working on a machine: finding it, setting up its service, and checking the result.

pub mod doctor;
pub mod probe;
pub mod setup;
