"""Values as they are typed in a form: the file's values without its quotes and outer brackets."""

import re
from collections.abc import Container, Mapping
from typing import Any

from PySide6.QtCore import QLocale

from plastica.core.base.expressions import InvalidError
from plastica.widgets.language import language, tr

_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,2})?")
_DECIMAL = re.compile(r"(?<![\w.,])([0-9]+)([.,])([0-9]+)(?![0-9]|[.,][0-9])")


def writes_commas() -> bool:
    return language() == "pt-BR" or QLocale().decimalPoint() == ","


def to_text(value: Any, names: Container[str] = (), outermost: bool = True) -> str:
    """In the user's own decimal mark. `names` are shown as they are."""
    separator = "; " if writes_commas() else ", "
    if isinstance(value, Mapping):
        return separator.join(
            f"{key} = {to_text(inner, names, False)}" for key, inner in value.items()
        )
    if isinstance(value, list | tuple):
        items = separator.join(to_text(inner, names, False) for inner in value)
        return items if outermost else f"[{items}]"
    if isinstance(value, float):
        text = f"{value:.12g}"
    elif value is None:
        text = ""
    else:
        text = str(value)
    if writes_commas() and text not in names and "[" not in text:
        return _DECIMAL.sub(_with_comma, text)
    return text


def _with_comma(number: re.Match[str]) -> str:
    return f"{number[1]},{number[3]}{'0' * _could_be_thousands(number)}"


def _could_be_thousands(number: re.Match[str]) -> bool:
    return len(number[3]) == 3 and len(number[1]) <= 3 and not number[1].startswith("0")


def from_text(text: str, names: Container[str] = (), is_list: bool = False) -> Any:
    """Items are parted by a semicolon, or by a comma and a space."""
    text = text.strip()
    if not text:
        return None
    if text in names:
        return [text] if is_list else text
    items = [_item(item, names) for item in split(text)]
    if all(isinstance(item, dict) for item in items):  # a plane, with its limits
        return {key: value for item in items for key, value in item.items()}
    return items if is_list or len(items) > 1 else items[0]


def scalar_from_text(text: str) -> float | str | None:
    """A number where the text is one; otherwise an expression. A decimal comma becomes a point."""
    text = _DECIMAL.sub(_with_point, text.strip().replace("−", "-"))
    if not _NUMBER.fullmatch(text):
        return text or None
    if text.lstrip("+-").isdigit() and len(text) < 16:
        return int(text)
    return float(text)


def _with_point(number: re.Match[str]) -> str:
    whole, mark, rest = number.groups()
    if _could_be_thousands(number) and (mark == "," or writes_commas()):
        message = tr(
            '"{number}" could have a decimal mark or a thousands separator', number=number[0]
        )
        raise InvalidError(
            message, tr("Write {large} or {small}.", large=whole + rest, small=f"{number[0]}0")
        )
    return f"{whole}.{rest}"


def _item(text: str, names: Container[str]) -> Any:
    if text in names or re.match(r"[^\[\]=]+\[", text):  # the second is a lattice's point or bar
        return text
    if text.startswith("[") and text.endswith("]"):
        return from_text(text[1:-1], names, is_list=True) or []
    if not writes_commas() and (pair := re.search(r"[0-9]+,[0-9]+", text)):
        message = tr('"{number}" could be one value with a decimal comma, or two', number=pair[0])
        raise InvalidError(message, tr("Write a decimal point, or put a space after the comma."))
    key, equals, value = text.partition("=")
    if equals:
        return {key.strip(): _item(value.strip(), ()) or 0}
    return scalar_from_text(text) if text else ""


def split(text: str) -> list[str]:
    items = []
    depth = 0
    start = 0
    for index, character in enumerate(text):
        depth += (character in "[(") - (character in "])")
        is_decimal = text[index - 1 : index].isdigit() and text[index + 1 : index + 2].isdigit()
        if depth == 0 and (character == ";" or (character == "," and not is_decimal)):
            items.append(text[start:index].strip())
            start = index + 1
    return [*items, text[start:].strip()]
