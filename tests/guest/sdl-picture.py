#!/usr/bin/python3
"""Shows a 128x64 picture with SDL 1.2, and fails unless the framebuffer gives it 16 bits and two pages."""

import atexit
import ctypes
import signal
import sys
import time

from PIL import Image

VIDEO, HARDWARE, DOUBLE_BUFFER, FULL_SCREEN = 0x20, 1, 0x40000000, 0x80000000
sdl = ctypes.CDLL("libSDL-1.2.so.0")
sdl.SDL_SetVideoMode.restype = sdl.SDL_CreateRGBSurfaceFrom.restype = ctypes.POINTER(ctypes.c_uint32)
sdl.SDL_GetError.restype = ctypes.c_char_p

sdl.SDL_Init(VIDEO)
# Without this, the virtual terminal would be left in graphics mode.
atexit.register(sdl.SDL_Quit)
signal.signal(signal.SIGTERM, lambda *_: sys.exit())
screen = sdl.SDL_SetVideoMode(128, 64, 16, ctypes.c_uint32(HARDWARE | DOUBLE_BUFFER | FULL_SCREEN))
if not screen or not screen[0] & DOUBLE_BUFFER:
    sys.exit(f"no second page: {sdl.SDL_GetError()}")
sdl.SDL_ShowCursor(0)
pixels = Image.open(sys.argv[1]).convert("RGB").tobytes()
sdl.SDL_UpperBlit(sdl.SDL_CreateRGBSurfaceFrom(pixels, 128, 64, 24, 384, 0xFF, 0xFF00, 0xFF0000, 0), None, screen, None)
sdl.SDL_Flip(screen)
time.sleep(600)
