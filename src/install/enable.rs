//! `enable` and `disable`: the dashboard, the LCDproc server or any program, from now on and at every boot.

use std::ffi::OsString;
use std::fs;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};
use nix::unistd::User;

use super::system::{call, require_root, write};
use super::unit_file;
use crate::failure::{Context, Kind, Result};
use crate::files::installed_program;
use crate::output::say;
use crate::programs::dashboard::pages::Pages;
use crate::programs::dashboard::pages_file_of;
use crate::programs::lcdproc;
use crate::programs::lcdproc::options::ServerOptions;
use crate::settings::{self, Config, ServiceFiles, Settings, UNIT_FOLDER, boot_link};

#[derive(Args)]
pub struct Enable {
    /// Which panel, where there are several: the NAME of /etc/lcdbridge/NAME.toml
    #[arg(long, global = true, value_parser = settings::checked_name)]
    name: Option<String>,
    #[command(subcommand)]
    service: Service,
}

#[derive(Subcommand)]
enum Service {
    /// The dashboard
    Dashboard,
    /// The server for LCDproc's clients
    Lcdproc {
        #[command(flatten)]
        address: lcdproc::Address,
        #[command(flatten)]
        options: ServerOptions,
    },
    /// A framebuffer program, as `lcdbridge exec` runs it
    Exec(Program),
    /// A terminal program, as `lcdbridge term` runs it
    Term {
        /// As for `lcdbridge term`
        #[arg(long, value_name = "CELL", value_parser = ["6x8", "4x6"])]
        font: Option<String>,
        #[command(flatten)]
        program: Program,
    },
}

#[derive(Args)]
struct Program {
    /// What `disable` and the journal call it [default: the program's name]
    #[arg(long, value_parser = settings::checked_name)]
    label: Option<String>,
    /// Who it runs as [default: whoever ran sudo, or else root]
    #[arg(long)]
    user: Option<String>,
    #[arg(required = true, trailing_var_arg = true)]
    program: Vec<OsString>,
}

#[derive(Args)]
pub struct Disable {
    /// Which panel, where there are several
    #[arg(long, value_parser = settings::checked_name)]
    name: Option<String>,
    /// dashboard, lcdproc, or the label of a program
    #[arg(value_parser = settings::checked_name)]
    what: String,
}

fn panel(name: Option<String>) -> Result<Config> {
    let files = name.map_or_else(settings::installed, |name| vec![settings::file_for(&name)]);
    match &files[..] {
        [file] => Settings::of_file(file).resolve(),
        [] => Err(Kind::Unavailable.because("no panel is set up; run `lcdbridge setup` first")),
        _ => Err(settings::several(&files)),
    }
}

fn program_unit(label: &str) -> String {
    format!("lcdbridge-program-{label}.service")
}

fn drop_in(unit: &str) -> PathBuf {
    Path::new(UNIT_FOLDER).join(format!("{unit}.d/enable.conf"))
}

pub(super) fn remove_drop_in(unit: &str) {
    let file = drop_in(unit);
    if fs::remove_file(&file).is_ok() {
        // This fails if the administrator has drop-ins of their own there.
        let _ = fs::remove_dir(file.with_file_name(""));
    }
}

/// Adds `lines` to a packaged unit. That can reach a socket of the `video` group, so any other is added too.
pub(super) fn adapt_service(unit: &str, config: &Config, lines: &str) -> Result<()> {
    let group = config
        .group
        .map(|group| format!("SupplementaryGroups={group}\n"))
        .unwrap_or_default();
    if group.is_empty() && lines.is_empty() {
        remove_drop_in(unit);
        return Ok(());
    }
    write(&drop_in(unit), &format!("[Service]\n{group}{lines}"))
}

fn start(unit: &str, what: &str) -> Result<()> {
    for arguments in [
        &["daemon-reload"][..],
        &["enable", unit],
        &["restart", unit],
    ] {
        call("systemctl", arguments)?;
    }
    say(format_args!(
        "Started {unit}, which also starts at boot. `lcdbridge disable {what}` undoes that."
    ));
    Ok(())
}

pub fn is_bridge_enabled(config: &Config) -> bool {
    boot_link(&ServiceFiles(&config.name).bridge_unit()).is_symlink()
}

pub fn is_dashboard_enabled(config: &Config) -> bool {
    boot_link(&ServiceFiles(&config.name).dashboard_unit()).is_symlink()
}

pub(super) fn dashboard(config: &Config) -> Result<()> {
    let unit = ServiceFiles(&config.name).dashboard_unit();
    adapt_service(&unit, config, "")?;
    start(&unit, "dashboard")?;

    if let Some(file) = pages_file_of(&config.name)
        && let Err(failure) = Pages::read(&file)
    {
        log::warn!("{failure}; until that is corrected, the dashboard shows its built-in pages");
    }
    Ok(())
}

