#!/usr/bin/python3
"""Usage: key-latency.py COMMAND. Runs it with a pty as its last word, and prints the median time in milliseconds
from a key's byte on that pty to the kernel's timestamp on its event."""

import glob
import os
import statistics
import struct
import subprocess
import sys
import time
import tty

master, slave = os.openpty()
tty.setraw(slave)
before: set[str] = set(glob.glob("/dev/input/event*"))
program: subprocess.Popen[bytes] = subprocess.Popen(sys.argv[1:] + [os.ttyname(slave)], stderr=subprocess.DEVNULL)
while not set(glob.glob("/dev/input/event*")) - before:
    time.sleep(0.1)
events: int = os.open((set(glob.glob("/dev/input/event*")) - before).pop(), os.O_RDONLY)
time.sleep(2)
delays: list[float] = []
for _ in range(200):
    sent: float = time.time()
    os.write(master, b"A")
    time.sleep(0.04)
    seconds, microseconds = struct.unpack_from("qq", os.read(events, 4096))
    delays.append((seconds - sent) * 1e3 + microseconds / 1e3)
program.terminate()
program.wait()
print(f"{statistics.median(delays):.2f}")
