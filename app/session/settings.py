"""What the program remembers of its user, and the theme, language and units that follow from it."""

from PySide6.QtCore import QLibraryInfo, QLocale, QSettings, Qt, QTranslator
from PySide6.QtWidgets import QApplication

from plastica.widgets.display import set_unit_system
from plastica.widgets.language import language, set_language
from plastica.widgets.theme import apply_theme


def user_settings() -> QSettings:
    return QSettings(QSettings.Format.IniFormat, QSettings.Scope.UserScope, "plastica", "plastica")


def apply_settings() -> None:
    """Before a window is built. Whatever the user has not chosen follows the system."""
    application = QApplication.instance()
    settings = user_settings()
    assert isinstance(application, QApplication)
    is_portuguese = QLocale.system().language() == QLocale.Language.Portuguese
    set_language(str(settings.value("language", "pt-BR" if is_portuguese else "en")))
    set_unit_system(str(settings.value("units", "")))
    is_dark = application.styleHints().colorScheme() == Qt.ColorScheme.Dark
    apply_theme(application, dark=settings.value("theme", "dark" if is_dark else "light") == "dark")
    translator = application.findChild(QTranslator) or QTranslator(
        application
    )  # for Qt's own buttons and dialogs
    application.removeTranslator(translator)
    folder = QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)
    if language() != "en" and translator.load(f"qtbase_{language().replace('-', '_')}", folder):
        application.installTranslator(translator)
