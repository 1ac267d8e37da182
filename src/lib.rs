//! The inside of the `lcdbridge` program.
//!
//! This library is internal: it exists for the program's tests and benchmarks and may change at any
//! time. The stable interface is the command line, the settings file, the control socket, the shm
//! layout and the trace format.

pub mod action;
pub mod announce;
pub mod argument;
pub mod bridge;
pub mod cli;
pub mod control;
pub mod demo;
pub mod emulator;
pub mod failure;
pub mod files;
pub mod frame;
pub mod install;
pub mod kernel;
pub mod keypad;
pub mod link;
pub mod models;
pub mod output;
pub mod panel;
pub mod programs;
pub mod settings;
pub mod source;
pub mod supervisor;
pub mod sys;
pub mod wire;
