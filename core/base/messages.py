"""Sentences that remember how they were made, so that they can be translated and then formatted."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any


class Message(str):
    """The English sentence, with its `code` and its `arguments`.

    The code is the English template, as in gettext: `Message("is {length:g} long", length=2.0)`.
    Text with no arguments is its own code, and is never formatted. An argument that is a `Message`
    is translated in its turn; any other, such as a user's name, is shown as it is.

    What `+`, `join` or an f-string makes of a message is plain text, which has lost its code.
    """

    code: str
    arguments: Mapping[str, Any]

    def __new__(cls, code: str, /, **arguments: object) -> "Message":
        if isinstance(code, Message) and not arguments:
            return code
        values = {name: _storable(value) for name, value in arguments.items()}
        message = super().__new__(cls, code.format_map(values) if values else code)
        message.code = str(code)
        message.arguments = values
        return message

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, Any]]:
        return (self.code,), dict(self.arguments)

    def translated(self, template_of: Callable[[str], str]) -> str:
        """The sentence in another language, whose template for a code is `template_of(code)`."""
        template = template_of(self.code)
        if not self.arguments:
            return template
        values = {
            name: value.translated(template_of) if isinstance(value, Message) else value
            for name, value in self.arguments.items()
        }
        return template.format_map(values)


def _storable(value: Any) -> Any:
    """Numbers stay numbers, for the template to format. All else becomes text."""
    if isinstance(value, Message):
        return value
    if getattr(value, "ndim", None) == 0:  # one of NumPy's scalars
        value = value.item()
    if type(value) in (bool, int, float):
        return value
    return format(value)


def series(parts: Iterable[str], separator: str = " ") -> Message:
    """Like `separator.join`, but each part that is a message keeps its code."""
    arguments = {f"part{number}": part for number, part in enumerate(parts, 1)}
    return Message(separator.join(f"{{{name}}}" for name in arguments), **arguments)


def with_detail(headline: str, detail: str) -> Message:
    """Two sentences, of which a place with little room shows only the first."""
    if not detail:
        return Message(headline)
    return Message("{headline} {detail}", headline=Message(headline), detail=Message(detail))


def headline_of(text: str) -> str:
    return Message(text).arguments.get("headline", text)


def message_to_data(text: str) -> dict[str, Any]:
    """The code and the arguments, fit for JSON."""
    message = Message(text)
    arguments = {
        name: message_to_data(value) if isinstance(value, Message) else value
        for name, value in message.arguments.items()
    }
    return {"code": message.code, "arguments": arguments}


def message_from_data(english: str, data: Any) -> Message:
    """The stored English is what counts: `data` is used only if it is there and says the same."""
    try:
        message = _rebuilt(data)
    except (AttributeError, LookupError, TypeError, ValueError):
        return Message(english)
    return message if message == english else Message(english)


def _rebuilt(data: Mapping[str, Any]) -> Message:
    arguments = {
        name: _rebuilt(value) if isinstance(value, Mapping) else value
        for name, value in data["arguments"].items()
    }
    return Message(data["code"], **arguments)
