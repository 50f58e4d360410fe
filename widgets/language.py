"""The window's words in the user's language. Catalogues are TOML files of `"English" = "translation"` lines."""

import tomllib
from functools import cache
from importlib.resources import files

from plastica.core.base.messages import Message

LANGUAGES = {"en": "English", "pt-BR": "Português do Brasil (tradução por modelo de IA)"}

_language = "en"


def language() -> str:
    return _language


def set_language(code: str) -> None:
    """Widgets that exist keep their words, so the window is built anew afterwards."""
    global _language
    _language = code if code in LANGUAGES else "en"


def tr(english: str, /, **values: object) -> str:
    """`tr("Step {number}", number=3)`. Text that no catalogue has stays in English."""
    text = catalogue(_language).get(english, english)
    return text.format(**values) if values else text


def later(english: str) -> str:
    """Marks text in a constant for the catalogues. It goes through `tr` where it is shown."""
    return english


def tr_message(text: str) -> str:
    """Words from the core: the code is translated, and then formatted. Plain text is its own code."""
    return Message(text).translated(tr)


@cache
def catalogue(code: str) -> dict[str, str]:
    folder = files("plastica.resources") / "translations" / code
    parts = sorted(folder.iterdir(), key=lambda part: part.name) if folder.is_dir() else []
    return {
        key: text for part in parts for key, text in tomllib.loads(part.read_text("utf-8")).items()
    }
