"""The observer that stores a run: one transaction for each step, so a killed run keeps the steps that it had."""

import json
import sqlite3
import uuid
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import asdict, replace
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

from plastica.core.base.errors import Problem, ResultsError
from plastica.core.base.messages import Message
from plastica.core.results.store import schema
from plastica.core.solver.events import (
    BucklingForces,
    CriticalPoint,
    Event,
    Finished,
    ModesFound,
    StabilityMargin,
    Started,
    StepConverged,
    Warned,
)

_HEADER = b"SQLite format 3\0"
LARGE_STEP = 1000
"""Degrees of freedom. A smaller step is written in less time than it takes to hand over."""


class ResultsWriter:
    """An earlier run in the file is replaced only together with this run's first result."""

    def __init__(
        self, path: Path, text: str, resumed_id: str | None = None, behind: bool = False
    ) -> None:
        """`behind` lets a large step be written on another thread, while the next is solved."""
        self.path = path
        self.text = text
        self.run_id = resumed_id or uuid.uuid4().hex
        self.has_results = resumed_id is not None
        self._is_resumed = self.has_results
        self._writer_id = uuid.uuid4().hex
        self._connection: sqlite3.Connection | None = None
        self._started: Started | None = None
        self._pending: list[CriticalPoint] = []
        self._warnings: list[dict[str, Any]] = []
        self._helper = ThreadPoolExecutor(1, "plastica-results") if behind else None
        self._writing: Future[None] | None = None
        _check_target(path)

    def __call__(self, event: Event) -> None:
        if isinstance(event, Started):
            self._started = event
        elif isinstance(event, Warned):
            # Kept with the next result, which may be the first.
            self._warnings.append(_stored(event.problem))
        elif isinstance(event, CriticalPoint):
            # Kept with the next step, or a resumed run would find it twice.
            self._pending.append(event)
        elif isinstance(event, StepConverged):
            self._catch_up()
            points = self._pending
            self._pending = []
            if self._helper and self.has_results and event.snapshot.displacement.size >= LARGE_STEP:
                self._writing = self._helper.submit(self._store_step, event, points)
            else:
                self._store_step(event, points)
        elif isinstance(event, ModesFound):
            self._catch_up()
            with self._transaction() as connection:
                row = (event.stage, event.kind, json.dumps(event.values))
                connection.execute("INSERT OR REPLACE INTO modes VALUES (?, ?, ?)", row)
                schema.write_arrays(
                    connection, schema.WHOLE_RUN, {f"modes/{event.stage}/shapes": event.shapes}
                )
        elif isinstance(event, BucklingForces):
            with self._transaction() as connection:
                for part, arrays in (("start", event.start), ("rate", event.rate)):
                    named = {
                        f"buckling/{event.stage}/{part}/{name}": array
                        for name, array in arrays.items()
                    }
                    schema.write_arrays(connection, schema.WHOLE_RUN, named)
                schema.write_arrays(
                    connection, schema.WHOLE_RUN, {f"buckling/{event.stage}/motion": event.motion}
                )
        elif isinstance(event, StabilityMargin):
            self._catch_up()
            if self.has_results:
                with self._transaction() as connection:
                    margins = schema.read_entry(connection, "stability margins") or []
                    schema.write_entries(
                        connection, {"stability margins": [*margins, asdict(event)]}
                    )
        elif isinstance(event, Finished):
            self._catch_up()
            if self.has_results:
                self.write_outcome(event)

    def _catch_up(self) -> None:
        writing = self._writing
        self._writing = None
        if writing:
            writing.result()

    def _store_step(self, step: StepConverged, points: list[CriticalPoint]) -> None:
        with self._transaction() as connection:
            self._write_step(connection, step, points)

    def write_outcome(self, event: Finished) -> None:
        outcome = {"status": event.status, "reason": _stored(event.reason)}
        with self._transaction() as connection:
            schema.write_entries(connection, {"outcome": outcome})
            if event.residual is not None:
                schema.write_arrays(connection, schema.WHOLE_RUN, {"residual": event.residual})

    def close(self) -> None:
        if self._helper:
            self._helper.shutdown()
        if self._connection:
            # Back to a single file; a reader may prevent it, which does no harm.
            with suppress(sqlite3.Error):
                self._connection.execute("PRAGMA busy_timeout = 200")
                self._connection.execute("PRAGMA journal_mode = DELETE")
            self._connection.close()
            self._connection = None

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        try:
            is_first = self._connection is None
            connection = self._connection = self._connection or _connect(self.path)
            with connection:
                connection.execute("BEGIN IMMEDIATE")
                if is_first:
                    self._take_over(connection)
                elif schema.read_entry(connection, "writer") != self._writer_id:
                    fix = "Give each run its own results file, with --out."
                    raise ResultsError(
                        Problem("another run has taken over this file.", fix, file=str(self.path))
                    )
                self._add_warnings(connection)
                yield connection
            self.has_results = True
        except (sqlite3.Error, OSError) as error:
            fix = "Check the free space and the permissions, or choose another place with --out."
            raise ResultsError(
                Problem(
                    Message("the results cannot be written: {error}.", error=error),
                    fix,
                    file=str(self.path),
                )
            ) from None

    def _add_warnings(self, connection: sqlite3.Connection) -> None:
        """A resumed run may meet one again."""
        while self._warnings:
            warning = self._warnings.pop(0)
            known = schema.read_entry(connection, "warnings")
            if all(each["message"] != warning["message"] for each in known):
                schema.write_entries(connection, {"warnings": [*known, warning]})

    def _take_over(self, connection: sqlite3.Connection) -> None:
        started = self._started
        if not self._is_resumed:
            for (table,) in connection.execute(
                "SELECT name FROM sqlite_master WHERE type = 'table'"
            ).fetchall():
                connection.execute('DROP TABLE "{}"'.format(table.replace('"', '""')))
            for table, columns in schema.TABLES.items():
                connection.execute(f"CREATE TABLE {table} ({columns})")
            connection.execute(f"PRAGMA application_id = {schema.APPLICATION_ID}")
            connection.execute(f"PRAGMA user_version = {schema.FORMAT}")
            if started:
                schema.write_mesh(connection, started.mesh)
            entries = {
                "id": self.run_id,
                "version": metadata.version("plastica"),
                "model": self.text,
                "unknowns": started.unknowns if started else 0,
                "warnings": list(map(_stored, started.warnings if started else ())),
            }
            schema.write_entries(connection, entries)
        connection.execute(
            "DELETE FROM arrays WHERE step = ? AND name = 'residual'", (schema.WHOLE_RUN,)
        )
        schema.write_entries(connection, {"writer": self._writer_id, "outcome": None})

    def _write_step(
        self, connection: sqlite3.Connection, step: StepConverged, points: list[CriticalPoint]
    ) -> None:
        row = (
            step.step, step.stage, step.load_factor, json.dumps(step.monitors), step.largest_displacement,
            step.iterations, step.cuts, step.error, step.negative_pivots,
        )  # fmt: skip
        connection.execute("INSERT INTO steps VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", row)
        for point in points:
            values = {**vars(point), "monitors": json.dumps(point.monitors)}
            connection.execute(
                "INSERT INTO critical_points VALUES (?, ?, ?, ?, ?, ?, ?)", tuple(values.values())
            )
        snapshot = step.snapshot
        checkpoint = step.checkpoint
        arrays = {
            "state/displacement": snapshot.displacement,
            "state/reactions": snapshot.reactions,
            "time": np.array([step.time]),
        }
        for index, fields in enumerate(snapshot.fields):
            arrays |= {f"state/{index}/{name}": array for name, array in fields.items()}
        arrays |= {f"trail/{index:06}": array for index, array in enumerate(checkpoint.trail)}
        if checkpoint.time_steps:
            arrays["increments/time"] = np.array(checkpoint.time_steps)
        arrays |= {f"memory/{name}": array for name, array in checkpoint.memory.items()}
        connection.execute(
            "DELETE FROM arrays WHERE step = ? AND name GLOB 'memory/*'", (step.step - 1,)
        )
        schema.write_arrays(connection, step.step, arrays)


