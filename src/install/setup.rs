//! `setup`: from a port to a running service with a picture on the panel.

use std::fs;
use std::io::IsTerminal;
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};

use clap::Args;
use nix::poll::PollFlags;

use super::system::{call, require_root, write};
use super::udev::Identity;
use super::{enable, first_contact, overlay_advice_for, prerequisites, probe, run_command};
use crate::bridge::ScreenOwners;
use crate::control::protocol::Status;
use crate::control::{Client, ReconnectingClient, runtime};
use crate::failure::{Context, Kind, Result};
use crate::files::{installed_doc, is_ready};
use crate::kernel;
use crate::link::i2c;
use crate::output::say;
use crate::programs::{keys, test_pattern};
use crate::settings::{self, Config, ServiceFiles, Settings};
use crate::source::Spec;

const OLED_IDLE_SECONDS: u32 = 600;
/// How long a question waits for its answer, so that a script with a terminal does not hang.
const QUESTION_MILLISECONDS: u16 = 15_000;

#[derive(Args)]
#[command(
    after_help = "Any setting of `run` that is given here is written to the file. With --model, the port is not probed."
)]
#[group(skip)]
pub struct Setup {
    /// The NAME of /etc/lcdbridge/NAME.toml and lcdbridge@NAME [default: the device's, such as ttyS1]
    #[arg(long, value_parser = settings::checked_name)]
    name: Option<String>,
    /// Replace settings of that name; the old file is kept as NAME.toml.old
    #[arg(long)]
    force: bool,
    /// Ask for each button in turn, and write the key map [default: offer to, in a terminal]
    #[arg(long)]
    learn_keys: bool,
    /// Do not start the dashboard
    #[arg(long)]
    no_dashboard: bool,
}

/// The names of what `setup` makes for one panel.
struct Instance {
    name: String,
    unit: String,
    file: PathBuf,
    rules: PathBuf,
}

impl Instance {
    fn named(name: String) -> Self {
        let files = ServiceFiles(&name);
        Self {
            unit: files.bridge_unit(),
            file: settings::file_for(&name),
            rules: files.udev_rules(),
            name,
        }
    }

    fn probe(&self, device: &Path, settings: &mut Settings) -> Result<()> {
        // Our own bridge has the port. It gets it back whether or not the probe finds anything.
        let was_running = call("systemctl", &["is-active", &self.unit]).is_ok();
        if was_running {
            call("systemctl", &["stop", &self.unit])?;
        }
        let found: Result<()> = find_model(device, settings);
        if was_running {
            call("systemctl", &["start", &self.unit])?;
        }
        found
    }

    /// Returns the udev rules. Each device whose kernel name can change gets a lasting name in `settings`.
    fn identify_devices(&self, config: &Config, settings: &mut Settings) -> Result<String> {
        let for_port = format!(
            ", ENV{{ID_MM_DEVICE_IGNORE}}=\"1\", ENV{{ID_MM_PORT_IGNORE}}=\"1\", \\\n  TAG+=\"systemd\", ENV{{SYSTEMD_WANTS}}+=\"{}\"",
            self.unit
        );
        let devices = [
            (
                "device",
                "port",
                Some(config.wiring.device.as_path()),
                for_port.as_str(),
            ),
            (
                "gpio-chip",
                "gpio",
                config.wiring.side_chip(config.model.interface),
                "",
            ),
            // A link, such as one in /dev/input/by-id, is a lasting name already.
            (
                "input",
                "input",
                config.input.as_deref().filter(|input| !input.is_symlink()),
                "",
            ),
        ];
        let mut rules = format!(
            "# Written by `lcdbridge setup` for {}.\n",
            self.file.display()
        );
        for (setting, kind, device, more) in devices {
            let Some(identity) = device.map(Identity::of).transpose()? else {
                continue;
            };
            let link = format!("{kind}-{}", self.name);
            rules += &identity.rule(&link, more);
            if identity.is_movable {
                settings.set(setting, format!("/dev/lcdbridge/{link}"));
            }
        }
        Ok(rules)
    }

