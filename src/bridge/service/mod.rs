//! The life of a bridge: set up, run, reload, and put everything back.

mod embedded;
mod privileged;
mod signals;

use std::time::Duration;

use sd_notify::NotifyState;

pub use embedded::EmbeddedBridge;
pub use privileged::{prepare, reload, restore};

use self::signals::{ServiceRequest, Signals};
use super::connect::connector;
use super::{Daemon, open_source};
use crate::control::{Socket, runtime};
use crate::failure::{Context, Kind, Result};
use crate::kernel;
use crate::keypad::InputDevice;
use crate::settings::Config;
use crate::source::Spec;

/// How long a picture that is under way may take to finish at exit.
const LAST_PICTURE: Duration = Duration::from_secs(1);
/// How long `on-exit` and `exit-text` may take. A whole screen by Draw Byte at 9600 baud takes 5.4 s.
const EXIT_PICTURE: Duration = Duration::from_secs(10);

/// Runs until a signal says to stop. `reload` reads the settings again.
pub fn serve(config: Config, reload: impl Fn() -> Result<Config>) -> Result<()> {
    // Signals are caught from before the first change to the kernel until after the last is undone.
    let mut signals = Signals::set().or_fail(Kind::System, "cannot catch signals")?;
    let mut changes = privileged::recall(&config.name).inherited();
    let outcome =
        start(config, &mut changes).and_then(|mut daemon| run(&mut daemon, &mut signals, reload));
    changes.undo();
    outcome
}

fn start(mut config: Config, changes: &mut kernel::Changes) -> Result<Daemon> {
    let socket = match config.socket.clone() {
        Some(path) => Socket::bind(&path, config.group())?,
        None => bind_usual_socket(&mut config)?,
    };
    log::info!("listening on {}", socket.path().display());
    let connect = connector(&config);
    let mut daemon = Daemon::new(config, connect, Some(socket))?;
    let config = &daemon.config;
    let (source, screen) = open_source::open(config, changes)?;
    let origin = source.origin();
    let hint = if config.source == Spec::Auto && origin.kind == "shm" {
        " (this kernel has no virtual screen with a /dev/fbN; run programs with `lcdbridge exec`)"
    } else {
        ""
    };
    log::info!(
        "{} on {} shows {origin}{hint}",
        config.model.name,
        config.wiring.device.display()
    );
    daemon.attach(source, screen)?;
    daemon.connect()?;
    daemon.restore_layers();
    daemon.read_input(false)?;
    daemon.keys.open_output(&daemon.config)?;
    Ok(daemon)
}

/// Two devices may have the same file name. The second bridge then adds a number to its own name.
fn bind_usual_socket(config: &mut Config) -> Result<Socket> {
    let bind = |config: &Config| {
        Socket::bind(
            &runtime::folder(&config.name)?.join(runtime::SOCKET),
            config.group(),
        )
    };
    let name = config.name.clone();
    let mut number = 1;
    loop {
        match bind(config) {
            Err(failure) if failure.kind == Kind::Busy => number += 1,
            outcome => return outcome,
        }
        config.name = format!("{name}-{number}");
    }
}

fn notify(states: &[NotifyState<'_>]) {
    if let Err(error) = sd_notify::notify(states) {
        log::warn!("cannot reach systemd: {error}");
    }
}

fn run(
    daemon: &mut Daemon,
    signals: &mut Signals,
    reload: impl Fn() -> Result<Config>,
) -> Result<()> {
    for descriptor in signals.descriptors() {
        daemon.watch(descriptor)?;
    }
    let watchdog = sd_notify::watchdog_enabled().map(|limit| limit / 3);
    let mut watchdog_due = watchdog;
    crate::sys::heap::trim();
    notify(&[NotifyState::Ready]);
    loop {
        let has_signal = daemon.turn(watchdog_due)?;
        if watchdog_due.is_some_and(|due| daemon.now() >= due) {
            notify(&[NotifyState::Watchdog]);
            watchdog_due = watchdog.map(|every| daemon.now() + every);
        }
        match has_signal.then(|| signals.take()).flatten() {
            None => continue,
            Some(ServiceRequest::Repaint) => daemon.session.repaint(),
            Some(ServiceRequest::Reload) => {
                match reload().and_then(|new| apply_settings(daemon, new)) {
                    Ok(()) => log::info!("the settings are reloaded"),
                    Err(failure) => log::error!("keeping the old settings: {failure}"),
                }
            }
            Some(ServiceRequest::Stop) => {
                notify(&[NotifyState::Stopping]);
                daemon.save_layers();
                let has_exit_picture = daemon.shut_down();
                return daemon.finish(if has_exit_picture {
                    EXIT_PICTURE
                } else {
                    LAST_PICTURE
                });
            }
        }
        daemon.wake_session();
    }
}

/// Changes nothing unless it can change everything.
fn apply_settings(daemon: &mut Daemon, mut new: Config) -> Result<()> {
    new.name.clone_from(&daemon.config.name);
    if let Some(name) = daemon.config.fixed_difference(&new) {
        return Err(Kind::Settings.because(format!("a change of {name} takes a restart")));
    }
    if (new.keys, &new.keymap, &new.input)
        != (
            daemon.config.keys,
            &daemon.config.keymap,
            &daemon.config.input,
        )
    {
        daemon.keys.open_output(&new)?;
    }
    if new.input != daemon.config.input {
        daemon.keys.input = new.input.as_deref().map(InputDevice::new);
    }
    daemon.session.set_key_bytes(new.keymap.panel_bytes());
    let old = std::mem::replace(&mut daemon.config, new);
    let new = &daemon.config;
    let now = daemon.now();
    daemon.session.set_policy(new.policy);
    if (&old.options, &old.wiring, old.policy.baud) != (&new.options, &new.wiring, new.policy.baud)
    {
        daemon.session.rewire(&new.options, connector(new), now);
    }
    let scan_target = daemon.scan_target();
    if let Some(poller) = &mut daemon.poller {
        poller.replace_target(scan_target, now);
    }
    daemon.present();
    Ok(())
}
