"""The examples that ship with Plastica."""

import tomllib
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

import plastica.resources
from plastica.core.base.errors import PlasticaError, suggestion
from plastica.core.base.messages import Message

RESOURCES = Path(plastica.resources.__file__).parent


@dataclass(frozen=True)
class Example:
    id: str
    path: Path

    @property
    def text(self) -> str:
        return self.path.read_text(encoding="utf-8")

    @property
    def title(self) -> str:
        return tomllib.loads(
            next(line for line in self.text.splitlines() if line.startswith("title"))
        )["title"]

    @property
    def lesson(self) -> str:
        """The comment that opens the file."""
        return " ".join(
            line[2:]
            for line in takewhile(lambda line: line.startswith("#"), self.text.splitlines())
        )

    @property
    def thumbnail(self) -> Path:
        return RESOURCES / "thumbnails" / f"{self.id}.png"

    def teaching(self, language: str = "en") -> dict[str, str]:
        """A lesson's `problem`, `watch`, `reference` and `next`; empty for an example that is none."""
        path = RESOURCES / "lessons" / f"{self.id}.toml"
        texts = tomllib.loads(path.read_text(encoding="utf-8")) if path.is_file() else {}
        return texts.get(language) or texts.get("en", {})


def examples() -> dict[str, Example]:
    return {
        path.stem: Example(path.stem, path)
        for path in sorted((RESOURCES / "examples").glob("*.toml"))
    }


def example(name: str) -> Example:
    if name not in (known := examples()):
        raise PlasticaError(
            Message('there is no example "{name}".', name=name), fix=suggestion(name, known)
        )
    return known[name]
