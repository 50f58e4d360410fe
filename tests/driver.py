"""Works the window as a person does: with mouse and key events alone."""

import numpy as np
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication, QWidget

LEFT, Key, Modifier = Qt.MouseButton.LeftButton, Qt.Key, Qt.KeyboardModifier


class User:
    def __init__(self, qtbot, window):
        self.qtbot, self.window, self.workspace = qtbot, window, window.workspace
        self.viewport = window.workspace.viewport

    @property
    def model(self):
        return self.window.document.model

    def settle(self):
        self.qtbot.wait(5)

    def click(self, widget, position=None, modifier=Modifier.NoModifier):
        assert widget.isVisible()
        assert widget.isEnabled()
        self.qtbot.mouseClick(widget, LEFT, modifier, position or widget.rect().center())
        self.settle()

    def key(self, key, modifier=Modifier.NoModifier):
        self.qtbot.keyClick(QApplication.focusWidget() or self.window, key, modifier)
        self.settle()

    def press(self, command):
        self.click(self.window.toolbar.widgetForAction(self.window.commands[command]))

    def start(self, button):
        self.click(self.window.start_page.buttons[button])

    def click_item(self, view, item):
        view.scrollToItem(item)
        self.click(view.viewport(), view.visualItemRect(item).center())

    def open_example(self, name):
        if not self.window.start_page.isVisible():
            self.press("home")
        examples = self.window.start_page.examples
        items = (examples.item(row) for row in range(examples.count()))
        self.click_item(examples, next(item for item in items if item.data(Qt.ItemDataRole.UserRole) == name))

    def pixel(self, *point):
        pixel = QPoint(*np.round(self.viewport.camera.project(np.array(point, dtype=float))).astype(int).tolist())
        assert self.viewport.rect().contains(pixel)
        return pixel

    def click_at(self, *points, miss=(2, -2), modifier=Modifier.NoModifier):
        """Near each point of the model, as a hand would."""
        for point in points:
            self.click(self.viewport, self.pixel(*point) + QPoint(*miss), modifier)

    def drag(self, start, end, button=LEFT):
        self.qtbot.mousePress(self.viewport, button, pos=start)
        for position in ((start + end) / 2, end):
            self.qtbot.mouseMove(self.viewport, position)
        self.qtbot.mouseRelease(self.viewport, button, pos=end)
        self.settle()

    def scroll(self, notches):
        middle = QPointF(self.viewport.rect().center())
        turn = QPoint(0, 120 * notches)
        event = QWheelEvent(
            middle,
            middle,
            QPoint(),
            turn,
            Qt.MouseButton.NoButton,
            Modifier.NoModifier,
            Qt.ScrollPhase.NoScrollPhase,
            False,
        )
        QApplication.sendEvent(self.viewport, event)

    def add(self, table):
        tree = self.workspace.tree
        tree.scrollToItem(tree.groups[table])
        row = tree.visualItemRect(tree.groups[table])
        self.click(tree.viewport(), QPoint(row.right() - 12, row.center().y()))

    def select(self, *where):
        self.click_item(self.workspace.tree, self.workspace.tree.items[where])

    def field(self, name):
        inspector = self.workspace.inspector
        widget = inspector.name if name == "name" else inspector.form.findChild(QWidget, name)
        inspector.ensureWidgetVisible(widget)
        return widget

    def type(self, name, text, then=Key.Key_Return):
        self.click(self.field(name))
        self.key(Key.Key_A, Modifier.ControlModifier)
        self.key(Key.Key_Backspace)
        self.qtbot.keyClicks(self.field(name), text)
        self.key(then)

    def tick(self, name):
        box = self.field(name)
        self.click(box, QPoint(6, box.height() // 2))

    def choose(self, combo, text):
        combo = self.field(combo) if isinstance(combo, str) else combo
        self.click(combo)
        view = combo.view()
        assert combo.findText(text) >= 0
        self.qtbot.keyClick(view, Key.Key_Home)
        for _ in range(combo.findText(text)):
            self.qtbot.keyClick(view, Key.Key_Down)
        self.qtbot.keyClick(view, Key.Key_Return)
        self.settle()
        self.window.activateWindow()
        self.settle()

    def wait_for_the_end(self):
        self.qtbot.waitUntil(lambda: not self.window.runs.is_running, timeout=120_000)
        self.settle()

    def plotted(self):
        """The last stage's curve, as it is on the plot."""
        return list(self.workspace.path_plot.curves.values())[-1].getData()

    def problems(self):
        problems = self.workspace.problems
        return "\n".join(problems.item(row).text() for row in range(problems.count()))

    def colour_at(self, *point):
        image = self.viewport.grab().toImage()
        return np.array(image.pixelColor(self.pixel(*point) * image.devicePixelRatio()).getRgbF()[:3])
