//! A bridge on a thread, for clients in the same process: how a command reaches a panel when no bridge is running.

use std::os::unix::net::UnixStream;
use std::thread::JoinHandle;
use std::time::Duration;

use crate::bridge::connect::connector;
use crate::bridge::{Daemon, emulated, open_source};
use crate::control::Client;
use crate::emulator::SharedRig;
use crate::failure::{Context, Kind, Result};
use crate::kernel::Changes;
use crate::settings::Config;
use crate::source::Spec;

/// Long enough to search for the baud rate and then draw a picture at the slowest rate.
const LAST_PICTURE: Duration = Duration::from_secs(20);

pub struct EmbeddedBridge(JoinHandle<Result<()>>);

impl EmbeddedBridge {
    /// It has no socket and no keypad, and no source unless that is a file. With a `rig`, that is its panel.
    pub fn start<const N: usize>(
        mut config: Config,
        rig: Option<SharedRig>,
    ) -> Result<(Self, [Client; N])> {
        let pair = |_: usize| {
            UnixStream::pair().and_then(|(ours, theirs)| {
                theirs
                    .set_nonblocking(true)
                    .map(|()| (Client::over(ours), theirs))
            })
        };
        let (ours, theirs): (Vec<Client>, Vec<UnixStream>) = (0..N)
            .map(pair)
            .collect::<std::io::Result<_>>()
            .or_fail(Kind::System, "cannot make a socket pair")?;
        let ours = ours
            .try_into()
            .map_err(|_| Kind::System.because("cannot make a socket pair"))?;
        config.policy.waits = false;
        let serve = move || {
            let connect = rig.map_or_else(
                || connector(&config),
                |rig| emulated::connector(rig, config.model.interface, true),
            );
            let mut daemon = Daemon::new(config, connect, None)?;
            if let Spec::Shm(_) | Spec::Text(_) = daemon.config.source {
                let (source, screen) = open_source::open(&daemon.config, &mut Changes::default())?;
                daemon.attach(source, screen)?;
            }
            daemon.connect()?;
            for stream in theirs {
                daemon
                    .server
                    .add_client(mio::net::UnixStream::from_std(stream))
                    .or_fail(Kind::System, "cannot watch a socket")?;
            }
            while !daemon.server.is_unused() {
                daemon.turn(None)?;
            }
            daemon.finish(LAST_PICTURE)
        };
        Ok((Self(std::thread::spawn(serve)), ours))
    }

    /// Waits until everything has reached the panel. The clients must have hung up.
    pub fn join(self) -> Result<()> {
        self.0
            .join()
            .unwrap_or_else(|_| Err(Kind::System.because("the bridge's thread failed")))
    }
}
