"""XML as a tree that knows its lines, ignores namespaces and letter case, and remembers what was never read."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler

from plastica.core.base.errors import ModelError
from plastica.core.base.files import marked_encoding, read_bytes
from plastica.core.base.messages import Message
from plastica.core.exchange.draft import Draft, real, why_no_number

MAX_DEPTH = 64


@dataclass
class Tag:
    draft: Draft
    name: str
    line: int
    attributes: dict[str, str] = field(default_factory=dict)
    children: list["Tag"] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)
    is_read: bool = False

    @property
    def text(self) -> str:
        return "".join(self.pieces).strip()

    def refusal(self, message: str, fix: str) -> ModelError:
        return self.draft.refusal(
            Message("<{name}> {message}", name=self.name, message=Message(message)), fix, self.line
        )

    def all(self, *paths: str) -> list["Tag"]:
        """What lies along any of these paths, such as `NodeList/Node`."""
        found = []
        for path in paths:
            first, _, rest = path.lower().partition("/")
            for child in (each for each in self.children if each.name.lower() == first):
                child.is_read = True
                found += child.all(rest) if rest else [child]
        return found

    def get(self, *paths: str) -> "Tag | None":
        found = self.all(*paths)
        for other in found[1:]:
            raise other.refusal("is given twice", "Keep one.")
        return found[0] if found else None

    def one(self, *paths: str) -> "Tag":
        if (found := self.get(*paths)) is None:
            raise self.refusal(Message("has no <{path}>", path=paths[0]), "Add it.")
        return found

    def skip(self, *paths: str) -> None:
        for each in self.all(*paths):
            each.children = []

    def attribute(self, *names: str) -> str:
        if not (
            found := next(filter(None, (self.attributes.get(name.lower()) for name in names)), "")
        ):
            raise self.refusal(Message("has no {name}=", name=names[0]), "Add it.")
        return found

    def numbers(
        self, least: int = 1, most: int | None = None, text: str | None = None
    ) -> list[float]:
        words = (self.text if text is None else text).split()
        values = []
        for word in words:
            try:
                values.append(real(word))
            except ValueError:
                message, fix = why_no_number(word)
                raise self.refusal(
                    Message("has a mistake: {message}", message=Message(message)), fix
                ) from None
        if not least <= len(words) <= (most or least):
            raise self.refusal(
                Message("has {count} values", count=len(words)),
                Message("Give {least}{which}.", least=least, which=f" to {most}" if most else ""),
            )
        return values

    def number(self, path: str, default: float | None = None) -> float:
        tag = self.one(path) if default is None else self.get(path)
        return tag.numbers()[0] if tag else default or 0.0

    def flags(self, count: int, text: str | None = None) -> list[bool]:
        words = (self.text if text is None else text).lower().split()
        if len(words) != count or not set(words) <= {"true", "false"}:
            raise self.refusal(
                Message("is not {count} times true or false", count=count), "Correct it."
            )
        return [word == "true" for word in words]

    def unread(self) -> Iterator["Tag"]:
        for child in self.children:
            yield from child.unread() if child.is_read else [child]


class _Builder(ContentHandler):
    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self.open = [Tag(draft, "", 0)]
        self.locator: Any = None

    def setDocumentLocator(self, locator: Any) -> None:
        self.locator = locator

    def startElement(self, name: str, attrs: Any) -> None:
        attributes = {key.lower(): value.strip() for key, value in attrs.items()}
        tag = Tag(
            self.open[0].draft, name.rpartition(":")[2], self.locator.getLineNumber(), attributes
        )
        if len(self.open) > MAX_DEPTH:
            raise tag.refusal(
                Message("is nested more than {max_depth} deep", max_depth=MAX_DEPTH),
                "Choose a model file.",
            )
        self.open[-1].children.append(tag)
        self.open.append(tag)

    def endElement(self, name: str) -> None:
        self.open.pop()

    def characters(self, content: str) -> None:
        self.open[-1].pieces.append(content)


def read_xml(draft: Draft) -> Tag:
    from defusedxml import DefusedXmlException, sax

    content = read_bytes(draft.path)
    if marked_encoding(content):
        declared = None
    else:
        declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)", content)
    name = declared[1].decode() if declared and not declared[1].lower().startswith(b"utf") else None
    text = re.sub(
        r"^(\s*)<\?xml[^>\n]*\?>", r"\1", draft.text(content, declared=name)
    )  # it is UTF-8 from here on
    builder = _Builder(draft)
    try:
        sax.parseString(text.encode(), builder, forbid_dtd=True)
    except DefusedXmlException:
        raise draft.refusal(
            "the file has a DOCTYPE, whose entities are never expanded", "Remove it."
        ) from None
    except SAXParseException as error:
        fix = "Check the tags; a browser's view of a file is not the file."
        raise draft.refusal(
            Message("this is not valid XML: {getmessage}", getmessage=error.getMessage()),
            fix,
            error.getLineNumber(),
        ) from None
    return builder.open[0].children[0]
