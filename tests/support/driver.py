"""Works the window as a person does: with mouse and key events alone."""

import numpy as np
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication, QComboBox, QWidget

import plastica

LEFT, Key, Modifier = Qt.MouseButton.LeftButton, Qt.Key, Qt.KeyboardModifier


class User:
    def __init__(self, qtbot, window):
        self.qtbot, self.actions = qtbot, 0
        """`actions` counts clicks, drags, keys and typed values."""
        self.sit_at(window)

    def sit_at(self, window):
        self.window, self.workspace, self.viewport = (
            window,
            window.workspace,
            window.workspace.viewport,
        )
        window.succeeded.connect(self.sit_at)

    @property
    def model(self):
        return self.window.document.model

    def settle(self):
        self.qtbot.wait(5)

    def click(self, widget, position=None, modifier=Modifier.NoModifier):
        assert widget.isVisible()
        assert widget.isEnabled()
        self.actions += 1
        self.qtbot.mouseClick(widget, LEFT, modifier, position or widget.rect().center())
        self.settle()

    def key(self, key, modifier=Modifier.NoModifier):
        self.actions += 1
        self.qtbot.keyClick(QApplication.focusWidget() or self.window, key, modifier)
        self.settle()

    def press(self, command):
        """On the toolbar if it is there, and otherwise in its menu."""
        commands = self.window.commands
        if (
            button := self.window.toolbar.widgetForAction(commands[command])
        ) and button.isVisible():
            self.click(button)
            return
        assert commands[command].isEnabled(), command
        menu = commands.menu(commands.paths[command])
        self.actions += 1 + commands.paths[command].count("/")
        menu.popup(self.window.mapToGlobal(QPoint(100, 30)))
        self.click(menu, menu.actionGeometry(commands[command]).center())
        self.come_back()

    def come_back(self):
        """A window manager does this when a menu or a dialog closes."""
        (QApplication.activeModalWidget() or self.window).activateWindow()
        self.settle()

    @property
    def dialog(self):
        return QApplication.activeModalWidget()

    def confirm(self, choice=None, **typed):
        """Fill in the open dialog, and click its first button."""
        self.come_back()
        if choice:
            choices = self.dialog.choices
            self.click_item(choices, choices.findItems(choice, Qt.MatchFlag.MatchExactly)[0])
        for name, text in typed.items():
            self.fill(name, text)
        self.click(self.dialog.confirm)
        assert self.dialog is None, self.dialog.figures.form.reason.text()
        self.come_back()

    def fill(self, name, text):
        """True ticks a box or clears it."""
        if text is True:
            self.tick(name)
        else:
            (self.choose if isinstance(self.field(name), QComboBox) else self.type)(name, text)

    def fill_in(self, **values):
        for name, text in values.items():
            self.fill(name.replace("__", "."), text)

    def enter(self, *texts):
        """Type positions over the picture."""
        for text in texts:
            for character in text:
                self.qtbot.keyClicks(QApplication.focusWidget(), character)
            self.key(Key.Key_Return)

    def hover(self, *point, miss=(2, -2)):
        self.qtbot.mouseMove(self.viewport, self.pixel(*point) + QPoint(*miss))
        self.settle()

    def box(self, corner, other):
        """Drag a box from a little outside one point to a little outside another."""
        start, end = self.pixel(*corner), self.pixel(*other)
        margin = QPoint(12 if end.x() >= start.x() else -12, 12 if end.y() >= start.y() else -12)
        self.drag(start - margin, end + margin)

    def option(self, text):
        """In the bar above the picture."""
        combos = self.workspace.options.findChildren(QComboBox)
        self.choose(
            next(each for each in combos if each.isVisible() and each.findText(text) >= 0), text
        )

    def open(self, tables, path=None):
        self.window.document.open(plastica.build(**tables), "test", path)
        self.settle()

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
        self.click_item(
            examples, next(item for item in items if item.data(Qt.ItemDataRole.UserRole) == name)
        )

    def pixel(self, *point):
        pixel = QPoint(
            *np.round(self.viewport.camera.project(np.array(point, dtype=float)))
            .astype(int)
            .tolist()
        )
        assert self.viewport.rect().contains(pixel)
        return pixel

    def click_at(self, *points, miss=(2, -2), modifier=Modifier.NoModifier):
        """Near each point of the model, as a hand would."""
        for point in points:
            self.click(self.viewport, self.pixel(*point) + QPoint(*miss), modifier)

    def drag(self, start, end, button=LEFT):
        self.actions += 1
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
        if self.dialog:
            return self.dialog.findChild(QWidget, name)
        inspector = self.workspace.inspector
        widget = inspector.name if name == "own name" else inspector.form.findChild(QWidget, name)
        if (
            not (widget and widget.isVisibleTo(inspector))
            and inspector.form.fold
            and not inspector.form.fold.isChecked()
        ):
            self.click(inspector.form.fold)
            return self.field(name)
        assert widget, name
        inspector.ensureWidgetVisible(widget)
        return widget

    def type(self, name, text, then=Key.Key_Return):
        """Two actions: a click in the field, and a typed value."""
        field = self.field(name)
        self.click(field)
        self.qtbot.keyClick(field, Key.Key_A, Modifier.ControlModifier)
        self.qtbot.keyClick(field, Key.Key_Backspace)
        self.qtbot.keyClicks(field, text)
        if (completer := field.completer()) and completer.popup().isVisible():
            self.qtbot.keyClick(completer.popup(), Key.Key_Escape)
            self.come_back()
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
        self.actions += 1
        self.settle()
        self.come_back()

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
        return np.array(
            image.pixelColor(self.pixel(*point) * image.devicePixelRatio()).getRgbF()[:3]
        )
