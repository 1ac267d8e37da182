//! One child of the supervisor. It leads a session of its own, so that the terminal's signals reach only the supervisor,
//! and so that whatever it has started can be found when it has gone.

use std::time::{Duration, Instant};

use nix::sys::prctl::set_pdeathsig;
use nix::sys::signal::{SigSet, Signal, kill};
use nix::sys::wait::{WaitPidFlag, WaitStatus, waitpid};
use nix::unistd::{ForkResult, Pid, getpid, getppid, getsid, setsid};

use crate::failure::{Context, Kind, Result};
use crate::files::{attribute, processes};
use crate::sys::process::{close_inherited_descriptors, fork, restore_default_action};

/// How long a child may take to stop. A bridge on the slowest line needs 20 s for its last command and its `exit-text`.
const STOP_TIMEOUT: Duration = Duration::from_secs(25);
/// How long the commands of a child that has died get to tidy up.
const ORPHAN_TIMEOUT: Duration = Duration::from_secs(5);
const LOOK_EVERY: Duration = Duration::from_millis(20);

/// Dropping it stops the process, and all that is left in its session.
pub(super) struct Child {
    pid: Pid,
    is_reaped: bool,
}

/// The supervisor, as a child knows it.
#[derive(Clone, Copy)]
pub(super) struct Parent(Pid);

impl Parent {
    /// Has the kernel send us SIGTERM if the supervisor is killed. A change of user cancels that, so call this after it.
    pub(super) fn stop_when_it_dies(self) -> Result<()> {
        set_pdeathsig(Signal::SIGTERM).or_fail(Kind::System, "cannot watch the supervisor")?;
        if getppid() != self.0 {
            return Err(Kind::Unavailable.because("the supervisor has gone"));
        }
        Ok(())
    }
}

impl Child {
    /// Runs `work` in a new process, which ends when that does.
    pub(super) fn spawn(work: impl FnOnce(Parent) -> Result<()>) -> Result<Self> {
        let parent = Parent(getpid());
        if let ForkResult::Parent { child } =
            fork().or_fail(Kind::System, "cannot start a process")?
        {
            return Ok(Self {
                pid: child,
                is_reaped: false,
            });
        }

        // Exiting runs no destructor, so the child undoes nothing of the supervisor's.
        match detach().and_then(|()| work(parent)) {
            Ok(()) => std::process::exit(0),
            Err(failure) => {
                log::error!("{failure}");
                std::process::exit(failure.kind as i32)
            }
        }
    }

    /// If the child has ended, collects it and says how, as in "was killed by SIGKILL".
    pub(super) fn reap(&mut self) -> Option<String> {
        let ending: String = match waitpid(self.pid, Some(WaitPidFlag::WNOHANG)) {
            Ok(WaitStatus::Exited(_, code)) => format!("exited with {code}"),
            Ok(WaitStatus::Signaled(_, signal, _)) => format!("was killed by {signal}"),
            Ok(_) => return None,
            Err(_) => "has gone".to_owned(),
        };
        self.is_reaped = true;
        Some(ending)
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        if !self.is_reaped {
            terminate(vec![self.pid], STOP_TIMEOUT);
            self.reap();
        }
        // A daemon that an action has started has a session of its own, and is left alone.
        let is_in_session = |&pid: &Pid| -> bool { getsid(Some(pid)) == Ok(self.pid) };
        let orphans: Vec<Pid> = processes()
            .map(Pid::from_raw)
            .filter(is_in_session)
            .collect();
        terminate(orphans, ORPHAN_TIMEOUT);
    }
}

/// Rids a new child of the supervisor's terminal, its blocked signals, and the files that root's script left open.
fn detach() -> Result<()> {
    let doing: &str = "cannot set up a process";
    setsid().or_fail(Kind::System, doing)?;
    close_inherited_descriptors().or_fail(Kind::System, doing)?;
    restore_default_action(Signal::SIGTERM);
    SigSet::empty()
        .thread_set_mask()
        .or_fail(Kind::System, doing)
}

/// Sends SIGTERM, and SIGKILL to those that outlast `timeout`. It returns even if one waits for a dead disk.
fn terminate(mut pids: Vec<Pid>, timeout: Duration) {
    // A process that is stopped cannot act on SIGTERM until it is continued.
    for signals in [&[Signal::SIGTERM, Signal::SIGCONT][..], &[Signal::SIGKILL]] {
        for &pid in &pids {
            for &signal in signals {
                let _ = kill(pid, signal);
            }
        }

        let deadline: Instant = Instant::now() + timeout;
        while !pids.is_empty() && Instant::now() < deadline {
            std::thread::sleep(LOOK_EVERY);
            pids.retain(|&pid| is_running(pid));
        }
    }
}

/// A process that has ended is not running, even if nobody has collected it yet.
fn is_running(pid: Pid) -> bool {
    let status: String = attribute(format!("/proc/{pid}/status"));
    let has_ended: bool = status.contains("\nState:\tZ") && status.contains("\nThreads:\t1\n");
    !status.is_empty() && !has_ended
}
