//! `lcdproc`: a server of LCDproc's protocol that shows its clients' screens on the back layer.

mod bursts;
mod client;
mod connections;
mod item_options;
mod keys;
pub mod limits;
mod menus;
mod render;
mod screen;
mod screens;
pub mod server;
mod widget;
mod words;

use std::io;
use std::net::{SocketAddr, TcpListener, ToSocketAddrs};
use std::time::{Duration, Instant};

use clap::Args;

use self::bursts::Bursts;
use self::connections::TcpConnections;
use self::server::LcdprocServer;
use crate::control::ReconnectingClient;
use crate::control::protocol::{KeyReport, Placement, Request};
use crate::failure::{Context, Kind, Result};
use crate::files::{KnownProgram, is_running};
use crate::sys::activation;

/// Above the dashboard's.
const PRIORITY: i32 = 10;

#[derive(Args)]
pub struct Address {
    /// Where to listen. The protocol has no password, so anyone who can reach this can use the panel and its keys
    #[arg(long, value_name = "ADDRESS:PORT", default_value = "127.0.0.1:13666", value_parser = address)]
    pub listen: SocketAddr,
}

#[derive(Args)]
#[command(after_help = "`lcdbridge enable lcdproc` runs it as a sandboxed service.")]
pub struct Lcdproc {
    #[command(flatten)]
    address: Address,
    /// Show no pulsing heart, whatever a screen asks for
    #[arg(long)]
    no_heartbeat: bool,
}

fn address(text: &str) -> Result<SocketAddr, String> {
    text.to_socket_addrs()
        .ok()
        .and_then(Iterator::min)
        .ok_or_else(|| "give an address and a port, such as 127.0.0.1:13666".to_owned())
}

fn warn_if_exposed(address: SocketAddr) {
    if !address.ip().is_loopback() {
        log::warn!(
            "{address} is not a loopback address, and the protocol has no authentication: anyone who can reach it can use the panel and read its keys"
        );
    }
}

pub fn bind(address: SocketAddr) -> Result<TcpListener> {
    warn_if_exposed(address);
    match TcpListener::bind(address) {
        Err(error) if error.kind() == io::ErrorKind::AddrInUse => Err(Kind::Busy.because(if is_running(KnownProgram::Lcdd) {
format!("{address} is in use, and LCDd is running; stop it with `systemctl disable --now lcdproc`, or choose another --listen")
} else {
format!("{address} is in use; stop the LCDd or other server that has it, or choose another --listen")
})),
        outcome => outcome.or_fail(Kind::Unavailable, format_args!("cannot listen on {address}; correct --listen")),
    }
}

impl Lcdproc {
    /// Takes the port, so that clients can connect while there is no bridge yet. What it returns runs for ever.
    pub fn prepare(self) -> Result<impl FnOnce(ReconnectingClient) -> Result<()> + use<>> {
        let given = activation::take_listener()
            .inspect(|listener| listener.local_addr().into_iter().for_each(warn_if_exposed));
        let listener = given.map_or_else(|| bind(self.address.listen), Ok)?;
        if let Ok(address) = listener.local_addr() {
            log::info!("listening on {address}");
        }
        let connections =
            TcpConnections::new(listener).or_fail(Kind::System, "cannot watch the port")?;
        Ok(move |bridge: ReconnectingClient| {
            let mut server =
                LcdprocServer::new(bridge.status().screen(), bridge.status().is_character);
            server.allows_heartbeat = !self.no_heartbeat;
            ServerLoop {
                server,
                connections,
                bridge,
            }
            .run()
        })
    }
}

struct ServerLoop {
    server: LcdprocServer,
    connections: TcpConnections,
    bridge: ReconnectingClient,
}

impl ServerLoop {
    fn run(mut self) -> Result<()> {
        let start = Instant::now();
        let mut bursts = Bursts::default();
        let mut due = Some(Duration::ZERO);
        self.bridge.watch()?;
        loop {
            let was_visible = self.bridge.is_visible();
            let deadline = bursts
                .holds_until(self.server.shown_client())
                .or([due, bursts.due()].into_iter().flatten().min());
            self.bridge.wait(
                &[self.connections.descriptor()],
                deadline.and_then(|deadline| start.checked_add(deadline)),
            );
            let mut has_key = false;
            while let Some(key) = self.bridge.take_key()? {
                self.server.press(&key);
                has_key = true;
            }
            for client in self.connections.receive(&mut self.server) {
                bursts.heard(client, self.server.is_in_mid_line(client), start.elapsed());
            }
            let now = start.elapsed();
            if bursts.take_ended(now) || has_key || was_visible != self.bridge.is_visible() {
                due = Some(now);
            }
            if due.is_some_and(|due| due <= now)
                && bursts.holds_until(self.server.shown_client()).is_none()
            {
                due = self.update(now, has_key && !was_visible)?;
            }
            if self.connections.flush(&mut self.server) {
                due = Some(now);
            }
        }
    }

    /// Brings the panel up to date, and returns when to do so again.
    fn update(&mut self, now: Duration, was_key_unseen: bool) -> Result<Option<Duration>> {
        let turn = self.server.advance(now);
        let view = self.server.view(now);
        self.bridge.show(
            view.as_ref()
                .map_or(Request::Release, |view| Request::Text {
                    page: view.canvas.page(),
                    placement: Placement {
                        backlight_off: !view.is_lit,
                        ..Placement::back("lcdproc", PRIORITY)
                    },
                }),
        )?;
        // That key was meant for the program that is in front of us.
        if was_key_unseen && !self.bridge.is_visible() {
            self.server.close_menu();
            return self.update(now, false);
        }
        self.bridge.claim_keys(Request::Keys {
            grab: true,
            report: KeyReport::Mapped,
            only: self.server.taken_keys(),
        })?;
        let view = view.filter(|_| self.bridge.is_visible());
        Ok([turn, view.and_then(|view| view.moves_at)]
            .into_iter()
            .flatten()
            .min())
    }
}
