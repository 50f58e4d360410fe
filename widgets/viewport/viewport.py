"""The widget that shows the model or its results, and passes the mouse to the camera and the active tool."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtCore import QEvent, QPoint, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import (
    QImage,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPixmap,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QWidget

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import ModelError
from plastica.core.base.expressions import InvalidError
from plastica.core.base.units import LENGTH
from plastica.core.results.figures.figure import Figure
from plastica.widgets.display import shown
from plastica.widgets.editor import Editor
from plastica.widgets.language import tr
from plastica.widgets.theme import ACCENT, PAPER, having
from plastica.widgets.viewport.drawing_looks import Looks
from plastica.widgets.viewport.overlay import Overlay
from plastica.widgets.viewport.render import glyphs, surroundings
from plastica.widgets.viewport.render.camera import Camera, WorkPlane
from plastica.widgets.viewport.render.model_painter import ModelPainter
from plastica.widgets.viewport.render.model_surfaces import MeshPicture, surfaces_of
from plastica.widgets.viewport.render.renderer import NO_OPENGL, Renderer, has_opengl
from plastica.widgets.viewport.render.symbols import Symbols
from plastica.widgets.viewport.scene import Scene as Scene
from plastica.widgets.viewport.sketch import Sketch
from plastica.widgets.viewport.tools.basic import SelectTool
from plastica.widgets.viewport.tools.picking import Picker
from plastica.widgets.viewport.tools.position_entry import PositionEntry
from plastica.widgets.viewport.tools.snapping import typed_position
from plastica.widgets.viewport.tools.toolbox import TOOLS
from plastica.widgets.wording import explanation

CLICK_PIXELS = 4
STILL_MILLISECONDS = 250
MARGINS = (110.0, 85.0, 110.0, 70.0)
BLANK_HEIGHTS = {"mm": 240, "cm": 700, "in": 280, "inch": 280, "ft": 24}
"""How much of an empty drawing is in view, by unit of length; otherwise 7."""

Key = Qt.Key
Button = Qt.MouseButton
Modifier = Qt.KeyboardModifier
_ARROWS: dict[int, tuple[int, int]] = {
    Key.Key_Left: (1, 0),
    Key.Key_Right: (-1, 0),
    Key.Key_Up: (0, 1),
    Key.Key_Down: (0, -1),
}


class Viewport(QWidget):
    hint_changed = Signal(str)
    pointer_moved = Signal(str)
    tool_left = Signal()
    state_changed = Signal()
    """The tool, the looks or the kind of picture."""
    value_typed = Signal(str)
    escaped = Signal()
    menu_requested = Signal(QPoint)

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        having(
            self,
            mouseTracking=True,
            focusPolicy=Qt.FocusPolicy.StrongFocus,
            accessibleName=tr("Picture of the model"),
        )
        self.setMinimumSize(360, 200)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.editor = editor
        self.camera = Camera()
        self.looks = Looks()
        self.settings: dict[str, Any] = {}
        """The tools' options, which outlast each tool."""
        self.tool = TOOLS["select"](editor, self.settings)
        self.scene: Scene | None = None
        self.sketch = Sketch(editor.model)
        self.picker = Picker(self.camera, self.sketch, [])
        self.overlays: list[Overlay] = []
        self.ghost: Floats | None = None
        """(n, 2, 3): the lines that a dialog would make."""
        self.mesh_picture: MeshPicture | None = None
        self.is_busy = False
        """While set, pictures are not smoothed: the solver has better use for the time."""
        self.entry = PositionEntry(self, self._take_typed)
        self.notice = ""
        self._grabber: Overlay | None = None
        self._renderer: Renderer | None = None
        self._figure: Figure | None = None  # what the renderer holds
        self._image: QImage | None = None
        self._drawing: QPixmap | None = None
        self._is_still = True
        self._fitted = True
        self._has_surfaces = False
        self._extra: Floats = np.empty((0, 3))
        self._pointer: Floats | None = None
        self._pressed_at: Floats | None = None
        self._settle = QTimer(self, singleShot=True, interval=STILL_MILLISECONDS)
        self._settle.timeout.connect(self._smooth)
        self._render_soon = QTimer(self, singleShot=True, interval=1)
        self._render_soon.timeout.connect(self._render)

    def show_scene(self, scene: Scene | None) -> None:
        """Show a deformed state, or with None the drawing."""
        model = scene.model if scene else self.editor.model
        if not (scene or self.scene) and model is self.sketch.model:
            return
        was_drawing = self.scene is None
        self.scene = scene
        self._figure = None
        if model is not self.sketch.model or was_drawing != (scene is None):
            self.sketch = Sketch(model, None if scene else self.looks, self.sketch)
            self.notice = ""
            self.state_changed.emit()
        if self.camera.z_is_up != (model.translations == 3):
            self.reset_view()
        elif scene and (
            self._fitted or was_drawing
        ):  # until the user moves the camera, keep the structure in view
            known = np.vstack([scene.extent] if was_drawing else [scene.extent, self._extra])
            ends = [pick(known @ self.camera.axes.T, axis=0) for pick in (np.argmin, np.argmax)]
            self._fit_with(known[np.concatenate(ends)])
        self.redraw()

    def start_afresh(self) -> None:
        """For another model."""
        self.scene = None
        self.mesh_picture = None
        self.notice = ""
        self.sketch = Sketch(self.editor.model)
        self.set_looks(hidden=frozenset(), plane=WorkPlane(), only_in_plane=False, case="")
        self.reset_view()

    def set_looks(self, **changes: Any) -> None:
        self.looks = replace(self.looks, **changes)
        if not self.scene:
            self.sketch = Sketch(self.sketch.model, self.looks, self.sketch)
            self._figure = None
        self.redraw()
        self.state_changed.emit()

    def set_ghost(self, lines: Floats | None) -> None:
        """Widens the view, if need be, to show them."""
        self.ghost = lines
        if lines is not None and len(lines):
            self._bring_into_view(lines.reshape(-1, 3))
        self.update()

    def set_mesh_picture(self, picture: MeshPicture | None) -> None:
        self.mesh_picture = picture
        self._figure = None
        self.notice = ""
        self.redraw()

    def set_tool(self, name: str) -> None:
        self.tool = TOOLS[name](self.editor, self.settings)
        self.notice = ""
        self.entry.hide()
        self.setCursor(
            Qt.CursorShape.ArrowCursor if name == "select" else Qt.CursorShape.CrossCursor
        )
        self.hint_changed.emit(self.tool.hint)
        self.state_changed.emit()
        self.update()

    def reset_view(self) -> None:
        self.camera.z_is_up = self.sketch.model.translations == 3
        self.camera.reset_direction()
        self.fit()

    def look_along(self, axis: int) -> None:
        """In space the work plane turns to face the viewer."""
        self.camera.look_along(axis)
        if self.sketch.model.dimensions == 3 and axis != self.looks.plane.axis:
            self.set_looks(plane=WorkPlane(axis, 0.0))
        self.fit()

    def fit(self) -> None:
        self._fit_with(self.scene.extent if self.scene else self._extra)

    def _fit_with(self, extra: Floats) -> None:
        self._extra = extra
        model = self.sketch.model
        points = self.sketch.in_view()
        if len(points) < 2 or not np.ptp(points, axis=0).any():
            height = BLANK_HEIGHTS.get(model.units.length if model.units else "", 7)
            far = (1.3 * height, 0.75 * height, 0.6 * height * (model.dimensions == 3))
            points = np.vstack([points, [(0, 0, 0), far, (far[0], 0, 0), (0, far[1], 0)]])
        left, top, right, bottom = np.multiply(
            MARGINS, min(1.0, max(0.6, self.height() / 420))
        ).tolist()
        if self.scene:
            points = np.vstack([points, self._extra])
            right = self.scene.right_margin()
        self.camera.fit(points, (left, top, right, bottom))
        self._fitted = True
        self.redraw()

    def prepare_to_move(self) -> None:
        """Do now what makes the first of a run's pictures slow, while no solver competes for the processor."""
        if has_opengl():
            self._renderer = self._renderer or Renderer()
            self._renderer.warm_up(self.camera, self.devicePixelRatioF())
            self._figure = None

    def close_renderer(self) -> None:
        self._settle.stop()
        self._render_soon.stop()
        if self._renderer:
            self._renderer.close()
        self._renderer = self._figure = None

    def still_image(self) -> QImage:
        """The picture, smoothed, without what follows the pointer."""
        self._image = None
        self._drawing = None
        self._is_still = True
        self._pointer = None
        return self.grab().toImage()

    def redraw(self) -> None:
        """After the camera, or what it looks at, has changed."""
        self._image = None
        self._drawing = None
        self._is_still = False
        self.picker = Picker(self.camera, self.sketch, [])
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
        elif self._has_surfaces:
            self._image = None
            self._drawing = None
            self._is_still = True
            self.update()

    def _picture(self) -> QImage | None:
        """What needs a depth buffer. A drawing of lines alone does not, and never starts OpenGL."""
        if self._figure is None:
            if self.scene:
                self._figure = self.scene.figure
            else:
                self._figure = surfaces_of(self.sketch, self.mesh_picture)
            self._has_surfaces = self._figure is not None
            if self._figure is None or not has_opengl():
                return None
            self._renderer = self._renderer or Renderer()
            self._renderer.show(self._figure, len(self.sketch.member_names))
        if self._renderer and self._image is None:
            self._image = self._renderer.image(
                self.camera, self.devicePixelRatioF(), self._is_still
            )
        return self._image

    def _drawn(self) -> QPixmap:
        """The model, kept while only the pointer and the selection change."""
        ratio = self.devicePixelRatioF()
        if self._drawing is None or self._drawing.devicePixelRatio() != ratio:
            self._drawing = QPixmap(self.size() * ratio)
            self._drawing.setDevicePixelRatio(ratio)
            self._drawing.fill(PAPER)
            with QPainter(self._drawing) as painter:
                painter.setFont(self.font())
                painter.setRenderHints(
                    QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
                )
                ModelPainter(painter, self.picker).paint(self._picture())
                if self.mesh_picture:
                    self.mesh_picture.paint(painter, self.camera)
        return self._drawing

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHints(
                QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
            )
            if self.scene:
                self._paint_scene(painter, self.scene)
            else:
                painter.drawPixmap(0, 0, self._drawn())
                if self.editor.selection:
                    ModelPainter(painter, self.picker).highlight(self.editor.selection)
                if self.ghost is not None:
                    glyphs.lines(painter, self.camera.project(self.ghost), ACCENT, 1.4)
                if (pointer := self._pointer_or_last_point()) is not None:
                    is_dragging = self._pressed_at is not None and not self._is_click(pointer)
                    self.tool.paint(
                        painter, self.picker, pointer, self._pressed_at if is_dragging else None
                    )
                if self.notice:
                    surroundings.notice(painter, self.camera, self.notice)
            if self._figure is not None and not has_opengl():
                surroundings.notice(painter, self.camera, tr(NO_OPENGL))
            surroundings.axes(painter, self.camera, self.sketch.model.translations)

    def _pointer_or_last_point(self) -> Floats | None:
        """So that an outline typed without the mouse is seen too."""
        if self._pointer is None and self.tool.picked:
            return self.camera.project(np.array(self.tool.picked[-1]))
        return self._pointer

    def _paint_scene(self, painter: QPainter, scene: Scene) -> None:
        painter.fillRect(self.rect(), PAPER)
        if picture := self._picture():
            painter.drawImage(QRectF(self.rect()), picture)
        symbols = Symbols(painter, self.camera, self.sketch, scene.follow)
        if self.looks.supports:
            symbols.supports()
        if self.looks.loads:
            symbols.loads(scene.cases, with_values=False)
        scene.paint(painter, self.camera, self._pointer if self._is_still or self.is_busy else None)
        for overlay in self.overlays:
            painter.save()
            overlay.paint(painter)
            painter.restore()

    def resizeEvent(self, event: QResizeEvent) -> None:
        size = np.array([self.width(), self.height()], dtype=float)
        self.camera.pan((self.camera.size - size) / 2)  # the paper stays where it is on the screen
        self.camera.size = size
        if self._fitted:
            self._fit_with(self._extra)
        self.redraw()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.camera.zoom_at(_pixel(event), 1.2 ** (event.angleDelta().y() / 120))
        self._camera_moved()

    def _camera_moved(self) -> None:
        self._fitted = False
        self.redraw()
        self._report_pointer()

    def _listeners(self) -> list[Overlay]:
        return self.overlays[::-1] if self.scene else []

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pointer = self._pressed_at = pixel = _pixel(event)
        if event.button() == Button.LeftButton:
            self._grabber = next(
                (overlay for overlay in self._listeners() if overlay.grab(pixel)), None
            )

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        before = self._pointer
        self._pointer = _pixel(event)
        buttons = event.buttons()
        shift = event.modifiers() & Modifier.ShiftModifier
        drags = buttons & (Button.RightButton | Button.MiddleButton) or (
            buttons & Button.LeftButton and self.scene
        )
        if self._grabber and self._pressed_at is not None:
            self._grabber.drag(self._pressed_at, self._pointer, False)
        elif before is not None and drags and not self._is_click(self._pointer):
            is_flat = not self.scene and self.sketch.model.translations == 2
            pans = shift or is_flat or buttons & Button.MiddleButton
            (self.camera.pan if pans else self.camera.turn)(self._pointer - before)
            self._pressed_at = None
            self._camera_moved()
        else:
            for overlay in self._listeners():
                overlay.hover(self._pointer)
            self._report_pointer()
        self.update()

    def _is_click(self, pixel: Floats) -> bool:
        return self._pressed_at is not None and bool(
            np.abs(pixel - self._pressed_at).max() <= CLICK_PIXELS
        )

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pixel = _pixel(event)
        start = self._pressed_at
        is_left = event.button() == Button.LeftButton
        is_click = self._is_click(pixel)
        grabber = self._grabber
        self._pressed_at = None
        self._grabber = None
        extend = bool(event.modifiers() & (Modifier.ControlModifier | Modifier.ShiftModifier))
        if start is None or (is_left and is_click and self._click_gizmo(pixel)):
            return
        if grabber:
            grabber.drag(start, pixel, True)
        elif self.scene:
            any(
                overlay.click(pixel, extend)
                for overlay in self._listeners()
                if is_left and is_click
            )
        elif is_left:
            self._fitted &= is_click and isinstance(
                self.tool, SelectTool
            )  # the paper must not move under the pen
            self._drawn()
            if is_click:
                self._use_tool(lambda: self.tool.click(self.picker, pixel, extend))
            else:
                self._use_tool(lambda: self.tool.drag(self.picker, start, pixel, extend))
        elif event.button() == Button.RightButton and self.tool.picked:
            self._use_tool(lambda: self.tool.finish(self.picker))
        elif event.button() == Button.RightButton:
            if (found := self.picker.entry(pixel)) and found not in self.editor.selection:
                self.editor.select([found])
            self.menu_requested.emit(event.globalPosition().toPoint())
        self.update()

    def _click_gizmo(self, pixel: Floats) -> bool:
        """A tip looks along its axis; the one that points at the viewer goes back to the slanted view."""
        gaps = np.linalg.norm(surroundings.gizmo_tips(self.camera)[1] - pixel, axis=1)
        if self.sketch.model.translations == 2 or gaps.min() > 9:
            return False
        if gaps.argmin() == self.camera.facing:
            self.reset_view()
        else:
            self.look_along(int(gaps.argmin()))
        return True

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = event.key()
        if any(overlay.key(event) for overlay in self._listeners()):
            self.update()
        elif key in _ARROWS:
            turns = (
                event.modifiers() & Modifier.ShiftModifier and self.sketch.model.translations == 3
            )
            (self.camera.turn if turns else self.camera.pan)(
                np.array(_ARROWS[key]) * (-20 if turns else 40)
            )
            self._camera_moved()
        elif key in (Key.Key_PageUp, Key.Key_PageDown):
            self.camera.zoom_at(self.camera.size / 2, 1.2 if key == Key.Key_PageUp else 1 / 1.2)
            self._camera_moved()
        elif key == Key.Key_Menu:
            self.menu_requested.emit(self.mapToGlobal(self.rect().center()))
        elif self.scene:
            super().keyPressEvent(event)
        elif self.tool.takes_positions and self.entry.opens_with(event.text()):
            self.entry.begin(event.text())
        elif self.tool.takes_values and self.entry.opens_with(event.text()):
            self.value_typed.emit(event.text())
        elif key in (Key.Key_Return, Key.Key_Enter):
            self._use_tool(lambda: self.tool.finish(self.picker))
        elif key != Key.Key_Escape:
            super().keyPressEvent(event)
        else:
            self._escape()

    def _escape(self) -> None:
        self.escaped.emit()
        if self.tool.picked:
            self._use_tool(self.tool.picked.clear)
        elif isinstance(self.tool, SelectTool):
            self._use_tool(lambda: self.editor.select([]))
        else:
            self.tool_left.emit()

    def leaveEvent(self, event: QEvent) -> None:
        self._pointer = None
        for overlay in self._listeners():
            overlay.hover(None)
        self.update()

    def _take_typed(self, text: str) -> bool:
        def take() -> None:
            tool = self.tool
            model = self.editor.model
            if text.startswith("@") and not tool.picked and tool.starts_anywhere:
                tool.picked = [(0.0,) * model.dimensions]
            pointer = tool.snap(self.picker, self._pointer) if self._pointer is not None else None
            last = tool.picked[-1] if tool.picked else None
            position = typed_position(
                text, model, self.looks.plane, last, pointer.position if pointer else None
            )
            tool.take(self.picker, position)
            self._bring_into_view(np.array([*tool.picked, position]))

        self._use_tool(take)
        return not self.notice

    def _bring_into_view(self, positions: Floats) -> None:
        pixels = self.camera.project(positions)
        if ((pixels < 0) | (pixels > self.camera.size)).any():
            points = np.vstack(
                [self.sketch.in_view(), np.pad(positions, ((0, 0), (0, 3 - positions.shape[1])))]
            )
            if np.ptp(points, axis=0).any():
                self.camera.fit(points, MARGINS)
            else:
                self.camera.centre = points[0]
        self._camera_moved()

    def _use_tool(self, action: Callable[[], None]) -> None:
        self.notice = ""
        try:
            action()
        except (ModelError, InvalidError) as error:
            self.notice = explanation(error)
        self.hint_changed.emit(self.notice or self.tool.hint)
        if self.tool.is_done:
            self.tool_left.emit()
        self.update()

    def _report_pointer(self) -> None:
        if self._pointer is None or self.scene:
            found = None
        else:
            found = self.tool.snap(self.picker, self._pointer)
        display = shown(self.sketch.model)
        parts = [
            f"{axis} {display.text(at, LENGTH, 6)}"
            for axis, at in zip("xyz", found.position if found else (), strict=False)
        ]
        step = tr(
            "snap {step}", step=display.text(surroundings.grid_step(self.camera, display), LENGTH)
        )
        self.pointer_moved.emit("    ".join([*parts, step]) if parts else "")


def _pixel(event: QMouseEvent | QWheelEvent) -> Floats:
    return np.array([event.position().x(), event.position().y()])
