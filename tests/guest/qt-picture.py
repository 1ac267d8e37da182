#!/usr/bin/python3
"""A Qt program that shows the picture it is given, and inverts it at each press of Down."""

import sys

from PyQt5.QtCore import Qt
from PyQt5.QtGui import QImage, QKeyEvent, QPixmap
from PyQt5.QtWidgets import QApplication, QLabel


class Picture(QLabel):
    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key_Down:
            image.invertPixels()
            self.setPixmap(QPixmap(image))


application = QApplication([])
image = QImage(sys.argv[1])
picture = Picture(pixmap=QPixmap(image))
picture.showFullScreen()
application.exec()
