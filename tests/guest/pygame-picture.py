#!/usr/bin/python3
"""Shows a picture with pygame 2, and inverts it at the Down key."""

import sys

import pygame

pygame.display.init()
picture: pygame.Surface = pygame.image.load(sys.argv[1])
screen: pygame.Surface = pygame.display.set_mode(picture.get_size(), pygame.NOFRAME)
is_inverted: bool = False
while True:
    screen.fill("white" if is_inverted else "black")
    screen.blit(picture, (0, 0), special_flags=pygame.BLEND_RGB_SUB if is_inverted else 0)
    pygame.display.flip()
    event: pygame.event.Event = pygame.event.wait()
    if event.type == pygame.KEYDOWN and event.key == pygame.K_DOWN:
        is_inverted = not is_inverted
