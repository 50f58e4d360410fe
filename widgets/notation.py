"""Values as they are typed in a form: the file's values without its quotes and outer brackets."""

import re
from collections.abc import Container, Mapping
from typing import Any

_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,2})?")


def to_text(value: Any, outermost: bool = True) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{key} = {to_text(inner, False)}" for key, inner in value.items())
    if isinstance(value, list | tuple):
        items = ", ".join(to_text(inner, False) for inner in value)
        return items if outermost else f"[{items}]"
    if isinstance(value, float):
        return f"{value:.12g}"
    return "" if value is None else str(value)


def from_text(text: str, names: Container[str] = (), is_list: bool = False) -> Any:
    """Items are parted by a comma and a space. So `1,5` stays one item, and is refused rather than read as two."""
    text = text.strip()
    if not text:
        return None
    if text in names and not is_list:
        return text
    items = [_item(item, names) for item in _split(text)]
    return items if is_list or len(items) > 1 else items[0]


def scalar_from_text(text: str) -> float | str | None:
    """A number where the text is one; otherwise the text, for the model to read as an expression."""
    text = text.strip()
    if not _NUMBER.fullmatch(text):
        return text or None
    return int(text) if text.lstrip("+-").isdigit() and len(text) < 16 else float(text)


def _item(text: str, names: Container[str]) -> Any:
    if text in names:
        return text
    if text.startswith("[") and text.endswith("]"):
        return from_text(text[1:-1], names, is_list=True) or []
    key, equals, value = text.partition("=")
    return {key.strip(): scalar_from_text(value) or 0} if equals else scalar_from_text(text) if text else ""


def _split(text: str) -> list[str]:
    items, depth, start = [], 0, 0
    for index, character in enumerate(text):
        depth += (character in "[(") - (character in "])")
        is_decimal = text[index - 1 : index].isdigit() and text[index + 1 : index + 2].isdigit()
        if depth == 0 and character == "," and not is_decimal:
            items.append(text[start:index].strip())
            start = index + 1
    return [*items, text[start:].strip()]