    /// Where other panels have all of the kernel's screens, the settings name this one's shm file. Its source then stays
    /// the same whatever becomes of the others.
    fn settle_source(&self, config: &Config, settings: &mut Settings) {
        let owners: ScreenOwners = ScreenOwners::read().with_auto(&self.name);
        if config.source != Spec::Auto || owners.available_for(&self.name).next().is_some() {
            return;
        }
        if let Some((kind, owner)) = owners.reserved_for_others(&self.name).first() {
            let file: PathBuf = Path::new(runtime::SYSTEM)
                .join(&self.name)
                .join(runtime::SCREEN);
            settings.set("source", format!("shm:{}", file.display()));
            say(format_args!(
                "The framebuffer ({}) belongs to {owner}, so programs reach this panel through \
                 `lcdbridge exec --name {}`.",
                kind.name(),
                self.name
            ));
        }
    }

    fn write_settings(&self, settings: &Settings) -> Result<()> {
        let example: String = if settings::file_for("example").exists() {
            "example.toml".to_owned()
        } else {
            installed_doc("examples/example.toml")
        };
        let heading = format!(
            "# Every setting is described in {example}. After a change: systemctl reload-or-restart {}\n",
            self.unit
        );
        write(&self.file, &(heading + &settings.to_toml()))
    }

    fn start(&self, config: &Config, settings: &Settings, rules: &str) -> Result<()> {
        if self.file.exists() {
            fs::copy(&self.file, self.file.with_extension("toml.old"))
                .or_fail(Kind::CannotCreate, "cannot keep the old settings")?;
        }
        // Stopped first and then only started, because udev starts it too, and a restart could cut that short.
        call("systemctl", &["stop", &self.unit])?;
        self.write_settings(settings)?;
        // The bridge can give its socket only to a group that it is in.
        enable::adapt_service(&self.unit, config, "")?;
        call("systemctl", &["daemon-reload"])?;
        write(&self.rules, rules)?;
        if let Some(module) = config.wiring.module(config.model.interface) {
            write(
                &ServiceFiles(&self.name).module_list(),
                &format!("{module}\n"),
            )?;
        }
        call("udevadm", &["control", "--reload"])?;
        // The port comes last, because its rule starts the bridge.
        for node in config.devices().collect::<Vec<&Path>>().into_iter().rev() {
            call(
                "udevadm",
                &[
                    "trigger",
                    "--settle",
                    "--name-match",
                    &node.to_string_lossy(),
                ],
            )?;
        }
        call("systemctl", &["enable", "--now", &self.unit])?;
        say(format_args!(
            "Started {}, which also starts at boot.",
            self.unit
        ));
        Ok(())
    }
}

/// Asks the port which panel it has, and adds the answer to `settings`.
fn find_model(device: &Path, settings: &mut Settings) -> Result<()> {
    let (model, baud) = probe::probe(device)?;
    say(format_args!(
        "Found a {} at {baud} baud on {}",
        model.name,
        device.display()
    ));
    settings.set("model", model.name);
    settings.set("baud", baud);
    Ok(())
}

/// For a machine on which `obstacle` keeps `setup` from working. It always fails, after printing what does work.
fn suggest_run(obstacle: &str, device: &Path, mut settings: Settings) -> Result<()> {
    probe::check_unused(device)?;
    if settings.flag("model").is_none() {
        find_model(device, &mut settings)?;
    }
    add_recommended(&settings.resolve()?, &mut settings);

    say("This command runs the panel and its dashboard:");
    say(format_args!("    {}", run_command::line(&settings)));
    Err(Kind::Unavailable.because(format!(
        "setup has changed nothing, because {obstacle}; have a boot script run the command above, \
         as docs/other-systems.md in the manual shows"
    )))
}

/// The device's node may not exist until its module is loaded.
fn load_module(settings: &Settings) -> Result<()> {
    if settings.flag("model").is_none() {
        return Ok(());
    }
    let config = settings.resolve()?;
    if let Some(module) = config.wiring.module(config.model.interface) {
        if let Err(reason) = kernel::modprobe(&[module]) {
            log::warn!("{reason}");
        }
        kernel::wait_for_udev();
    }
    Ok(())
}

/// Settings that are better than the defaults for a new installation, unless the user has chosen.
fn add_recommended(config: &Config, settings: &mut Settings) {
    if config.model.has_builtin_font && settings.flag("font").is_none() {
        settings.set("font", settings::BUILTIN_FONT);
    }
    // Without a key, nobody could wake it.
    if config.model.burns_in() && config.policy.has_keys && settings.flag("idle-after").is_none() {
        settings.set("idle-after", OLED_IDLE_SECONDS);
        say(
            "An OLED burns in, so it will sleep after ten minutes without a key; `idle-after` changes that.",
        );
    }
}

