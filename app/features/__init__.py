"""Parts of the window that add themselves to it. Each module here has a function `install(window)`."""

import pkgutil
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from plastica.app.window.main_window import MainWindow


def install_all(window: "MainWindow") -> dict[str, object]:
    """What each module's `install` returned, by the module's name."""
    names = sorted(module.name for module in pkgutil.iter_modules(__path__))
    return {name: import_module(f"{__name__}.{name}").install(window) for name in names}
