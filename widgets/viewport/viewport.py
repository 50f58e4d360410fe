"""The widget that shows the model or its results, and passes the mouse to the camera and the active tool."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QEvent, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QImage, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from plastica.core.base import units
from plastica.core.base.arrays import Floats
from plastica.core.base.errors import Address, ModelError
from plastica.widgets.editor import Editor
from plastica.widgets.theme import ACCENT, PAPER, SELECTED, having, sentence, with_unit
from plastica.widgets.viewport import furniture, glyphs
from plastica.widgets.viewport.camera import Camera
from plastica.widgets.viewport.figures import Figure, model_figure
from plastica.widgets.viewport.overlay import Overlay
from plastica.widgets.viewport.picking import Picker
from plastica.widgets.viewport.renderer import Renderer
from plastica.widgets.viewport.scene_painting import LEGEND_WIDTH, follower, paint_scene
from plastica.widgets.viewport.scene_painting import Scene as Scene
from plastica.widgets.viewport.sketch import Sketch
from plastica.widgets.viewport.symbols import Symbols
from plastica.widgets.viewport.tools import TOOLS, SelectTool

CLICK_PIXELS = 4
STILL_MILLISECONDS = 250
MARGINS = (110.0, 85.0, 110.0, 45.0)
BLANK_HEIGHTS = {"mm": 240, "cm": 700, "in": 280, "inch": 280, "ft": 24}
"""How much of an empty drawing is in view, by unit of length; otherwise 7."""


class Viewport(QWidget):
    hint_changed = Signal(str)
    pointer_moved = Signal(str)
    tool_left = Signal()

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        having(self, mouseTracking=True, focusPolicy=Qt.FocusPolicy.StrongFocus, accessibleName="Picture of the model")
        self.setMinimumSize(360, 220)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.editor, self.camera = editor, Camera()
        self.tool = TOOLS["select"](editor)
        self.scene: Scene | None = None
        self.sketch = Sketch(editor.model)
        self.overlays: list[Overlay] = []
        self._grabber: Overlay | None = None
        self.is_busy = False
        """While set, pictures are not smoothed: the solver has better use for the time."""
        self._renderer: Renderer | None = None
        self._figure: Figure | None = None  # what the renderer holds
        self._image: QImage | None = None
        self._is_still, self._fitted = True, True
        self._extra: Floats = np.empty((0, 3))
        self._handles: list[tuple[Floats, Address]] = []
        self._pointer: Floats | None = None
        self._pressed_at: Floats | None = None
        self._settle = QTimer(self, singleShot=True, interval=STILL_MILLISECONDS)
        self._settle.timeout.connect(self._smooth)
        self._render_soon = QTimer(self, singleShot=True, interval=1)
        self._render_soon.timeout.connect(self._render)

    @property
    def picker(self) -> Picker:
        return Picker(self.camera, self.sketch, self._handles)

    def show_scene(self, scene: Scene | None) -> None:
        """Show a deformed state, or with None the drawing."""
        model = scene.model if scene else self.editor.model
        if not (scene or self.scene) and model is self.sketch.model:
            return
        if model is not self.sketch.model:
            self.sketch = Sketch(model)
        was_drawing, self.scene, self._figure = self.scene is None, scene, None
        if self.camera.z_is_up != (model.space != "plane"):
            self.reset_view()
        elif scene and (self._fitted or was_drawing):
            self._keep_in_view(scene.figure, was_drawing)
        self._redraw()

    def _keep_in_view(self, figure: Figure, is_new: bool) -> None:
        """Until the user moves the camera, widen the view as the structure moves out of it."""
        if figure.nodes is not None:
            known = np.vstack([figure.nodes] if is_new else [figure.nodes, self._extra])
            self._extra = known[
                np.concatenate([pick(known @ self.camera.axes.T, axis=0) for pick in (np.argmin, np.argmax)])
            ]
            self.fit()

    def set_tool(self, name: str) -> None:
        self.tool = TOOLS[name](self.editor)
        self.setCursor(Qt.CursorShape.ArrowCursor if name == "select" else Qt.CursorShape.CrossCursor)
        self.hint_changed.emit(self.tool.hint)
        self.update()

    def reset_view(self) -> None:
        self.camera.z_is_up = self.sketch.model.space != "plane"
        self.camera.reset_direction()
        self.fit()

    def fit(self) -> None:
        model, points = self.sketch.model, self.sketch.everything()
        if len(points) < 2 or not np.ptp(points, axis=0).any():
            height = BLANK_HEIGHTS.get(model.units.length if model.units else "", 7)
            points = np.vstack([points, [(0, 0, 0), (1.3 * height, 0.75 * height, 0)]])
        left, top, right, bottom = MARGINS
        if self.scene:
            points, right = np.vstack([points, self._extra]), LEGEND_WIDTH + 50
        self.camera.fit(points, (left, top, right, bottom))
        self._fitted = True
        self._redraw()

    def prepare_to_move(self) -> None:
        """Do now what makes the first of a run's pictures slow, while no solver competes for the processor."""
        if self._renderer:
            self._renderer.warm_up(self.camera, self.devicePixelRatioF())
            self._figure = None

    def close_renderer(self) -> None:
        self._settle.stop()
        self._render_soon.stop()
        if self._renderer:
            self._renderer.close()
        self._renderer = self._figure = None

    def _redraw(self) -> None:
        self._image, self._is_still = None, False
        self._settle.start()
        if not self.is_busy:
            self.update()
        elif not self._render_soon.isActive():
            self._render_soon.start()

    def _render(self) -> None:
        """Beside a solver, rendering and painting each get a turn of the event loop, so that input is heard between."""
        self._picture()
        QTimer.singleShot(1, self, self.update)

    def _smooth(self) -> None:
        if self.is_busy:
            self._settle.start()
        else:
            self._image, self._is_still = None, True
            self.update()

    def _picture(self) -> QImage:
        if self._renderer is None:
            self._renderer = Renderer()
            self._renderer.warm_up(self.camera, self.devicePixelRatioF())
        if self._figure is None:
            self._figure = self.scene.figure if self.scene else model_figure(self.sketch.model)
            self._renderer.show(self._figure, len(self.sketch.model.all_members))
        self._image = self._image or self._renderer.image(self.camera, self.devicePixelRatioF(), self._is_still)
        return self._image

    def paintEvent(self, event: QPaintEvent) -> None:
        model, scene = self.sketch.model, self.scene
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(PAPER))
            painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
            if not scene:
                furniture.grid(painter, self.camera, model.unit_of(units.LENGTH))
                self._paint_outlines(painter)
            painter.drawImage(QRectF(self.rect()), self._picture())
            symbols = Symbols(painter, self.camera, self.sketch, self.editor.selection, follower(scene))
            symbols.supports()
            symbols.loads(scene.cases if scene else model.cases, with_values=not scene)
            if scene:
                paint_scene(painter, self.camera, scene)
                for overlay in self.overlays:
                    painter.save()
                    overlay.paint(painter)
                    painter.restore()
            else:
                symbols.joints()
                if self._pointer is not None:
                    self.tool.paint(painter, self.picker, self._pointer, self._pressed_at)
            self._handles = symbols.handles
            furniture.axes(painter, self.camera, model.translations)

    def _paint_outlines(self, painter: QPainter) -> None:
        """Regions and arcs, and a glow behind the selected members."""
        selection, picker = self.editor.selection, self.picker
        for name in self.sketch.rings:
            chosen = ("regions", name) in selection
            glyphs.use(
                painter,
                SELECTED if chosen else ACCENT,
                1.8,
                QColor(240, 140, 0, 50) if chosen else QColor(31, 95, 158, 40),
            )
            painter.drawPath(picker.outline(name))
        for name, points in self.sketch.arcs.items():
            chosen = ("curves", name) in selection
            glyphs.use(painter, SELECTED if chosen else ACCENT, 4 if chosen else 1.8)
            painter.drawPolyline(glyphs.polygon(self.camera.project(points)))
        glyphs.use(painter, QColor(240, 140, 0, 150), 9)
        for stroke in self.sketch.strokes:
            if not stroke.is_side and stroke.owner in selection:
                painter.drawPolyline(glyphs.polygon(self.camera.project(stroke.points)))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.camera.size = np.array([self.width(), self.height()], dtype=float)
        if self._fitted:
            self.fit()
        self._redraw()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.camera.zoom_at(_pixel(event), 1.2 ** (event.angleDelta().y() / 120))
        self._fitted = False
        self._report_pointer()
        self._redraw()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pointer = self._pressed_at = pixel = _pixel(event)
        if event.button() == Qt.MouseButton.LeftButton:
            self._grabber = next((overlay for overlay in self._listeners() if overlay.grab(pixel)), None)

    def _listeners(self) -> list[Overlay]:
        return self.overlays[::-1] if self.scene else []

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        before, self._pointer = self._pointer, _pixel(event)
        if self._grabber and self._pressed_at is not None:
            self._grabber.drag(self._pressed_at, self._pointer, False)
            self.update()
            return
        for overlay in self._listeners():
            overlay.hover(None if event.buttons() else self._pointer)
        buttons, shift = event.buttons(), event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        turns = buttons & Qt.MouseButton.RightButton or (buttons & Qt.MouseButton.LeftButton and self.scene)
        if (
            before is not None
            and (turns or buttons & Qt.MouseButton.MiddleButton)
            and not self._is_click(self._pointer)
        ):
            (self.camera.turn if turns and not shift else self.camera.pan)(self._pointer - before)
            self._fitted, self._pressed_at = False, None
            self._redraw()
        self._report_pointer()
        self.update()

    def _is_click(self, pixel: Floats) -> bool:
        return self._pressed_at is not None and bool(np.abs(pixel - self._pressed_at).max() <= CLICK_PIXELS)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pixel, start = _pixel(event), self._pressed_at
        is_click, self._pressed_at = self._is_click(pixel), None
        extend = bool(event.modifiers() & (Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier))
        grabber, self._grabber = self._grabber, None
        if grabber and start is not None:
            grabber.drag(start, pixel, True)
        elif is_click and event.button() == Qt.MouseButton.LeftButton:
            any(overlay.click(pixel, extend) for overlay in self._listeners())
        if start is None or self.scene or grabber:
            self.update()
            return
        if event.button() == Qt.MouseButton.RightButton:
            self._use_tool(self.tool.finish)
        elif event.button() == Qt.MouseButton.LeftButton:
            self._fitted = self._fitted and isinstance(self.tool, SelectTool)  # the paper must not move under the pen
            self._use_tool(
                lambda: (
                    self.tool.click(self.picker, pixel, extend)
                    if is_click
                    else self.tool.drag(self.picker, start, pixel, extend)
                )
            )

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if any(overlay.key(event) for overlay in self._listeners()):
            self.update()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._use_tool(self.tool.finish)
        elif event.key() != Qt.Key.Key_Escape:
            super().keyPressEvent(event)
        elif self.tool.picked:
            self._use_tool(self.tool.picked.clear)
        elif isinstance(self.tool, SelectTool):
            self.editor.select([])
        else:
            self.tool_left.emit()

    def leaveEvent(self, event: QEvent) -> None:
        self._pointer = None
        for overlay in self._listeners():
            overlay.hover(None)
        self.update()

    def _use_tool(self, action: Callable[[], None]) -> None:
        try:
            action()
            self.hint_changed.emit(self.tool.hint)
        except ModelError as error:
            self.hint_changed.emit(f"{sentence(error.problems[0].message)} {error.problems[0].fix}")
        self.update()

    def _report_pointer(self) -> None:
        position = None if self._pointer is None or self.scene else self.picker.snapped(self._pointer)
        unit = self.sketch.model.unit_of(units.LENGTH)
        parts = [f"{axis} {with_unit(value, unit, 6)}" for axis, value in zip("xyz", position or (), strict=False)]
        self.pointer_moved.emit(
            "    ".join([*parts, f"snap {with_unit(self.camera.grid_step, unit)}"]) if parts else ""
        )


def _pixel(event: QMouseEvent | QWheelEvent) -> Floats:
    return np.array([event.position().x(), event.position().y()])
