"""Starts gmsh's worker, and ends it when it is cancelled or takes too long."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from plastica.core.base.messages import Message

TIME_LIMIT = 600  # seconds


class CancelledError(Exception):
    """The caller asked to stop while the mesher was at work."""


def run_mesher(job: dict[str, Any], cancelled: Callable[[], bool]) -> dict[str, Any]:
    with tempfile.TemporaryDirectory(prefix="plastica-") as folder:
        question = Path(folder) / "job.json"
        answer = Path(folder) / "mesh.json"
        question.write_text(json.dumps(job))
        command = [
            sys.executable,
            "-P",
            str(Path(__file__).with_name("gmsh_worker.py")),
            str(answer),
        ]
        quiet = subprocess.DEVNULL
        with (
            question.open() as text,
            subprocess.Popen(command, stdin=text, stdout=quiet, stderr=quiet) as worker,
        ):
            try:
                deadline = time.monotonic() + TIME_LIMIT
                while worker.poll() is None:
                    if cancelled():
                        raise CancelledError
                    if time.monotonic() > deadline:
                        return {
                            "error": Message(
                                "it did not finish in {time_limit} s", time_limit=TIME_LIMIT
                            ),
                            "is_late": True,
                        }
                    time.sleep(0.005)
            finally:
                worker.kill()
        if answer.exists():
            return json.loads(answer.read_text())
        return {"error": Message("it ended with code {returncode}", returncode=worker.returncode)}