fn lcdproc(config: &Config, address: SocketAddr, options: ServerOptions) -> Result<()> {
    let socket = ServiceFiles(&config.name).lcdproc_socket();
    let service = ServiceFiles(&config.name).lcdproc_service();
    call("systemctl", &["stop", &socket, &service])?;
    // This says who has the port, which systemd would not.
    lcdproc::bind(address)?;
    write(
        &drop_in(&socket),
        &format!("[Socket]\nListenStream=\nListenStream={address}\n"),
    )?;
    let mut command = String::new();
    if let flags @ [_, ..] = &options.to_flags()[..] {
        command = format!(
            "ExecStart=\nExecStart={} lcdproc --name %i --wait {}\n",
            installed_program(),
            flags.join(" ")
        );
    }
    adapt_service(&service, config, &command)?;
    start(&socket, "lcdproc")
}

impl Program {
    /// A unit has another PATH than the user's shell.
    fn find(&self) -> Result<PathBuf> {
        let name = Path::new(&self.program[0]);
        let path = std::env::var_os("PATH").unwrap_or_default();
        let places: Vec<PathBuf> = if name.components().count() > 1 {
            vec![name.into()]
        } else {
            std::env::split_paths(&path)
                .map(|folder| folder.join(name))
                .collect()
        };
        let found = places.into_iter().find(|file| {
            file.is_file() && nix::unistd::access(file, nix::unistd::AccessFlags::X_OK).is_ok()
        });
        found
            .and_then(|file| std::path::absolute(file).ok())
            .ok_or_else(|| {
                Kind::NoInput.because(format!(
                    "there is no program {}; give its path, and make it executable",
                    name.display()
                ))
            })
    }

    fn enable(self, config: &Config, how: &[&str]) -> Result<()> {
        let file = self.find()?;
        let stem = file.file_stem().unwrap_or_default().to_string_lossy();
        let label = match settings::checked_name(self.label.as_deref().unwrap_or(&stem)) {
            Ok(label) if label != "dashboard" && label != "lcdproc" => label,
            _ => return Err(Kind::Usage.because("give the program another name with --label")),
        };
        let unit = program_unit(&label);
        let user = self
            .user
            .or(std::env::var("SUDO_USER").ok())
            .unwrap_or_else(|| "root".to_owned());
        let user = User::from_name(&user).ok().flatten().ok_or_else(|| {
            Kind::Usage.because(format!("there is no user {user}; correct --user"))
        })?;
        let path = Path::new(UNIT_FOLDER).join(&unit);
        if path.exists() {
            return Err(Kind::CannotCreate.because(format!(
                "{label} is enabled already; run `lcdbridge disable {label}`, or give another --label"
            )));
        }
        let own = how
            .iter()
            .copied()
            .chain(["--name", &config.name, "--wait", "--"])
            .map(OsString::from);
        let arguments: Vec<OsString> = own
            .chain([file.into()])
            .chain(self.program.into_iter().skip(1))
            .collect();
        let group = config.group().unwrap_or(user.gid.as_raw());
        let folder = std::env::current_dir().unwrap_or_else(|_| "/".into());
        write(
            &path,
            &unit_file::for_program(&config.name, user.uid.as_raw(), group, &folder, &arguments),
        )?;
        start(&unit, &label)?;
        say(format_args!(
            "It runs as {}, and `journalctl -u {unit}` shows its log.",
            user.name
        ));
        Ok(())
    }
}

impl Enable {
    pub fn run(self) -> Result<()> {
        require_root("enable")?;
        let config = panel(self.name)?;
        match self.service {
            Service::Dashboard => dashboard(&config),
            Service::Lcdproc { address, options } => lcdproc(&config, address.listen, options),
            Service::Exec(program) => program.enable(&config, &["exec"]),
            Service::Term {
                font: Some(font),
                program,
            } => program.enable(&config, &["term", "--font", &font]),
            Service::Term {
                font: None,
                program,
            } => program.enable(&config, &["term"]),
        }
    }
}

impl Disable {
    pub fn run(self) -> Result<()> {
        require_root("disable")?;
        let own_file = Path::new(UNIT_FOLDER).join(program_unit(&self.what));
        let units: Vec<String> = match self.what.as_str() {
            "dashboard" => vec![ServiceFiles(&panel(self.name)?.name).dashboard_unit()],
            "lcdproc" => {
                let config: Config = panel(self.name)?;
                let files = ServiceFiles(&config.name);
                vec![files.lcdproc_socket(), files.lcdproc_service()]
            }
            label if own_file.exists() => vec![program_unit(label)],
            label => {
                return Err(Kind::Usage.because(format!(
                    "no program is enabled as {label}; `systemctl list-unit-files \
                     'lcdbridge-program-*'` lists them"
                )));
            }
        };
        for unit in &units {
            call("systemctl", &["disable", "--now", unit])?;
            remove_drop_in(unit);
            say(format_args!(
                "Stopped {unit}, which no longer starts at boot."
            ));
        }
        if own_file.exists() {
            fs::remove_file(&own_file).or_fail(
                Kind::Io,
                format_args!("cannot remove {}", own_file.display()),
            )?;
        }
        call("systemctl", &["daemon-reload"]).map(drop)
    }
}
