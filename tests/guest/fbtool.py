#!/usr/bin/python3
"""The framebuffer ioctls that fbset lacks: fbtool.py palette | wrap ROW | blank LEVEL | pan ROW | vsync | console."""

import ctypes
import fcntl
import os
import struct
import sys

screen = os.open("/dev/fb0", os.O_RDWR)
match sys.argv[1:]:
    case ["palette"]:
        # Entry 5 is bright, and no other is.
        levels = (ctypes.c_uint16 * 256)(*(0xFFFF * (index == 5) for index in range(256)))
        fcntl.ioctl(screen, 0x4605, struct.pack("IIPPPP", 0, 256, *[ctypes.addressof(levels)] * 3, 0))
    case ["wrap" | "pan" as how, row]:
        mode = bytearray(fcntl.ioctl(screen, 0x4600, bytes(160)))
        struct.pack_into("I", mode, 20, int(row))
        struct.pack_into("I", mode, 132, 256 * (how == "wrap"))
        fcntl.ioctl(screen, 0x4606, mode)
    case ["blank", level]:
        fcntl.ioctl(screen, 0x4611, int(level))
    case ["vsync"]:
        fcntl.ioctl(screen, 0x40044620, bytes(4))
    case ["console"]:
        print(struct.unpack("Ii", fcntl.ioctl(screen, 0x460F, struct.pack("II", 1, 0)))[1])
    case _:
        sys.exit(__doc__)
