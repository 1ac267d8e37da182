#!/usr/bin/python3
"""Usage: pylcddc-client.py PORT. Shows a screen through PyPI's pylcddc, until standard input ends."""

import sys

from pylcddc import client, screen, widgets

parts: list[widgets.Widget] = [
    widgets.Title("title", "pylcddc"),
    widgets.String("text", 1, 2, "a {b} \"c\""),
    widgets.HorizontalBar("bar", 11, 2, 17),
]
connection: client.Client = client.Client("127.0.0.1", int(sys.argv[1]), 60)
connection.add_screen(screen.Screen("main", parts))
sys.stdin.read()
connection.close()
