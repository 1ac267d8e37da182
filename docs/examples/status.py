#!/usr/bin/env python3
"""A clock and a load graph on the framebuffer:  lcdbridge exec -- ./status.py

Needs Pillow (Debian: python3-pil).
"""

import fcntl
import os
import struct
import time
from collections import deque
from typing import BinaryIO

from PIL import Image, ImageDraw

GET_MODE: int = 0x4600
GET_FIXED: int = 0x4602


def geometry(screen: BinaryIO) -> tuple[int, int, int]:
    """Width, height, and the bytes from one row to the next. The bridge sets 32 bits a pixel."""
    width, height = struct.unpack_from("2I", fcntl.ioctl(screen, GET_MODE, bytes(160)))
    stride: int = struct.unpack_from("16sL4I3HI", fcntl.ioctl(screen, GET_FIXED, bytes(80)))[-1]
    return width, height, stride


def main() -> None:
    with open(os.environ.get("FRAMEBUFFER", "/dev/fb0"), "r+b", buffering=0) as screen:
        width, height, stride = geometry(screen)
        loads: deque[float] = deque(maxlen=width)
        while True:
            loads.appendleft(os.getloadavg()[0])
            picture = Image.new("1", (width, height))
            pen = ImageDraw.Draw(picture)
            pen.text((0, 0), f"{time.strftime('%H:%M:%S')}  load {loads[0]:.2f}", fill=1)
            for age, load in enumerate(loads):
                bar = min(load / (os.cpu_count() or 1), 1) * (height - 13)
                pen.line((width - 1 - age, height - 1, width - 1 - age, height - 1 - bar), fill=1)
            screen.seek(0)
            screen.write(picture.convert("RGB").tobytes("raw", "BGRX", stride))
            time.sleep(1)


if __name__ == "__main__":
    main()
