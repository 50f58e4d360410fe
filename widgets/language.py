"""The window's words in the user's language. Catalogues are TOML files of `"English" = "translation"` lines."""

import re
import tomllib
from functools import cache
from importlib.resources import files

LANGUAGES = {"en": "English", "pt-BR": "Português do Brasil (tradução por modelo de IA)"}

_PLACEHOLDER = re.compile(r"\{(\w+)([^{}]*)\}")
_ABOUT_AN_ENTRY = re.compile(
    r'(\w+ (?:"[^"]*"|\d+)|analysis|units|mesh|the model)((?:, [^:]+)?:)? (.+)\.'
)
_SENTENCE_END = re.compile(r"(?<=\.) (?=[A-Z])")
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
    if message in catalogue(_language) or _language == "en":
        return tr(message)
    if (about := _ABOUT_AN_ENTRY.fullmatch(message)) and (rest := tr_message(about[3])) != about[3]:
        return f"{tr_message(about[1])}{about[2] or ''} {rest}."
    for pattern, translation in _patterns(_language):
        if match := pattern.fullmatch(message):
            values = {
                name: tr_message(part)
                for name, part in match.groupdict().items()
                if name.startswith("_")
            }
            return translation.format(**match.groupdict() | values)
    sentences = _SENTENCE_END.split(message)
    if len(sentences) > 1:
        return " ".join(map(tr_message, sentences))
    return message


@cache
def catalogue(code: str) -> dict[str, str]:
    folder = files("plastica.resources") / "translations" / code
    parts = sorted(folder.iterdir(), key=lambda part: part.name) if folder.is_dir() else []
    return {
        key: text for part in parts for key, text in tomllib.loads(part.read_text("utf-8")).items()
    }


@cache
def _patterns(code: str) -> list[tuple[re.Pattern[str], str]]:
    """Longest first. What `{_what}` stands for is translated in its turn, and `{count:d}` takes only digits."""
    patterns = []
    for english, translation in sorted(catalogue(code).items(), key=lambda pair: -len(pair[0])):
        pieces = _PLACEHOLDER.split(english)
        words = pieces[::3]
        names = pieces[1::3]
        kinds = pieces[2::3]
        if names and len(set(names)) == len(names) and sum(map(str.isalpha, "".join(words))) > 2:
            matches = ["[0-9]+" if kind == ":d" else ".+?" for kind in kinds]
            groups = [
                f"(?P<{name}>{match})" for name, match in zip(names, matches, strict=True)
            ] + [""]
            pattern = "".join(
                re.escape(word) + group for word, group in zip(words, groups, strict=True)
            )
            patterns.append((re.compile(pattern), _PLACEHOLDER.sub(r"{\1}", translation)))
    return patterns
