//! Runs whatever may be slow on threads, so that a stuck disk or command holds up nothing but its own figure.

use std::collections::HashMap;
use std::hash::Hash;
use std::io::{self, Read, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

/// The latest run of a job.
struct Run {
    started: Duration,
    is_running: bool,
}

/// `K` tells one job from another, and `T` is what jobs return.
pub struct Jobs<K, T> {
    runs: HashMap<K, Run>,
    sender: Sender<(K, T)>,
    results: Receiver<(K, T)>,
    /// A job that ends writes a byte here, which makes `wake_reader` readable.
    wake_writer: Arc<UnixStream>,
    wake_reader: UnixStream,
}

impl<K: Clone + Eq + Hash + Send + 'static, T: Send + 'static> Jobs<K, T> {
    pub fn new() -> io::Result<Self> {
        let (wake_writer, wake_reader) = UnixStream::pair()?;
        wake_reader.set_nonblocking(true)?;
        let (sender, results) = channel();
        Ok(Self {
            runs: HashMap::new(),
            sender,
            results,
            wake_writer: wake_writer.into(),
            wake_reader,
        })
    }

    pub fn descriptor(&self) -> BorrowedFd<'_> {
        self.wake_reader.as_fd()
    }

    /// When a job that is to run at this interval should start next. `None` while it runs.
    pub fn due(&self, key: &K, interval: Duration) -> Option<Duration> {
        match self.runs.get(key) {
            None => Some(Duration::ZERO),
            Some(run) if run.is_running => None,
            Some(run) => Some(run.started + interval),
        }
    }

    pub fn is_due(&self, key: &K, interval: Duration, now: Duration) -> bool {
        self.due(key, interval).is_some_and(|due| now >= due)
    }

    pub fn start(&mut self, key: K, now: Duration, work: impl FnOnce() -> T + Send + 'static) {
        let results = self.sender.clone();
        let wake = Arc::clone(&self.wake_writer);
        let own_key = key.clone();
        let thread = std::thread::Builder::new().spawn(move || {
            // These fail only if nobody waits for the result any more.
            let _ = results.send((own_key, work()));
            let _ = (&*wake).write_all(&[0]);
        });
        self.runs.insert(
            key,
            Run {
                started: now,
                is_running: thread.is_ok(),
            },
        );
    }

    /// The jobs that are running, and since when.
    pub fn running(&self) -> impl Iterator<Item = (&K, Duration)> {
        self.runs
            .iter()
            .filter(|(_, run)| run.is_running)
            .map(|(key, run)| (key, run.started))
    }

    /// Forgets when the other jobs last ran, which makes them due.
    pub fn retain(&mut self, is_kept: impl Fn(&K) -> bool) {
        self.runs.retain(|key, run| run.is_running || is_kept(key));
    }

    pub fn take_results(&mut self) -> Vec<T> {
        while let Ok(1..) = self.wake_reader.read(&mut [0; 64]) {}

        let mut results: Vec<T> = Vec::new();
        for (key, result) in self.results.try_iter() {
            if let Some(run) = self.runs.get_mut(&key) {
                run.is_running = false;
            }
            results.push(result);
        }
        results
    }
}
