//! The clients' TCP connections. None can make the server wait, and each gets a like share of its time.

use std::collections::HashMap;
use std::io::{self, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::os::fd::{AsFd, BorrowedFd};

use nix::sys::epoll::{Epoll, EpollCreateFlags, EpollEvent, EpollFlags, EpollTimeout};

use super::limits;
use super::server::LcdprocServer;

const LISTENER: u64 = 0;
/// What is read from one client before the others have their turn.
const READ_SIZE: usize = 4096;

struct TcpConnection {
    stream: TcpStream,
    awaits_room: bool,
}

pub struct TcpConnections {
    listener: TcpListener,
    epoll: Epoll,
    open: HashMap<u64, TcpConnection>,
    last_number: u64,
}

impl TcpConnections {
    pub fn new(listener: TcpListener) -> io::Result<Self> {
        let epoll = Epoll::new(EpollCreateFlags::EPOLL_CLOEXEC)?;
        listener.set_nonblocking(true)?;
        epoll.add(&listener, EpollEvent::new(EpollFlags::EPOLLIN, LISTENER))?;
        Ok(Self {
            listener,
            epoll,
            open: HashMap::new(),
            last_number: LISTENER,
        })
    }

    /// It is readable while `receive` has work.
    pub fn descriptor(&self) -> BorrowedFd<'_> {
        self.epoll.0.as_fd()
    }

    /// Returns the clients that have sent something or have gone.
    pub fn receive(&mut self, server: &mut LcdprocServer) -> Vec<u64> {
        let mut events = [EpollEvent::empty(); limits::CLIENTS + 1];
        let mut buffer = [0; READ_SIZE];
        let mut heard = Vec::new();
        let count = self
            .epoll
            .wait(&mut events, EpollTimeout::ZERO)
            .unwrap_or(0);
        for number in events[..count].iter().map(EpollEvent::data) {
            match self
                .open
                .get_mut(&number)
                .map(|connection| connection.stream.read(&mut buffer))
            {
                None => self
                    .accept(server)
                    .unwrap_or_else(|error| log::debug!("cannot take a connection: {error}")),
                Some(Err(error))
                    if matches!(
                        error.kind(),
                        io::ErrorKind::WouldBlock | io::ErrorKind::Interrupted
                    ) =>
                {
                    continue;
                }
                Some(Ok(0) | Err(_)) => self.close(number, server),
                Some(Ok(count)) => server.receive(number, &buffer[..count]),
            }
            heard.extend(Some(number).filter(|&number| number != LISTENER));
        }
        heard
    }

    fn accept(&mut self, server: &mut LcdprocServer) -> io::Result<()> {
        let (mut stream, _) = self.listener.accept()?;
        stream
            .set_nonblocking(true)
            .and_then(|()| stream.set_nodelay(true))?;
        if self.open.len() == limits::CLIENTS {
            return stream.write_all(b"huh? Too many clients\n");
        }
        // Otherwise a client whose machine has gone would keep its screen for ever.
        nix::sys::socket::setsockopt(&stream, nix::sys::socket::sockopt::KeepAlive, &true)?;
        self.last_number += 1;
        self.epoll.add(
            &stream,
            EpollEvent::new(EpollFlags::EPOLLIN, self.last_number),
        )?;
        self.open.insert(
            self.last_number,
            TcpConnection {
                stream,
                awaits_room: false,
            },
        );
        server.connect(self.last_number);
        Ok(())
    }

    fn close(&mut self, number: u64, server: &mut LcdprocServer) {
        self.open.remove(&number);
        server.disconnect(number);
    }

    /// Sends what each client will take, and says whether any was hung up on.
    pub fn flush(&mut self, server: &mut LcdprocServer) -> bool {
        let mut finished = Vec::new();
        for (&number, connection) in &mut self.open {
            let Some((output, is_closed)) = server.output(number) else {
                continue;
            };
            // After an error the connection reads as ended, which is when it is closed.
            let written = if output.is_empty() {
                0
            } else {
                connection.stream.write(output).unwrap_or(0)
            };
            output.drain(..written);
            if std::mem::replace(&mut connection.awaits_room, !output.is_empty())
                != connection.awaits_room
            {
                let flags = if connection.awaits_room {
                    EpollFlags::EPOLLIN | EpollFlags::EPOLLOUT
                } else {
                    EpollFlags::EPOLLIN
                };
                let _ = self
                    .epoll
                    .modify(&connection.stream, &mut EpollEvent::new(flags, number));
            }
            finished.extend(is_closed.then_some(number));
        }
        for &number in finished.iter() {
            self.close(number, server);
        }
        !finished.is_empty()
    }
}
