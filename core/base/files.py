"""Reading text as people save it, and writing it so that a crash loses nothing."""

import codecs
import os
import shutil
import uuid
from pathlib import Path

from plastica.core.base.errors import ModelError, Problem

MAX_BYTES = 200_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # begins with the mark of UTF-16, so it is tried first
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    """The text of a file in UTF-8, or in the encoding that its byte-order mark names, with plain line ends."""
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise ModelError(Problem(f"cannot be read: {error.strerror}.", "Check the path.", file=str(path))) from None
    if len(content) > MAX_BYTES:
        raise ModelError(Problem(f"is larger than {MAX_BYTES // 10**6} MB.", "Choose a model file.", file=str(path)))
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and b"\0" in content:
        fix = "Choose a model file; if this is one, save it as UTF-8."
        raise ModelError(Problem("is not text, or is UTF-16 without a byte-order mark.", fix, file=str(path)))
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        message = f"byte 0x{error.object[error.start]:02X} is not UTF-8, and the file does not name its encoding."
        line = error.object.count(b"\n", 0, error.start) + 1
        raise ModelError(Problem(message, "Save the file as UTF-8.", file=str(path), line=line)) from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


def write_atomically(path: Path, text: str) -> None:
    """Replace a file in one move: at any moment it holds either the whole old text or the whole new one."""
    target = path.resolve()  # write through a link, not over it
    draft = target.with_name(f".{target.name}.{uuid.uuid4().hex[:8]}.tmp")
    try:
        with draft.open("x", encoding="utf-8", newline="") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        if draft.exists():
            draft.unlink()
        fix = "Choose a folder that exists, may be written to and has room."
        raise ModelError(Problem(f"cannot be written: {error.strerror}.", fix, file=str(path))) from None
