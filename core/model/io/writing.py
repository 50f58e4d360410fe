"""Saving a model. Only what has changed is rewritten, so a user's comments, order and spelling survive."""

import json
import os
import re
import tomllib
from collections.abc import Mapping
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import AoT, InlineTable, Table

from plastica.core.base.declaration import Data
from plastica.core.base.files import write_atomically
from plastica.core.model.model import Model

_ONE_LINE_EACH = (
    "parameters",
    "points",
    "members",
    "curves",
    "monitors",
    "combinations",
    "analysis",
    "guides",
)
_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")
LONG_TEXT = 100_000


def save(model: Model, path: str | os.PathLike[str]) -> None:
    """Write a model file, atomically."""
    write_atomically(Path(path), to_text(model))


def to_text(model: Model) -> str:
    """The model as TOML, laid out like the file that it came from."""
    original = model.source.text
    data = model.written
    if len(original) > LONG_TEXT and "#" not in original and model.source.edited:
        return plain_text(data)
    before = tomllib.loads(original)
    if before == data:
        return original
    if not before:
        return original + plain_text(data)
    try:
        text = _rewrite(original, before, data)
        if tomllib.loads(text) == data:
            return text
    except (AttributeError, KeyError, TypeError, ValueError):
        pass
    # A layout that cannot be edited in place must still save the right data, and keep the user's words.
    comments = [line for line in original.splitlines() if line.lstrip().startswith("#")]
    return "".join(f"{line}\n" for line in comments) + plain_text(data)


def plain_text(data: Data) -> str:
    """Laid out afresh, with no comments. It takes a hundredth of the time that editing a text does."""
    top = []
    tables = []
    for key in sorted(data, key=list(Model.model_fields).index):
        value = data[key]
        if _is_table_list(value):
            tables += [_table_text(f"[[{key}]]", entry) for entry in value]
        elif not isinstance(value, Mapping) or key == "units":
            top.append(f"{key} = {inline_text(value)}\n")
        elif key == "mesh":
            tables.append(
                _table_text(
                    "[mesh]", {name: each for name, each in value.items() if name != "parts"}
                )
            )
            tables += [
                _table_text(f"[mesh.parts.{_key(name)}]", each)
                for name, each in value.get("parts", {}).items()
            ]
        elif key in _ONE_LINE_EACH or not value:
            tables.append(_table_text(f"[{key}]", value))
        else:
            tables += [_table_text(f"[{key}.{_key(name)}]", entry) for name, entry in value.items()]
    return "\n".join(["".join(top), *tables])


def _table_text(header: str, table: Data) -> str:
    return "".join(
        [f"{header}\n", *(f"{_key(key)} = {_value_text(value)}\n" for key, value in table.items())]
    )


def _key(key: str) -> str:
    return key if _BARE_KEY.fullmatch(key) else inline_text(key)


def _rewrite(text: str, before: Data, after: Data) -> str:
    document = tomlkit.parse(text)
    _update_table(document, before, after, depth=0, inline=False)
    return tomlkit.dumps(document)


def _update_table(table: Any, before: Data, after: Data, depth: int, inline: bool) -> None:
    inline = inline or isinstance(table, InlineTable)
    old_keys = list(before)
    new_keys = list(after)
    if len(old_keys) == len(new_keys) and depth == 1:
        for old, new in zip(old_keys, new_keys, strict=True):
            if old not in after and new not in before:
                _rename(table, old, new)
                before = {(new if key == old else key): value for key, value in before.items()}
    for key in before.keys() - after.keys():
        del table[key]
    order = list(Model.model_fields).index if depth == 0 else new_keys.index
    for key in sorted(after, key=order):
        if key not in before:
            table[key] = _new_item(key, after[key], depth, inline)
        elif before[key] != after[key]:
            _update_value(table, key, before[key], after[key], depth, inline)


def _rename(table: Any, old: str, new: str) -> None:
    """Change a key where it stands. tomlkit has no public way to."""
    table.value._replace(old, new, item := table.item(old))
    if isinstance(item, Table):
        item.invalidate_display_name()
    dict.__delitem__(table, old)
    dict.__setitem__(table, new, table.value[new])


def _update_value(
    parent: Any, key: str | int, before: Any, after: Any, depth: int, inline: bool
) -> None:
    if isinstance(before, Mapping) and isinstance(after, Mapping):
        _update_table(parent[key], before, after, depth + 1, inline or key in _ONE_LINE_EACH)
    elif _is_table_list(before) and _is_table_list(after):
        _update_list(parent[key], before, after, depth + 1)
    else:
        parent[key] = _inline(after)


def _update_list(entries: Any, before: list[Data], after: list[Data], depth: int) -> None:
    inline = not isinstance(entries, AoT)
    matcher = SequenceMatcher(None, list(map(repr, before)), list(map(repr, after)), autojunk=False)
    for _, start, end, new_start, new_end in reversed(matcher.get_opcodes()):
        kept = min(end - start, new_end - new_start)
        for index in reversed(range(start + kept, end)):
            del entries[index]
        for index in range(kept, new_end - new_start):
            entry = after[new_start + index]
            entries.insert(start + index, _inline(entry) if inline else _block(entry))
        for index in range(kept):
            _update_table(
                entries[start + index],
                before[start + index],
                after[new_start + index],
                depth + 1,
                inline,
            )


def _new_item(key: str, value: Any, depth: int, inline: bool) -> Any:
    if inline or depth > 1 or (key == "units" and depth == 0):
        return _inline(value)
    if _is_table_list(value) and depth == 0:
        entries = tomlkit.aot()
        for entry in value:
            entries.append(_block(entry))
        return entries
    if not isinstance(value, Mapping):
        return _inline(value)
    if depth == 1 or key in _ONE_LINE_EACH or not value:
        return _block(value)
    table = tomlkit.table(is_super_table=True)
    for name, entry in value.items():
        table[name] = _block(entry)
    return table


def _block(data: Data) -> Any:
    table = tomlkit.table()
    for key, value in data.items():
        table[key] = _inline(value)
    return table


def _inline(value: Any) -> Any:
    return tomlkit.value(_value_text(value))


def _value_text(value: Any) -> str:
    text = inline_text(value)
    if len(text) > 100 and isinstance(value, list) and isinstance(value[0], list | Mapping):
        return "[\n" + "".join(f"    {inline_text(each)},\n" for each in value) + "]"
    return text


def inline_text(value: Any) -> str:
    """A value as it is written on one line."""
    if isinstance(value, Mapping):
        pairs = ", ".join(f"{_key(key)} = {inline_text(inner)}" for key, inner in value.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, list):
        return f"[{', '.join(map(inline_text, value))}]"
    if isinstance(value, str):  # JSON's escapes are TOML's, except that it leaves DEL bare
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    if type(value) in (int, float):
        return repr(value)
    return tomlkit.item(value).as_string()


def _is_table_list(value: Any) -> bool:
    return (
        isinstance(value, list) and bool(value) and all(isinstance(each, Mapping) for each in value)
    )
