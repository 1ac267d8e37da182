"""Runs one situation in an interactive shell on a new terminal, and prints what came of it.

Usage: job_control.py SITUATION PREFIX, where PREFIX goes before the program and may be empty.
"""

import os
import pty
import select
import signal
import sys
import time
from collections.abc import Callable
from pathlib import Path

PATIENCE = 40.0

# It counts the SIGTERMs that arrive while it cleans up.
CLEANS_UP = """python3 -c '
import os, signal, time
count = []
signal.signal(signal.SIGTERM, lambda *_: count.append(1))
print(os.getpid(), file=open("pid", "w"))
while not count: time.sleep(0.01)
time.sleep(0.5)
open("/etc/passwd").close()
raise SystemExit(10 + len(count))'"""
SLEEPS = "sh -c 'echo $$ >pid; exec sleep 300'"
# As top does, it catches the signal, tidies up, and then stops itself.
STOPS_ITSELF = """python3 -c '
import os, signal
signal.signal(signal.SIGTSTP, lambda *_: (open("/etc/passwd").close(), os.kill(os.getpid(), signal.SIGSTOP)))
print(os.getpid(), file=open("pid", "w"))
raise SystemExit(int(input()))'"""


class Shell:
    def __init__(self, prefix: str) -> None:
        self.prefix = prefix
        self.heard = b""
        self.pid, self.terminal = pty.fork()
        if self.pid == 0:
            for number in (signal.SIGINT, signal.SIGQUIT, signal.SIGHUP, signal.SIGPIPE):
                signal.signal(number, signal.SIG_DFL)
            os.execvpe("bash", ["bash", "--norc", "--noediting", "-i"], {**os.environ, "HISTFILE": ""})

    def until(self, holds: Callable[[], bool]) -> None:
        deadline = time.monotonic() + PATIENCE
        while not holds():
            if time.monotonic() > deadline:
                sys.exit(f"it never happened: {self.heard!r}")
            if select.select([self.terminal] if self.terminal >= 0 else [], [], [], 0.01)[0]:
                self.heard += os.read(self.terminal, 4096)

    def type(self, text: str) -> None:
        os.write(self.terminal, text.encode())

    def start(self, program: str, before: str = "", after: str = "") -> None:
        self.type(f"{before} {self.prefix} {program} {after}\n")
        self.program = int(self.line_of("pid"))

    def line_of(self, name: str) -> str:
        file = Path(name)
        self.until(lambda: file.exists() and file.read_text().endswith("\n"))
        line = file.read_text().strip()
        file.unlink()
        return line

    def has_terminal(self) -> bool:
        return os.tcgetpgrp(self.terminal) == self.pid

    def status(self) -> str:
        self.until(self.has_terminal)
        self.type("echo $? >status\n")
        return self.line_of("status")

    def state(self) -> str:
        try:
            letter = Path(f"/proc/{self.program}/stat").read_text().rsplit(")", 1)[1].split()[0]
        except OSError:
            return "gone"
        return {"T": "stopped", "t": "stopped", "Z": "gone"}.get(letter, "running")

    def becomes(self, state: str) -> str:
        self.until(lambda: self.state() == state)
        return state

    def job(self) -> int:
        """The process that the shell started, which leads its group."""
        return os.tcgetpgrp(self.terminal)

    def resume(self) -> None:
        self.type("fg\n")
        self.until(lambda: not self.has_terminal())
        self.becomes("running")

    def hang_up(self) -> None:
        os.close(self.terminal)
        self.terminal = -1


def hang_up(shell: Shell) -> str:
    shell.start(SLEEPS)
    shell.hang_up()
    return shell.becomes("gone")


def hang_up_on_session_leader(shell: Shell) -> str:
    shell.start(SLEEPS, before="exec")
    shell.hang_up()
    return shell.becomes("gone")


def hang_up_under_nohup(shell: Shell) -> str:
    shell.start("sh -c 'echo $$ >pid; until [ -e go ]; do sleep 0.1; done; echo alive >status'", before="nohup")
    shell.hang_up()
    os.waitpid(shell.pid, 0)
    Path("go").touch()
    return shell.line_of("status")


def interrupt(shell: Shell) -> str:
    shell.start(SLEEPS)
    shell.type("\x03")
    return shell.status()


def interrupt_timeout(shell: Shell) -> str:
    shell.start(f"timeout 300 {SLEEPS}")
    shell.type("\x03")
    return f"{shell.status()} {shell.becomes('gone')}"


def terminate_group(shell: Shell) -> str:
    shell.start(CLEANS_UP)
    os.killpg(shell.job(), signal.SIGTERM)
    return shell.status()


def terminate_process(shell: Shell) -> str:
    shell.start(CLEANS_UP)
    os.kill(shell.job(), signal.SIGTERM)
    return shell.status()


def kill_process(shell: Shell) -> str:
    shell.start(SLEEPS)
    os.kill(shell.job(), signal.SIGKILL)
    return f"{shell.status()} {shell.becomes('gone')}"


def stop_process(shell: Shell) -> str:
    shell.start(SLEEPS)
    os.kill(shell.job(), signal.SIGSTOP)
    stopped = f"{shell.status()} {shell.becomes('stopped')}"
    shell.resume()
    shell.type("\x03")
    return f"{stopped} {shell.status()}"


def suspend(shell: Shell) -> str:
    shell.start(STOPS_ITSELF)
    shell.type("\x1a")
    stopped = f"{shell.status()} {shell.becomes('stopped')}"
    shell.resume()
    shell.type("7\n")
    return f"{stopped} {shell.status()}"


def read_in_background(shell: Shell) -> str:
    shell.start("sh -c 'echo $$ >pid; read -r code; exit $code'", after="& wait $!; echo $? >status")
    stopped = shell.line_of("status")
    shell.resume()
    shell.type("7\n")
    return f"{stopped} {shell.status()}"


print(globals()[sys.argv[1]](Shell(sys.argv[2])))
