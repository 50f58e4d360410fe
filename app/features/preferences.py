"""The user's units, theme, language and layout."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QByteArray, QMetaMethod, QObject, QTimer, Signal
from PySide6.QtWidgets import QToolButton

from plastica.app.session.settings import apply_settings
from plastica.app.window.actions import Command
from plastica.core.base.units import FORCE, LENGTH
from plastica.widgets.display import set_unit_system, shown, unit_system
from plastica.widgets.language import LANGUAGES, language, later, tr
from plastica.widgets.theme import is_dark

if TYPE_CHECKING:
    from plastica.app.window.main_window import MainWindow

_UNITS = {
    "": later("The model's own"),
    "kN-m": later("SI: kN, m, MPa"),
    "N-mm": later("SI: N, mm, MPa"),
    "kip-in": later("US: kip, in, ksi"),
    "kip-ft": later("US: kip, ft, ksi"),
}
_UNITS_MENU = "&View/U&nits"


class Preferences:
    def __init__(self, window: "MainWindow") -> None:
        self.window = window
        self.settings = window.files.settings
        for key, text in _UNITS.items():
            is_chosen = partial(lambda key: unit_system() == key, key)
            window.add_command(
                _UNITS_MENU,
                Command(f"units_{key}", text, ""),
                partial(self._show_in, key),
                lambda: True,
                is_chosen,
            )
        for key, text in (("light", later("&Light")), ("dark", later("&Dark"))):
            is_chosen = partial(lambda key: is_dark() == (key == "dark"), key)
            window.add_command(
                "&View/&Theme",
                Command(f"theme_{key}", text, ""),
                partial(self._choose, "theme", key),
                self._is_idle,
                is_chosen,
            )
        for key, text in LANGUAGES.items():
            is_chosen = partial(lambda key: language() == key, key)
            command = Command(f"language_{key}", text, "")
            window.add_command(
                "&View/&Language",
                command,
                partial(self._choose, "language", key),
                self._is_idle,
                is_chosen,
            )
        window.units.setMenu(window.commands.menu(_UNITS_MENU))
        window.units.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        window.units.setStyleSheet("QToolButton::menu-indicator { image: none; }")
        for signal in (window.document.changed, window.document.units_changed):
            signal.connect(self._name_units)
        window.closing.connect(self._remember_layout)
        if isinstance(geometry := self.settings.value("layout/window"), QByteArray):
            window.restoreGeometry(geometry)
        for name, splitter in window.workspace.splitters.items():
            if isinstance(state := self.settings.value(f"layout/{name}"), QByteArray):
                splitter.restoreState(state)

    def _is_idle(self) -> bool:
        return not self.window.runs.is_running

    def _show_in(self, system: str) -> None:
        self.window.finish_editing()
        self.settings.setValue("units", system)
        set_unit_system(system)
        self.window.document.units_changed.emit()

    def _name_units(self) -> None:
        display = shown(self.window.document.model)
        if display.model_units:
            names = f"{display.unit(FORCE)}, {display.unit(LENGTH)}"
        else:
            names = tr("no units")
        self.window.units.setText(f"{names} ▾")

    def _remember_layout(self) -> None:
        self.settings.setValue("layout/window", self.window.saveGeometry())
        for name, splitter in self.window.workspace.splitters.items():
            if all(splitter.sizes()):
                self.settings.setValue(f"layout/{name}", splitter.saveState())

    def _choose(self, key: str, value: str) -> None:
        self.settings.setValue(key, value)
        QTimer.singleShot(0, self.window, self._rebuild)

    def _rebuild(self) -> None:
        """Every widget has copied its words and colours, so a new window takes over the document and its results."""
        old = self.window
        old.finish_editing()
        old.is_succeeded = True
        old.closing.emit()
        for sender in (
            old.document,
            old.runs,
            *(each for each in vars(old.runs).values() if isinstance(each, QObject)),
        ):
            for name, member in vars(type(sender)).items():
                is_ours = type(sender).__module__.startswith("plastica") and isinstance(
                    member, Signal
                )
                if is_ours and sender.isSignalConnected(
                    QMetaMethod.fromSignal(getattr(sender, name))
                ):
                    getattr(sender, name).disconnect()
        apply_settings()
        new = type(old)(old.document, old.runs)
        new.resize(old.size())
        new.show()
        old.succeeded.emit(new)
        old.close()
        old.deleteLater()


def install(window: "MainWindow") -> Preferences:
    return Preferences(window)