def _stored(problem: Problem) -> dict[str, Any]:
    # Results get passed on; their author's folders need not.
    return schema.problem_to_data(replace(problem, file=Path(problem.file).name))


def _check_target(path: Path) -> None:
    """Refuse early, and never overwrite a file of another kind that `--out` names by mistake."""
    problem = None
    if not path.parent.is_dir() or path.is_dir():
        problem = "this is not a file in a folder that exists."
    elif path.exists() and path.suffix != ".results" and path.stat().st_size:
        with path.open("rb") as file:
            header = file.read(72)
        if not header.startswith(_HEADER) or int.from_bytes(header[68:]) != schema.APPLICATION_ID:
            problem = "this file exists and does not hold results, so it is left alone."
    if problem:
        raise ResultsError(Problem(problem, "Choose another name for the results.", file=str(path)))


def _connect(path: Path) -> sqlite3.Connection:
    connection = sqlite3.connect(path, isolation_level=None, timeout=10, check_same_thread=False)
    try:
        connection.execute("PRAGMA page_size = 16384")
        connection.execute("PRAGMA auto_vacuum = FULL")
        connection.execute("PRAGMA journal_mode = WAL")  # the window reads while the solver writes
        connection.execute("PRAGMA synchronous = NORMAL")
        # Some builds write zeros over a replaced run.
        connection.execute("PRAGMA secure_delete = OFF")
        # Otherwise all is left for the end, with nothing to overlap.
        connection.execute("PRAGMA wal_autocheckpoint = 400")
    except sqlite3.DatabaseError as error:
        connection.close()
        if error.sqlite_errorcode not in (sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_CORRUPT):
            raise
        path.unlink()  # damaged results are of no use to anyone
        return _connect(path)
    return connection
