#!/usr/bin/python3
"""Usage: fake-keyboard.py NAME PHYS. Makes an input device, and presses the key of each code on standard input."""

import fcntl
import os
import struct
import sys

EV_KEY: int = 1
UI_DEV_CREATE: int = 0x5501
UI_SET_EVBIT: int = 0x40045564
UI_SET_KEYBIT: int = 0x40045565
UI_SET_PHYS: int = 0x4008556C

device: int = os.open("/dev/uinput", os.O_WRONLY)
fcntl.ioctl(device, UI_SET_EVBIT, EV_KEY)
for code in (28, 103, 105, 106, 108):
    fcntl.ioctl(device, UI_SET_KEYBIT, code)
fcntl.ioctl(device, UI_SET_PHYS, sys.argv[2].encode() + b"\0")
os.write(device, struct.pack("80s4HI1024x", sys.argv[1].encode(), 0, 0, 0, 0, 0))
fcntl.ioctl(device, UI_DEV_CREATE)
for line in sys.stdin:
    for value in (1, 0):
        os.write(device, struct.pack("16xHHi24x", EV_KEY, int(line), value))
