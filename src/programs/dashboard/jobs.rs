//! Runs whatever may be slow on threads, so that a stuck disk or command holds up nothing but its own figure.

use std::collections::HashMap;
use std::hash::Hash;
use std::io::{self, Read, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

/// `K` tells one job from another, and `T` is what jobs return.
pub struct Jobs<K, T> {
    /// When each job was last started, and whether it is still running.
    started: HashMap<K, (Duration, bool)>,
    sender: Sender<(K, T)>,
    results: Receiver<(K, T)>,
    /// A job that ends writes a byte to the first, which makes the second readable.
    wake: (Arc<UnixStream>, UnixStream),
}

impl<K: Clone + Eq + Hash + Send + 'static, T: Send + 'static> Jobs<K, T> {
    pub fn new() -> io::Result<Self> {
        let (write, read) = UnixStream::pair()?;
        read.set_nonblocking(true)?;
        let (sender, results) = channel();
        Ok(Self {
            started: HashMap::new(),
            sender,
            results,
            wake: (write.into(), read),
        })
    }

    pub fn descriptor(&self) -> BorrowedFd<'_> {
        self.wake.1.as_fd()
    }

    /// Starts `work`, unless it is running or was started less than `interval` ago. Returns when it is next due,
    /// if it is not running.
    pub fn keep_running(
        &mut self,
        key: K,
        interval: Duration,
        now: Duration,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Option<Duration> {
        match self.started.get(&key) {
            Some((_, true)) => return None,
            Some(&(started, false)) if now < started + interval => return Some(started + interval),
            _ => {}
        }
        let results = self.sender.clone();
        let wake = Arc::clone(&self.wake.0);
        let own_key = key.clone();
        let thread = std::thread::Builder::new().spawn(move || {
            results.send((own_key, work())).is_ok() && (&*wake).write_all(&[0]).is_ok()
        });
        self.started.insert(key, (now, thread.is_ok()));
        None
    }

    /// Forgets the jobs that will not be started again.
    pub fn retain(&mut self, is_wanted: impl Fn(&K) -> bool) {
        self.started
            .retain(|key, (_, is_running)| *is_running || is_wanted(key));
    }

    pub fn take_results(&mut self) -> Vec<T> {
        while self.wake.1.read(&mut [0; 64]).is_ok_and(|count| count > 0) {}
        let ended = |(key, result): (K, T)| {
            self.started
                .entry(key)
                .and_modify(|(_, is_running)| *is_running = false);
            result
        };
        self.results.try_iter().map(ended).collect()
    }
}
