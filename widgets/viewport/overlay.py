"""Something drawn over a scene of results, which may also take the mouse and the keys."""

from PySide6.QtGui import QKeyEvent, QPainter

from plastica.core.base.arrays import Floats


class Overlay:
    """Listed in `Viewport.overlays`, and heard only while a scene is shown. Pixels are device-independent."""

    def paint(self, painter: QPainter) -> None:
        """After the picture and its symbols."""

    def hover(self, pixel: Floats | None) -> None:
        """None when the pointer leaves. The viewport repaints afterwards."""

    def click(self, pixel: Floats, extend: bool) -> bool:
        """A left click; `extend` with Ctrl or Shift. True keeps it from the overlays below."""
        return False

    def grab(self, pixel: Floats) -> bool:
        """The left button went down. True takes the drag, which would otherwise turn the camera."""
        return False

    def drag(self, start: Floats, pixel: Floats, is_done: bool) -> None:
        """After `grab` gave True."""

    def key(self, event: QKeyEvent) -> bool:
        return False
