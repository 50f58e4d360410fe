"""Writes the manual's references of the Python interface and the command line, and pins what is new in them."""

from collections.abc import Iterable
from itertools import groupby
from pathlib import Path

from public_surface import Entry, command_entries, pinned_lines, python_entries

DOCS = Path(__file__).resolve().parent.parent / "docs"
PINNED = DOCS.parent / "tests" / "data" / "public-surface.txt"
MADE = "Made by `scripts/interface_pages.py` from the code."


def _page(head: str, entries: Iterable[Entry], prefix: str = "") -> str:
    lines = [head]
    for owner, group in groupby(entries, key=lambda entry: entry.owner):
        lines += ["", f"## `{prefix}{owner}`" if owner else "## Functions and types"]
        members = list(group)
        if owner and (doc := members.pop(0).doc):
            lines += ["", doc]
        lines += [""] * bool(members)
        lines += [
            f"- `{each.name}{each.signature}` {' '.join(each.doc.split())}".rstrip()
            for each in members
        ]
    return "\n".join(lines) + "\n"


def pages() -> dict[Path, str]:
    python = (
        f"# Every public name\n\n{MADE} [Python](python.md) "
        "shows them in use. `Floats` and `Ints` are NumPy arrays."
    )
    commands = f"# Every command and option\n\n{MADE} [Command line](command-line.md) has the exit codes and the JSON."
    return {
        DOCS / "reference-python.md": _page(python, python_entries()),
        DOCS / "reference-commands.md": _page(commands, command_entries(), "plastica "),
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
    pinned = PINNED.read_text(
        encoding="utf-8"
    ).splitlines()  # only ever added to: a lost line must fail the test
    PINNED.write_text("\n".join(dict.fromkeys([*pinned, *pinned_lines()])) + "\n", encoding="utf-8")
