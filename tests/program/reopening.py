#!/usr/bin/python3
"""Opens /dev/fb0 twice in quick succession, draws through a mapping, and waits to see that in `screen`."""

import fcntl
import mmap
import os
import time

GET_MODE, SET_MODE = 0x4600, 0x4601

screen = os.open("screen", os.O_RDONLY)
with open("/dev/fb0", "r+b") as device:
    mode = fcntl.ioctl(device, GET_MODE, bytes(160))

for number, gap in enumerate([0.0002, 0.0004, 0.0006, 0.0008], 1):
    # `exec` stops looking at memory that nobody has open, once it has been still for a while.
    time.sleep(0.8)
    os.close(os.open("/dev/fb0", os.O_RDONLY))
    time.sleep(gap)
    with open("/dev/fb0", "r+b") as device:
        fcntl.ioctl(device, SET_MODE, mode)
        with mmap.mmap(device.fileno(), 4) as memory:
            time.sleep(0.05)
            memory[0] = number
            while os.pread(screen, 1, 0)[0] != number:
                time.sleep(0.01)
