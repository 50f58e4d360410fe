"""Reads a results file. Each query opens it anew, so nothing needs closing and a run may still be writing."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import Problem, ResultsError
from plastica.core.meshing.mesh import Mesh
from plastica.core.results import schema
from plastica.core.solver.events import Checkpoint, CriticalPoint, ModesFound, Snapshot
from plastica.core.solver.run import PastStep


class Store:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.run_id: str | None = None
        self.run_id = self.entry("id")

    @contextmanager
    def _reading(self) -> Iterator[sqlite3.Connection]:
        if not self.path.is_file():
            raise self._error("there is no such results file.", "Check the path, or run the model first.")
        try:
            with closing(sqlite3.connect(self.path, isolation_level=None, timeout=10)) as connection:
                connection.execute("BEGIN")
                if connection.execute("PRAGMA application_id").fetchone()[0] != schema.APPLICATION_ID:
                    raise self._error("this is not a results file.", "Choose a .results file.")
                if (version := connection.execute("PRAGMA user_version").fetchone()[0]) != schema.FORMAT:
                    message = f"the results are in format {version}; this version reads format {schema.FORMAT}."
                    raise self._error(message, "Update Plastica to open them.")
                if self.run_id and schema.read_entry(connection, "id") != self.run_id:
                    raise self._error("a newer run has replaced these results.", "Open the file again.")
                yield connection
        except (sqlite3.Error, ValueError, KeyError, TypeError) as error:
            raise self._error(f"the results cannot be read: {error}.", "Run the model again.") from None

    def _error(self, message: str, fix: str) -> ResultsError:
        return ResultsError(Problem(message, fix, file=str(self.path)))

    def entry(self, key: str) -> Any:
        with self._reading() as connection:
            return schema.read_entry(connection, key)

    def column(self, name: str) -> list[Any]:
        """One column of the table of steps."""
        with self._reading() as connection:
            return [row[0] for row in connection.execute(f"SELECT {name} FROM steps ORDER BY step")]

    @cached_property
    def mesh(self) -> Mesh:
        with self._reading() as connection:
            return schema.read_mesh(connection)

    def snapshot(self, step: int) -> Snapshot:
        groups = range(len(self.mesh.groups))
        with self._reading() as connection:
            arrays = schema.read_arrays(connection, step, "state/")
            fields = tuple(
                {name.partition("/")[2]: array for name, array in arrays.items() if name.startswith(f"{group}/")}
                for group in groups
            )
            return Snapshot(arrays["displacement"], arrays["reactions"], fields)

    def arrays(self, step: int, prefix: str) -> dict[str, Floats]:
        with self._reading() as connection:
            return schema.read_arrays(connection, step, prefix)

    def critical_points(self) -> tuple[CriticalPoint, ...]:
        with self._reading() as connection:
            rows = connection.execute("SELECT * FROM critical_points ORDER BY rowid").fetchall()
            return tuple(CriticalPoint(*row[:4], json.loads(row[4]), *row[5:]) for row in rows)  # type: ignore[call-arg]

    def modes(self) -> tuple[ModesFound, ...]:
        with self._reading() as connection:
            shapes = schema.read_arrays(connection, schema.WHOLE_RUN, "modes/")
            rows = connection.execute("SELECT stage, kind, eigenvalues FROM modes ORDER BY stage").fetchall()
            return tuple(
                ModesFound(kind, stage, tuple(json.loads(values)), shapes[f"{stage}/shapes"])
                for stage, kind, values in rows
            )

    def residual(self) -> Floats | None:
        return self.arrays(schema.WHOLE_RUN, "residual").get("")

    def past_steps(self) -> Iterator[PastStep]:
        for step, (stage, factor) in enumerate(zip(self.column("stage"), self.column("load_factor"), strict=True), 1):
            with self._reading() as connection:
                trail = schema.read_arrays(connection, step, "trail/")
                memory = {name: array.copy() for name, array in schema.read_arrays(connection, step, "memory/").items()}
                displacement = schema.read_arrays(connection, step, "state/displacement")[""].copy()
            yield PastStep(
                stage, factor, displacement, Checkpoint(tuple(trail[key].copy() for key in sorted(trail)), memory)
            )
