//! The life of a bridge: set up, run, reload, and put everything back.

mod embedded;
mod privileged;
mod signals;

use sd_notify::NotifyState;

pub use embedded::EmbeddedBridge;
pub use privileged::{prepare, prepare_kernel, reload, restore, warn_of_port_conflict};

use self::signals::{ServiceRequest, Signals};
use super::connect::connector;
use super::{Clock, EventLoop, SystemClock, open_source};
use crate::control::{Socket, runtime};
use crate::failure::{Context, Kind, Result};
use crate::kernel;

use crate::settings::Config;
use crate::source::Spec;

/// Runs until a signal says to stop. `reload` reads the settings again.
pub fn serve(config: Config, reload: impl Fn() -> Result<Config>) -> Result<()> {
    config.log_warnings();
    // Signals are caught from before the first change to the kernel until after the last is undone.
    let mut signals = Signals::set().or_fail(Kind::System, "cannot catch signals")?;
    let mut changes = privileged::recall(&config.name).inherited();
    let outcome =
        start(config, &mut changes, || Ok(())).and_then(|bridge| run(bridge, &mut signals, reload));
    changes.undo();
    outcome
}

/// Like `serve`, for a bridge whose parent has `prepared` the kernel, and will put it back. `drop_root` is called before
/// the source and the port are opened, and `on_started` before the loop begins.
pub fn serve_prepared(
    config: Config,
    prepared: &kernel::Changes,
    drop_root: impl FnOnce() -> Result<()>,
    on_started: impl FnOnce(),
) -> Result<()> {
    let mut signals = Signals::set().or_fail(Kind::System, "cannot catch signals")?;
    let bridge = start(config.clone(), &mut prepared.inherited(), drop_root)?;
    on_started();
    run(bridge, &mut signals, || Ok(config.clone()))
}

fn start(
    mut config: Config,
    changes: &mut kernel::Changes,
    drop_root: impl FnOnce() -> Result<()>,
) -> Result<EventLoop<SystemClock>> {
    let socket = match config.socket.clone() {
        Some(path) => Socket::bind(&path, config.group())?,
        None => bind_usual_socket(&mut config)?,
    };
    log::info!("listening on {}", socket.path().display());
    let connect = connector(&config);
    let mut bridge = EventLoop::new(config, connect, Some(socket), SystemClock::start())?;
    let EventLoop { daemon, clock, .. } = &mut bridge;

    // The input device comes first, because uinput must be told its keys.
    daemon.connect_input(clock.now())?;
    // Whoever can open /dev/uinput can type on the console. So it is opened as root, and never lent to another user.
    daemon.keys.open_system(&daemon.config)?;
    drop_root()?;

    let config = &daemon.config;
    let (source, screen) = open_source::open(config, changes)?;
    let origin = source.origin();
    let hint = if config.source == Spec::Auto && origin.kind == "shm" {
        " (there is no virtual screen with a /dev/fbN for it; run programs with `lcdbridge exec`)"
    } else {
        ""
    };
    log::info!(
        "{} on {} shows {origin}{hint}",
        config.model.name,
        config.wiring.device.display()
    );

    daemon.attach(source, screen, clock.now())?;
    daemon.connect(clock.now())?;
    daemon.restore_layers(clock.now());
    Ok(bridge)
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
    mut bridge: EventLoop<SystemClock>,
    signals: &mut Signals,
    read_settings: impl Fn() -> Result<Config>,
) -> Result<()> {
    for descriptor in signals.descriptors() {
        bridge.watch(descriptor)?;
    }
    let watchdog = sd_notify::watchdog_enabled().map(|limit| limit / 3);
    let mut watchdog_due = watchdog;
    crate::sys::heap::trim();
    notify(&[NotifyState::Ready]);

    loop {
        bridge.turn(watchdog_due)?;
        let now = bridge.clock.now();
        if watchdog_due.is_some_and(|due| now >= due) {
            notify(&[NotifyState::Watchdog]);
            watchdog_due = watchdog.map(|every| now + every);
        }
        if !bridge.is_watched_readable() {
            continue;
        }

        match signals.take() {
            None => {}
            Some(ServiceRequest::Repaint) => bridge.daemon.repaint(),
            Some(ServiceRequest::Reload) => {
                match read_settings().and_then(|new| bridge.daemon.reload(new, now)) {
                    Ok(()) => log::info!("the settings are reloaded"),
                    Err(failure) => log::error!("keeping the old settings: {failure}"),
                }
            }
            Some(ServiceRequest::Stop) => {
                notify(&[NotifyState::Stopping]);
                bridge.daemon.save_layers();
                return bridge.stop();
            }
        }
    }
}
