"""Writes docs/verification.md from `plastica verify --json`, whose output it reads on standard input."""

import json
import sys
from itertools import groupby
from pathlib import Path

from plastica.core.verification.examples import example
from plastica.core.verification.verify import references_of

PAGE = Path(__file__).resolve().parent.parent / "docs" / "verification.md"
HEAD = """# Verification

Made by `plastica verify --json | python scripts/verification_page.py`. {passed} of {count} values are within their
tolerances. Each row gives the value that comes nearest to its limit; `plastica verify ID` prints them all.

| Example | Compared with | Values | Nearest to its limit | Plastica | Reference | Share of the tolerance |
|---|---|---|---|---|---|---|"""


def row(name: str, comparisons: list[dict]) -> str:
    worst = max(
        comparisons, key=lambda each: (not each["passed"], (each["error"] or 0) / each["tolerance"])
    )
    if worst["passed"]:
        share = f"{worst['error'] / worst['tolerance']:.0%}"
    else:
        share = "**failed**"
    value = "none" if worst["value"] is None else f"{worst['value']:.5g}"
    source = " ".join(references_of(example(name)).source.split())
    cells = (
        f"`{name}`",
        source,
        len(comparisons),
        worst["quantity"],
        value,
        f"{worst['reference']:.5g}",
        share,
    )
    return f"| {' | '.join(map(str, cells))} |"


if __name__ == "__main__":
    every = json.load(sys.stdin)
    rows = [row(name, list(group)) for name, group in groupby(every, key=lambda each: each["id"])]
    head = HEAD.format(passed=sum(each["passed"] for each in every), count=len(every))
    PAGE.write_text("\n".join([head, *rows, ""]), encoding="utf-8")
