"""Reads a results file. Each query opens it anew, so nothing needs closing and a run may still be writing."""

import json
import sqlite3
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import Problem, ResultsError
from plastica.core.base.messages import Message
from plastica.core.meshing.bodies.continuum_body import continuum_body
from plastica.core.meshing.mesh import Group, Mesh
from plastica.core.model.io.reading import parse
from plastica.core.model.model import Model, Source
from plastica.core.results.store import schema
from plastica.core.solver.events import (
    Checkpoint,
    CriticalPoint,
    ModesFound,
    Snapshot,
    StabilityMargin,
)
from plastica.core.solver.replay import PastStep


class Store:
    def __init__(self, path: Path, model: Model | None = None) -> None:
        """Giving the `model` that was solved spares reading it again."""
        self.path = path
        self._model = model
        self.run_id: str | None = None
        self.run_id = self.entry("id")

    @contextmanager
    def _reading(self) -> Iterator[sqlite3.Connection]:
        if not self.path.is_file():
            raise self._error(
                "there is no such results file.", "Check the path, or run the model first."
            )
        try:
            with closing(
                sqlite3.connect(self.path, isolation_level=None, timeout=10)
            ) as connection:
                connection.execute("BEGIN")
                if (
                    connection.execute("PRAGMA application_id").fetchone()[0]
                    != schema.APPLICATION_ID
                ):
                    raise self._error("this is not a results file.", "Choose a .results file.")
                if (
                    version := connection.execute("PRAGMA user_version").fetchone()[0]
                ) != schema.FORMAT:
                    message = Message(
                        "the results are in format {version}; this version reads format {format}.",
                        version=version,
                        format=schema.FORMAT,
                    )
                    raise self._error(message, "Update Plastica to open them.")
                if self.run_id and schema.read_entry(connection, "id") != self.run_id:
                    raise self._error(
                        "a newer run has replaced these results.", "Open the file again."
                    )
                yield connection
        except (sqlite3.Error, ValueError, KeyError, TypeError) as error:
            raise self._error(
                Message("the results cannot be read: {error}.", error=error), "Run the model again."
            ) from None

    def _error(self, message: str, fix: str) -> ResultsError:
        return ResultsError(Problem(message, fix, file=str(self.path)))

    def entry(self, key: str) -> Any:
        with self._reading() as connection:
            return schema.read_entry(connection, key)

    def column(self, name: str) -> list[Any]:
        """One column of the table of steps."""
        with self._reading() as connection:
            return [row[0] for row in connection.execute(f"SELECT {name} FROM steps ORDER BY step")]

    def times(self) -> Floats:
        """Of each step. Files from before steps had a time hold static stages, which count them."""
        query = """SELECT stage, data FROM steps
            LEFT JOIN arrays ON arrays.step = steps.step AND name = 'time' ORDER BY steps.step"""
        with self._reading() as connection:
            rows = connection.execute(query).fetchall()
        counts: Counter[int] = Counter()
        times = np.empty(len(rows))
        for index, (stage, stored) in enumerate(rows):
            counts[stage] += 1
            times[index] = np.frombuffer(stored, "<f8")[0] if stored else counts[stage]
        return times

    @cached_property
    def model(self) -> Model:
        text = self.entry("model")
        if self._model is None:
            return parse(text)
        return self._model.with_origin(self._model.written, Source(text))

    @cached_property
    def mesh(self) -> Mesh:
        if self.entry("mesh") is None:
            raise self._error(
                "the run ended before its first step, so it has no results.", "Run the model again."
            )
        with self._reading() as connection:
            mesh = schema.read_mesh(connection)
        return replace(mesh, groups=tuple(map(self._with_body, mesh.groups)))

    def _with_body(self, group: Group) -> Group:
        """A body's law and thickness are not stored with the mesh, since the model has them."""
        if not group.traits.fills_cell:
            return group
        return replace(group, body=continuum_body(self.model, group.owners[0]))

    def snapshot(self, step: int) -> Snapshot:
        groups = range(len(self.mesh.groups))
        with self._reading() as connection:
            arrays = schema.read_arrays(connection, step, "state/")
            fields = tuple(
                {
                    name.partition("/")[2]: array
                    for name, array in arrays.items()
                    if name.startswith(f"{group}/")
                }
                for group in groups
            )
            return Snapshot(arrays["displacement"], arrays["reactions"], fields)

    def lazy_snapshot(self, step: int) -> Snapshot:
        """Its elements' arrays are read when they are first used: a picture needs few of them."""
        query = "SELECT name FROM arrays WHERE step = ? AND name >= 'state/' AND name < 'state0'"
        with self._reading() as connection:
            names = [name for (name,) in connection.execute(query, (step,))]
        fields = tuple(
            _Unread(self, step, f"state/{group}/", names) for group in range(len(self.mesh.groups))
        )
        return Snapshot(
            self.array(step, "state/displacement"), self.array(step, "state/reactions"), fields
        )

    def array(self, step: int, name: str) -> Floats:
        query = "SELECT rowid, shape, type FROM arrays WHERE step = ? AND name = ?"
        with self._reading() as connection:
            row, shape, kind = connection.execute(query, (step, name)).fetchone()
            with connection.blobopen("arrays", "data", row, readonly=True) as blob:
                return np.frombuffer(blob.read(), f"<{kind}8").reshape(json.loads(shape))

    def element_history(self, group: int, name: str, element: int) -> dict[int, Floats]:
        """One element's part of an array, by step, without reading the rest. Steps that lack it are left out."""
        found = {}
        query = "SELECT arrays.rowid, step, shape FROM steps CROSS JOIN arrays USING (step) WHERE name = ?"
        with self._reading() as connection:
            for row, step, text in connection.execute(query, (f"state/{group}/{name}",)).fetchall():
                count, *shape = json.loads(text)
                with connection.blobopen("arrays", "data", row, readonly=True) as blob:
                    size = len(blob) // count
                    blob.seek(element * size)
                    found[step] = np.frombuffer(blob.read(size), "<f8").reshape(shape)
        return dict(sorted(found.items()))

    def history(self, name: str) -> list[Floats]:
        """A small array at every step that has it."""
        query = "SELECT shape, data FROM steps CROSS JOIN arrays USING (step) WHERE name = ? ORDER BY steps.step"
        with self._reading() as connection:
            rows = connection.execute(query, (name,))
            return [np.frombuffer(data, "<f8").reshape(json.loads(shape)) for shape, data in rows]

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
            rows = connection.execute(
                "SELECT stage, kind, eigenvalues FROM modes ORDER BY stage"
            ).fetchall()
            return tuple(
                ModesFound(kind, stage, tuple(json.loads(values)), shapes[f"{stage}/shapes"])
                for stage, kind, values in rows
            )

    def stability_margins(self) -> list[StabilityMargin]:
        rows = self.entry("stability margins") or ()
        return [StabilityMargin(**row | {"culprit": tuple(row["culprit"])}) for row in rows]

    def buckling_forces(
        self, stage: int, part: Literal["start", "rate"]
    ) -> dict[int, dict[str, Floats]]:
        """The arrays of each group of members. Empty where they were not kept."""
        groups: dict[int, dict[str, Floats]] = {}
        for key, array in self.arrays(schema.WHOLE_RUN, f"buckling/{stage}/{part}/").items():
            group, _, name = key.partition("/")
            groups.setdefault(int(group), {})[name] = array
        return groups

    def buckling_motion(self, stage: int) -> Floats:
        return self.array(schema.WHOLE_RUN, f"buckling/{stage}/motion")

    def time_steps(self) -> dict[int, float]:
        """The time that each step took. Those of static stages are left out."""
        query = "SELECT step, data FROM steps CROSS JOIN arrays USING (step) WHERE name = ?"
        with self._reading() as connection:
            rows = connection.execute(query, ("increments/time",))
            return {step: float(np.frombuffer(data, "<f8").sum()) for step, data in rows}

    def residual(self) -> Floats | None:
        return self.arrays(schema.WHOLE_RUN, "residual").get("")

    def past_steps(self, skipped: int = 0) -> Iterator[PastStep]:
        with self._reading() as connection:
            query = "SELECT step, stage, load_factor FROM steps WHERE step > ? ORDER BY step"
            rows = connection.execute(query, (skipped,)).fetchall()
        times = self.times()
        for step, stage, factor in rows:
            with self._reading() as connection:
                trail = schema.read_arrays(connection, step, "trail/")
                memory = {
                    name: array.copy()
                    for name, array in schema.read_arrays(connection, step, "memory/").items()
                }
                displacement = schema.read_arrays(connection, step, "state/displacement")[""].copy()
                time_steps = schema.read_arrays(connection, step, "increments/").get("time", ())
            points = tuple(trail[key].copy() for key in sorted(trail))
            checkpoint = Checkpoint(points, memory, tuple(map(float, time_steps)))
            yield PastStep(stage, factor, displacement, checkpoint, float(times[step - 1]))


class _Unread(Mapping[str, Floats]):
    def __init__(self, store: Store, step: int, prefix: str, names: list[str]) -> None:
        self._store = store
        self._step = step
        self._prefix = prefix
        self._read: dict[str, Floats | None] = {
            each[len(prefix) :]: None for each in names if each.startswith(prefix)
        }

    def __getitem__(self, name: str) -> Floats:
        if (array := self._read[name]) is None:
            array = self._read[name] = self._store.array(self._step, self._prefix + name)
        return array

    def __contains__(self, name: object) -> bool:
        return name in self._read

    def __iter__(self) -> Iterator[str]:
        return iter(self._read)

    def __len__(self) -> int:
        return len(self._read)
