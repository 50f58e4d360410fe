"""Writes docs/reference.md from the model's declarations. Run it with the Python in `.venv`."""

from collections.abc import Iterator
from pathlib import Path

from plastica.core.base.declaration import Choice, Declaration, Measure, Reference
from plastica.core.base.fields import FieldSpec, Kind, fields_of
from plastica.core.model.model import Model
from plastica.core.model.schema.places import Components, Extents, Spots

PAGE = Path(__file__).resolve().parent.parent / "docs" / "reference.md"
HEAD = """# Every key of the model file

Made by `scripts/reference.py` from the declarations. [The model file](model-file.md) explains how they work together.
"""


def holds(kind: Kind) -> str:
    if kind.mark(Spots) or kind.mark(Extents):
        return "a place"
    if reference := kind.mark(Reference):
        return f"a name in `{reference.table}`"
    if components := kind.mark(Components):
        return f"{components.dimension} for each axis"
    if kind.options:
        return ", ".join(f"`{option}`" for option in kind.options)
    if kind.is_nested:
        return "a table, below"
    if kind.items:
        return (
            f"{'a table' if kind.base is dict else 'a list'} of: "
            f"{' and '.join(dict.fromkeys(map(holds, kind.items)))}"
        )
    if (measure := kind.mark(Measure)) and kind.base is not int:
        if callable(measure.dimension) or not measure.dimension:
            return "a quantity"
        return str(measure.dimension)
    return {int: "a whole number", bool: "true or false"}.get(kind.base, "text")


def default_of(spec: FieldSpec) -> str:
    if isinstance(spec.default, tuple) and len(spec.default) == 1:
        value = spec.default[0]
    else:
        value = spec.default
    if spec.required:
        return "required"
    if isinstance(value, str | float | int) and value != "":
        return f"`{str(value).lower()}`"
    return ""


def sections(title: str, kind: Kind, seen: set[type[Declaration]]) -> Iterator[str]:
    while kind.items:
        kind = kind.items[0]
    choice = kind.mark(Choice)
    for name, declaration in choice.kinds.items() if choice else [("", kind.declaration({}))]:
        if declaration is None or declaration in seen:
            continue
        seen.add(declaration)
        specs = [
            spec
            for spec in fields_of(declaration).values()
            if not (choice and spec.key == choice.tag)
        ]
        if choice and choice.tag:
            variant = f', `{choice.tag} = "{name}"`'
        else:
            variant = f", {name}" * bool(name)
        yield f"\n## `{title}`{variant}\n\n{' '.join((declaration.__doc__ or '').split())}\n"
        yield "| Key | Holds | Default | Meaning |\n|---|---|---|---|"
        yield from (
            f"| `{spec.key}` | {holds(spec.kind)} | {default_of(spec)} | {spec.description} |"
            for spec in specs
        )
        for spec in specs:
            yield from sections(f"{title}.{spec.key}", spec.kind, seen)


def page() -> str:
    seen: set[type[Declaration]] = set()
    return (
        "\n".join(
            [
                HEAD.rstrip(),
                *(
                    line
                    for key, spec in fields_of(Model).items()
                    for line in sections(key, spec.kind, seen)
                ),
            ]
        )
        + "\n"
    )


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
