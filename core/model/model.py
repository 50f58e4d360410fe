"""The whole model: the data as the user wrote it, and a validated view of it in the model's units."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from pathlib import Path
from types import MappingProxyType
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, PrivateAttr

from plastica.core.base.declaration import Choice, Data, Declaration, Measure, Table
from plastica.core.base.dofs import DIMENSIONS, Space
from plastica.core.base.errors import Address, Problem
from plastica.core.base.units import ANGLE, LENGTH_UNITS, STANDARD_GRAVITY, Dimension, symbol
from plastica.core.materials import MATERIALS, type_of
from plastica.core.materials.contract import Material, Solid
from plastica.core.model.io.lines import LineFinder
from plastica.core.model.schema.analysis import Analysis, AnyImperfection
from plastica.core.model.schema.continua import INTEGRATIONS, Continuum
from plastica.core.model.schema.equations import Equation
from plastica.core.model.schema.given_mesh import GivenMesh
from plastica.core.model.schema.guides import Guides
from plastica.core.model.schema.lattices import Lattice, expand
from plastica.core.model.schema.loads import AnyLoad, Mass
from plastica.core.model.schema.members import Member
from plastica.core.model.schema.monitors import Monitor
from plastica.core.model.schema.places import Coordinates, Extent, Position
from plastica.core.model.schema.regions import Curve, Region
from plastica.core.model.schema.reinforcement import AnyReinforcement, Plate
from plastica.core.model.schema.solids import AnySolid, Sweep
from plastica.core.model.schema.stages import AnyStage, CaseFactors
from plastica.core.model.schema.supports import Diaphragm, Support, Tie
from plastica.core.sections import SECTIONS
from plastica.core.sections.section import Section

FORMAT = 1


class Units(Declaration):
    """The units of every bare number, and of the results."""

    force: Literal["N", "daN", "kN", "MN", "kgf", "tf", "lbf", "lb", "kip"] = Field(
        description="Unit of force", examples=["kN"]
    )
    length: Literal["mm", "cm", "dm", "m", "in", "inch", "ft"] = Field(
        description="Unit of length", examples=["m"]
    )


@dataclass(frozen=True)
class Source:
    """The file that a model came from. Its text lends comments and layout to a save, and lines to messages."""

    text: str = ""
    path: Path | None = None
    edited: bool = False

    def locate(self, problems: tuple[Problem, ...]) -> tuple[Problem, ...]:
        finder = LineFinder("" if self.edited else self.text)
        return tuple(
            replace(each, file=str(self.path or ""), line=finder.line_of(each.where))
            for each in problems
        )


def _empty() -> Any:
    return MappingProxyType({})


class Model(Declaration):
    """A structure, its loads and its analysis. Immutable: make one with `load` or `build`."""

    format: Literal[1] = Field(description="Version of the file format")
    title: str = Field("", description="Shown above the results")
    space: Space = Field(
        "plane",
        description="plane has x and y (up); axisymmetric has the radius x and y up; the others have z up",
    )
    units: Units | None = Field(
        None, description="Left out, numbers are in any consistent units and may name none"
    )
    guides: Guides = Field(default_factory=Guides)
    parameters: Table[Annotated[float, Measure(None)]] = Field(default_factory=_empty)
    materials: Table[Annotated[Material, Choice(MATERIALS, "type", infer=type_of)]] = Field(
        default_factory=_empty
    )
    sections: Table[Annotated[Section, Choice(SECTIONS, "type")]] = Field(default_factory=_empty)
    points: Table[Coordinates] = Field(default_factory=_empty)
    members: Table[Member] = Field(default_factory=_empty)
    lattices: Table[Lattice] = Field(default_factory=_empty)
    curves: Table[Curve] = Field(default_factory=_empty)
    regions: Table[Region] = Field(default_factory=_empty)
    solids: Table[AnySolid] = Field(default_factory=_empty)
    mesh: GivenMesh | None = None
    reinforcement: Table[AnyReinforcement] = Field(default_factory=_empty)
    plates: Table[Plate] = Field(default_factory=_empty)
    supports: tuple[Support, ...] = ()
    ties: tuple[Tie, ...] = ()
    equations: tuple[Equation, ...] = ()
    diaphragms: tuple[Diaphragm, ...] = ()
    loads: tuple[AnyLoad, ...] = ()
    combinations: Table[CaseFactors] = Field(default_factory=_empty)
    masses: tuple[Mass, ...] = ()
    imperfections: tuple[AnyImperfection, ...] = ()
    analysis: Analysis = Field(default_factory=Analysis)
    stages: tuple[AnyStage, ...] = ()
    monitors: Table[Monitor] = Field(default_factory=_empty)

    _written: Data = PrivateAttr(default_factory=dict)
    _source: Source = PrivateAttr(default_factory=Source)

    def to_dict(self) -> dict[str, Any]:
        """A copy of the model as it was written, expressions included. `build(**it)` makes the model again."""
        return copy.deepcopy(dict(self._written))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and self._written == other._written

    @property
    def written(self) -> Data:
        """The data as the user wrote it. Shared between models, so never changed in place."""
        return self._written

    @property
    def source(self) -> Source:
        return self._source

    def with_origin(self, written: Data, source: Source) -> "Model":
        model = self.model_copy()
        model._written = written
        model._source = source
        return model

    @property
    def dimensions(self) -> int:
        return DIMENSIONS[self.space]

    @property
    def translations(self) -> int:
        """A grillage is drawn in two dimensions, but solved in three."""
        return 2 if self.space in ("plane", "axisymmetric") else 3

    @cached_property
    def _lattice_parts(self) -> tuple[dict[str, Position], dict[str, Member]]:
        return expand(self.lattices, self.points)

    @cached_property
    def all_points(self) -> Mapping[str, Position]:
        """The named points and those of the lattices."""
        return MappingProxyType({**self.points, **self._lattice_parts[0]})

    @cached_property
    def all_members(self) -> Mapping[str, Member]:
        """The named members and the bars of the lattices."""
        return MappingProxyType({**self.members, **self._lattice_parts[1]})

    def address_of(self, table: Literal["points", "members"], name: str) -> Address:
        """Where a point or a member is declared: in its own table, or by the lattice that makes it."""
        if name in getattr(self, table):
            return (table, name)
        return ("lattices", name.rsplit("-[", 1)[0].rsplit("[", 1)[0])

    @cached_property
    def continua(self) -> Mapping[str, Continuum]:
        """Every body that is meshed into cells. In space a region is only a solid's profile."""
        parts = {
            name: part
            for name, part in (self.mesh.parts if self.mesh else {}).items()
            if len(part.cells)
        }
        return MappingProxyType(
            {**({} if self.space == "space" else self.regions), **self.solids, **parts}
        )

    def address_of_body(self, name: str) -> Address:
        if name in self.solids:
            table = "solids"
        elif name in self.regions:
            table = "regions"
        else:
            table = ""
        return (table, name) if table else ("mesh", "parts", name)

    def material_of(self, name: str) -> str | None:
        """The name of a body's material; a swept solid without one has its region's."""
        body = self.continua[name]
        return body.material or (
            self.regions[body.region].material if isinstance(body, Sweep) else None
        )

    def solid_of(self, name: str) -> Solid:
        """The material of a body that has passed its checks."""
        material = self.materials[self.material_of(name) or ""]
        assert isinstance(material, Solid)
        return material

    def integration_of(self, name: str) -> str:
        body = self.continua[name]
        material = self.solid_of(name)
        if material.cracks:
            return body.integration or body.locking.for_cracks
        if material.keeps_volume and body.locking.for_constant_volume:
            return body.integration or body.locking.for_constant_volume
        return body.integration or INTEGRATIONS[body.element][0]

    @property
    def cases(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(load.case for load in self.loads))

    def factors(self, loads: Mapping[str, float] | None) -> Mapping[str, float]:
        """The factor on each load case of a stage, which by default has every case once."""
        if loads is None:
            return dict.fromkeys(self.cases, 1.0)
        factors: dict[str, float] = {}
        for name, factor in loads.items():
            for case, share in self.combinations.get(name, {name: 1.0}).items():
                factors[case] = factors.get(case, 0.0) + factor * share
        return factors

    def members_on(self, extent: Extent, tolerance: float) -> list[str]:
        members = self.all_members
        points = self.all_points
        if extent.plane:
            places = np.reshape(list(points.values()), (-1, self.dimensions))
            near = set(compress(points, extent.holds(places, tolerance)))
            return [
                name for name, each in members.items() if each.start in near and each.end in near
            ]
        if extent.side:
            return [
                name for name, each in members.items() if {each.start, each.end} == set(extent.side)
            ]
        return [name for name in extent.names if name in members]

    def unit_of(self, dimension: Dimension | None) -> str:
        """The symbol of the model's unit for a dimension; empty where it has none."""
        if dimension == ANGLE:
            return "rad"
        if dimension and self.units:
            return symbol(dimension, self.units.force, self.units.length)
        return ""


def gravity_of(model: Model) -> float:
    """In its unit of length, or in metres where it has no units."""
    return STANDARD_GRAVITY / LENGTH_UNITS[model.units.length if model.units else "m"]
