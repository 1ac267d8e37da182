//! The man pages and shell completions, made from the command line's own definition.

use std::fs;
use std::io;
use std::path::Path;

use clap::Command;
use clap_complete::Shell;

use super::definition;
use crate::failure::{Context, Kind, Result};

pub(super) fn write(folder: &Path) -> Result<()> {
    let write = || -> io::Result<()> {
        fs::create_dir_all(folder)?;
        for shell in [Shell::Bash, Shell::Zsh, Shell::Fish] {
            clap_complete::generate_to(shell, &mut definition(), "lcdbridge", folder)?;
        }
        write_pages(&definition(), folder)
    };
    write().or_fail(
        Kind::CannotCreate,
        format_args!("cannot write the manual to {}", folder.display()),
    )
}

fn write_pages(command: &Command, folder: &Path) -> io::Result<()> {
    clap_mangen::Man::new(command.clone())
        .source(concat!("lcdbridge ", env!("CARGO_PKG_VERSION")))
        .generate_to(folder)?;
    for command in command
        .get_subcommands()
        .filter(|command| !command.is_hide_set())
    {
        write_pages(command, folder)?;
    }
    Ok(())
}
