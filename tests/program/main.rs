//! The `lcdbridge` program itself, on ptys and temporary files. No test needs root or a kernel module.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

#[path = "../support/mod.rs"]
mod support;

mod bridge;
mod checks;
mod commands;
mod dashboard;
mod exec;
mod exec_signals;
mod files;
mod keypads;
mod layers;
mod lcdproc;
mod lcdproc_clients;
mod levels;
mod light;
mod other_panels;
mod own_pages;
mod pictures;
mod plugins;
mod questions;
mod settings;
mod socket;
mod supervisor;
mod term;
mod text;
