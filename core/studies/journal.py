"""The answers so far, one line each, so that an interrupted study carries on where it stopped."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from plastica.core.base.errors import Problem, ResultsError
from plastica.core.base.messages import Message

HEADER = b"Plastica study journal, format 1\n"


class Journal:
    """Answers are filed under their model's hash, so those of an edited model are never taken for its own."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.answers: dict[str, dict[str, Any]] = {}
        try:
            content = path.read_bytes() if path.exists() else b""
        except OSError as error:
            raise self._error(
                Message("the study's journal cannot be read: {strerror}.", strerror=error.strerror)
            ) from None
        if not (content.startswith(HEADER) or HEADER.startswith(content)):
            raise self._error("this file is in the way of the study's journal, and is left alone.")
        for line in content.splitlines()[1:]:
            with suppress(ValueError, TypeError, KeyError):  # a line that a crash cut short
                entry = json.loads(line)
                self.answers[entry["key"]] = entry["answer"]
        self._append(HEADER[len(content) :] or b"\n" * (not content.endswith(b"\n")))

    def add(self, key: str, answer: dict[str, Any]) -> None:
        self._append(json.dumps({"key": key, "answer": answer}).encode() + b"\n")

    def _append(self, line: bytes) -> None:
        try:
            with self.path.open("ab") as file:
                file.write(line)
        except OSError as error:
            raise self._error(
                Message(
                    "the study's journal cannot be written: {strerror}.", strerror=error.strerror
                )
            ) from None

    def _error(self, message: str) -> ResultsError:
        return ResultsError(
            Problem(message, "Move it, or keep the study in another folder.", file=str(self.path))
        )
