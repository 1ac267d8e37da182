#!/usr/bin/python3
"""Shows a picture with luma.core, which learns the screen's size from sysfs and uses no ioctl."""

import sys
import time

sys.path.append("/opt/luma")
from luma.core.device import linux_framebuffer
from PIL import Image

linux_framebuffer("/dev/fb0").display(Image.open(sys.argv[1]).convert("RGB"))
time.sleep(600)
