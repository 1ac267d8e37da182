//! The clients' TCP connections. None can make the server wait, and each gets a like share of its time.

use std::collections::BTreeMap;
use std::io::{self, Read, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::time::Duration;

use mio::net::{TcpListener, TcpStream};
use mio::{Events, Interest, Poll, Token};
use nix::sys::socket::{setsockopt, sockopt};

use super::limits;
use super::server::LcdprocServer;

/// A connection's token is its client's number, and those begin at 1.
const LISTENER: Token = Token(0);
/// What is read from one client before the others have their turn.
const READ_SIZE: usize = 4096;

struct TcpConnection {
    stream: TcpStream,
    /// mio reports only new input, so this holds until a read finds none.
    may_have_input: bool,
}

pub struct TcpConnections {
    listener: TcpListener,
    may_have_connections: bool,
    poll: Poll,
    events: Events,
    open: BTreeMap<u64, TcpConnection>,
    last_number: u64,
}

impl TcpConnections {
    pub fn new(listener: std::net::TcpListener) -> io::Result<Self> {
        listener.set_nonblocking(true)?;
        let mut listener = TcpListener::from_std(listener);
        let poll = Poll::new()?;
        poll.registry()
            .register(&mut listener, LISTENER, Interest::READABLE)?;
        Ok(Self {
            listener,
            may_have_connections: false,
            poll,
            events: Events::with_capacity(limits::CLIENTS + 1),
            open: BTreeMap::new(),
            last_number: 0,
        })
    }

    /// It becomes readable when there is new work for `receive` or `flush`.
    pub fn descriptor(&self) -> BorrowedFd<'_> {
        self.poll.registry().as_fd()
    }

    /// Whether `receive` has work that the descriptor will not report.
    pub fn has_backlog(&self) -> bool {
        self.may_have_connections
            || self
                .open
                .values()
                .any(|connection| connection.may_have_input)
    }

    /// Accepts one connection, and reads once from each. Returns the clients that have sent something or have gone.
    pub fn receive(&mut self, server: &mut LcdprocServer) -> Vec<u64> {
        self.note_events();
        if self.may_have_connections
            && let Err(error) = self.accept(server)
        {
            self.may_have_connections = false;
            if error.kind() != io::ErrorKind::WouldBlock {
                log::debug!("cannot take a connection: {error}");
            }
        }

        let mut buffer = [0; READ_SIZE];
        let mut heard = Vec::new();
        let mut gone = Vec::new();
        for (&number, connection) in &mut self.open {
            if !connection.may_have_input {
                continue;
            }
            match connection.stream.read(&mut buffer) {
                Ok(count @ 1..) => {
                    server.receive(number, &buffer[..count]);
                    heard.push(number);
                }
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                    connection.may_have_input = false;
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Ok(0) | Err(_) => gone.push(number),
            }
        }

        for number in gone {
            self.close(number, server);
            heard.push(number);
        }
        heard
    }

    fn note_events(&mut self) {
        if self
            .poll
            .poll(&mut self.events, Some(Duration::ZERO))
            .is_err()
        {
            return;
        }
        for event in &self.events {
            if event.token() == LISTENER {
                self.may_have_connections = true;
            } else if let Some(connection) = self.open.get_mut(&(event.token().0 as u64)) {
                connection.may_have_input = true;
            }
        }
    }

    fn accept(&mut self, server: &mut LcdprocServer) -> io::Result<()> {
        let (mut stream, _) = self.listener.accept()?;
        if self.open.len() == limits::CLIENTS {
            let _ = stream.write_all(b"huh? Too many clients\n");
            return Ok(());
        }

        stream.set_nodelay(true)?;
        // Otherwise a client whose machine has gone would keep its screen for ever.
        setsockopt(&stream, sockopt::KeepAlive, &true)?;

        self.last_number += 1;
        let token = Token(self.last_number as usize);
        self.poll.registry().register(
            &mut stream,
            token,
            Interest::READABLE | Interest::WRITABLE,
        )?;
        self.open.insert(
            self.last_number,
            TcpConnection {
                stream,
                may_have_input: true,
            },
        );
        server.connect(self.last_number);
        Ok(())
    }

    fn close(&mut self, number: u64, server: &mut LcdprocServer) {
        self.open.remove(&number);
        server.disconnect(number);
    }

    /// Sends what each client will take. Returns the clients that were hung up on.
    pub fn flush(&mut self, server: &mut LcdprocServer) -> Vec<u64> {
        let mut finished = Vec::new();
        for (&number, connection) in &mut self.open {
            if let Some(output) = server.output(number) {
                connection.send(output);
            }
            if server.is_closed(number) {
                finished.push(number);
            }
        }
        for &number in &finished {
            self.close(number, server);
        }
        finished
    }
}

impl TcpConnection {
    /// Leaves in `output` what the client has no room for.
    fn send(&mut self, output: &mut Vec<u8>) {
        while !output.is_empty() {
            // After an error the connection reads as ended, which is when it is closed.
            let Ok(written @ 1..) = self.stream.write(output) else {
                return;
            };
            output.drain(..written);
        }
    }
}