/// Without a terminal, or without an answer in time, the answer is no.
fn confirms(question: &str) -> bool {
    let input = std::io::stdin();
    if !input.is_terminal() {
        return false;
    }
    say(format_args!("{question} [y/N]"));
    if !is_ready(input.as_fd(), PollFlags::POLLIN, QUESTION_MILLISECONDS) {
        return false;
    }

    let mut answer = String::new();
    // After an error the answer is empty, which is no.
    let _ = input.read_line(&mut answer);
    answer.trim_start().starts_with(['y', 'Y'])
}

fn say_what_next(status: &Status) {
    for trouble in &status.troubles {
        log::warn!("{trouble}");
    }
    say(format_args!(
        "Members of the video group can draw on {}, or run `lcdbridge exec -- PROGRAM`.",
        status.path.display()
    ));
    if status.keys == "uinput" {
        say(
            "The keypad types into the active console like any keyboard; `keys = \"off\"` prevents that.",
        );
    }
}

impl Setup {
    fn wants_to_learn_keys(&self, panel_answers: bool) -> bool {
        if self.learn_keys {
            return true;
        }
        panel_answers && confirms("Learn the keypad now, by pressing each button in turn?")
    }

    fn name(&self, device: &Path) -> Result<String> {
        let own = device.canonicalize().or_fail(
            Kind::Unavailable,
            format_args!(
                "cannot find {}; plug it in, or check --device",
                device.display()
            ),
        )?;
        let own = own.file_name().unwrap_or_default().to_string_lossy();
        self.name
            .clone()
            .map_or_else(|| settings::checked_name(&own), Ok)
            .map_err(|cure| Kind::Usage.because(format!("give a --name: {cure}")))
    }

    pub fn run(self, mut settings: Settings) -> Result<()> {
        settings.file = None;
        let device = PathBuf::from(settings.flag("device").unwrap_or_default());
        require_root("setup")?;
        if let Some(obstacle) = prerequisites::obstacle() {
            return suggest_run(obstacle, &device, settings);
        }
        load_module(&settings)?;
        let instance = Instance::named(self.name(&device)?);
        if let Some(taken) = [&instance.file, &instance.rules]
            .into_iter()
            .find(|path| path.exists() && !self.force)
        {
            return Err(Kind::CannotCreate.because(format!(
                "{} exists; add --force to replace it, or choose another --name",
                taken.display()
            )));
        }
        probe::check_unused(&device)?;
        if settings.flag("model").is_none() {
            instance.probe(&device, &mut settings)?;
        }
        let config = settings.resolve()?;
        if let Some(advice) = overlay_advice_for(&config) {
            say(advice);
        }
        if let Some(address) = config.interface().i2c_address() {
            i2c::check_address(&device, address)?;
        }
        add_recommended(&config, &mut settings);
        instance.settle_source(&config, &mut settings);
        let rules = instance.identify_devices(&config, &mut settings)?;
        prerequisites::complete_installation()?;
        instance.start(&config, &settings, &rules)?;

        let socket = config.socket.clone().unwrap_or_else(|| {
            Path::new(runtime::SYSTEM)
                .join(&instance.name)
                .join(runtime::SOCKET)
        });
        let connect = || ReconnectingClient::new(Client::connect(&socket)?);
        test_pattern::leave_pattern(connect()?)?;
        let status: Status = first_contact::await_outcome(&mut Client::connect(&socket)?, &config)?;
        let silence: Option<String> = first_contact::silence(&status, &config, &device);
        if silence.is_none() {
            test_pattern::explain(&status);
        }

        let has_buttons = !config.model.buttons.is_empty();
        if has_buttons && self.wants_to_learn_keys(silence.is_none()) {
            let learnt = keys::learn(&mut connect()?)?;
            let rows = learnt
                .iter()
                .map(|button| format!("{}={}", button.byte, button.key));
            settings.add_rows("keymap", rows);
            instance.write_settings(&settings)?;
            call("systemctl", &["reload", &instance.unit])?;
        }
        if !self.no_dashboard {
            enable::dashboard(&Config {
                name: instance.name,
                ..config
            })?;
        }

        // The exit code is 0 all the same, because images are set up before their panel is attached.
        if let Some(warning) = silence {
            log::warn!("{warning}");
            return Ok(());
        }
        if !self.no_dashboard {
            say(
                "The dashboard shows once the test pattern has gone: press a key, or run `lcdbridge clear`.",
            );
        }
        say_what_next(connect()?.status());
        Ok(())
    }
}
