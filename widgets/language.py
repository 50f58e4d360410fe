"""The window's words in the user's language. Catalogues are TOML files of `"English" = "translation"` lines."""

import re
import tomllib
from functools import cache
from importlib.resources import files

LANGUAGES = {"en": "English", "pt-BR": "Português do Brasil (tradução por modelo de IA)"}

_PLACEHOLDER = re.compile(r"\{(\w+)[^{}]*\}")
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


def tr_message(message: str) -> str:
    """A finished sentence from the core, matched against the catalogues' entries and their placeholders."""
    if message in catalogue(_language):
        return tr(message)
    for pattern, translation in _patterns(_language):
        if match := pattern.fullmatch(message):
            values = {name: tr_message(part) for name, part in match.groupdict().items() if name.startswith("_")}
            return translation.format(**match.groupdict() | values)
    return message


@cache
def catalogue(code: str) -> dict[str, str]:
    folder = files("plastica.resources") / "translations" / code
    parts = sorted(folder.iterdir(), key=lambda part: part.name) if folder.is_dir() else []
    return {key: text for part in parts for key, text in tomllib.loads(part.read_text("utf-8")).items()}


@cache
def _patterns(code: str) -> list[tuple[re.Pattern[str], str]]:
    """Longest first. What a placeholder such as `{_what}` stands for is translated in its turn."""
    patterns = []
    for english, translation in sorted(catalogue(code).items(), key=lambda pair: -len(pair[0])):
        pieces = _PLACEHOLDER.split(english)
        words, names = pieces[::2], pieces[1::2]
        if names and len(set(names)) == len(names) and sum(map(str.isalpha, "".join(words))) > 2:
            groups = [f"(?P<{name}>.+?)" for name in names] + [""]
            pattern = "".join(re.escape(word) + group for word, group in zip(words, groups, strict=True))
            patterns.append((re.compile(pattern), _PLACEHOLDER.sub(r"{\1}", translation)))
    return patterns
