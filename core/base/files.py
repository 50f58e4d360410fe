"""Reading text as people save it, and writing it so that a crash loses nothing."""

import codecs
import os
import shutil
import uuid
from pathlib import Path

from plastica.core.base.errors import ModelError, Problem
from plastica.core.base.messages import Message

MAX_BYTES = 200_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # begins with the mark of UTF-16, so it is tried first
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


class EncodingError(ModelError):
    """The bytes are text, but not in the encoding that was tried."""


def read_text(path: Path, encoding: str | None = None) -> str:
    """The text of a file with plain line ends. `encoding` serves where the file marks none; else it is UTF-8."""
    return decode(read_bytes(path), path, encoding)


def read_bytes(path: Path, limit: int = MAX_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size or min(limit, MAX_BYTES)  # a pipe has no size
            content = file.read(size + 1) if size <= limit else None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise ModelError(
            Problem(
                Message("cannot be read: {cause}.", cause=cause), "Check the path.", file=str(path)
            )
        ) from None
    if content is None or len(content) > size:
        raise ModelError(
            Problem(
                Message("is larger than {limit} MB.", limit=limit // 10**6),
                "Choose a smaller file.",
                file=str(path),
            )
        )
    return content


def marked_encoding(content: bytes) -> str | None:
    """What a byte-order mark says, or the zeros that UTF-16 puts beside every ASCII letter."""
    if found := next((name for mark, name in _MARKS if content.startswith(mark)), None):
        return found
    even = content[0:400:2].count(0)
    odd = content[1:400:2].count(0)
    if max(even, odd) > 0.4 * len(content[:400]) and min(even, odd) < 0.05 * len(content[:400]):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def decode(content: bytes, path: Path, encoding: str | None = None) -> str:
    encoding = marked_encoding(content) or encoding or "utf-8"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        byte = error.object[error.start]
        line = error.object.count(b"\n", 0, error.start) + 1
        if b"\0" in content and encoding == "utf-8":
            text = "\0"
        else:
            message = Message(
                "byte 0x{byte:02X} is not {encoding}, so the file is in another encoding or code page.",
                byte=byte,
                encoding=encoding.upper(),
            )
            fix = "Save the file as UTF-8, or name its encoding, as in --encoding cp1252."
            raise EncodingError(Problem(message, fix, file=str(path), line=line)) from None
    except (LookupError, ValueError):
        fix = "Use a name such as utf-8, cp1252 or shift-jis."
        raise ModelError(
            Problem(
                Message('there is no encoding "{encoding}".', encoding=encoding),
                fix,
                file=str(path),
            )
        ) from None
    if "\0" in text:
        raise ModelError(
            Problem(
                "is not text.", "Check that the file's ending says what it holds.", file=str(path)
            )
        )
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def write_atomically(path: Path, text: str | bytes) -> None:
    """Replace a file in one move: at any moment it holds either the whole old text or the whole new one."""
    target = path.resolve()  # write through a link, not over it
    draft = target.with_name(f".{target.name}.{uuid.uuid4().hex[:8]}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(text.encode(errors="replace") if isinstance(text, str) else text)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        if draft.exists():
            draft.unlink()
        fix = "Choose a folder that exists, may be written to and has room."
        raise ModelError(
            Problem(
                Message("cannot be written: {strerror}.", strerror=error.strerror),
                fix,
                file=str(path),
            )
        ) from None
