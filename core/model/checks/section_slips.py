"""Sections and their bars whose sizes are off by a unit's factor."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from plastica.core.base.declaration import Declaration, Measure
from plastica.core.base.errors import Address, Mend, Problem, describe, warning_at
from plastica.core.base.fields import Kind, fields_of
from plastica.core.base.messages import Message
from plastica.core.base.units import AREA, INERTIA, LENGTH, LENGTH_UNITS, Dimension, with_unit
from plastica.core.model.checks.unit_slips import Quantity, Range, is_round, rewriting
from plastica.core.model.model import Model
from plastica.core.sections.section import Section

MOST_SLENDER = 1500
"""No beam is so many times longer than it is deep, and no plate of a section so much thinner than the section."""
DEPTH: Range = (0.02, 3.0)
"""Of ordinary sections, in metres."""
BAR: Range = (0.004, 0.06)
SHAPE_FACTOR: Range = (0.05, 40.0)
"""I / A² about the strong axis: 0.08 for a solid circle, 3 for an IPE 300, and 30 for a slender plate girder."""


def metres_in(model: Model) -> float:
    return LENGTH_UNITS[model.units.length] if model.units else 1.0


def length_of(model: Model, value: float) -> str:
    return with_unit(value, model.unit_of(LENGTH))


def _quantities(
    model: Model, where: Address, value: Any, written: Any, kind: Kind
) -> Iterator[Quantity]:
    """The lengths, areas and second moments that are written in an entry, each by its size."""
    if measure := kind.mark(Measure):
        if measure.dimension in (LENGTH, AREA, INERTIA) and isinstance(value, float) and value:
            assert isinstance(measure.dimension, Dimension)
            yield Quantity(model, where, value, measure.dimension)
    elif isinstance(written, Mapping) and kind.is_nested:
        declaration: type[Declaration] = type(value)
        for (key, spec), attribute in zip(
            fields_of(declaration).items(), declaration.model_fields, strict=True
        ):
            if key in written:
                yield from _quantities(
                    model, (*where, key), getattr(value, attribute), written[key], spec.kind
                )
    elif isinstance(written, list) and kind.items:
        for index, pair in enumerate(zip(value, written, strict=False)):
            yield from _quantities(
                model, (*where, index), *pair, kind.items[min(index, len(kind.items) - 1)]
            )


def section_quantities(model: Model, name: str) -> list[Quantity]:
    kind = fields_of(Model)["sections"].kind.items[0]
    return list(
        _quantities(
            model, ("sections", name), model.sections[name], model.written["sections"][name], kind
        )
    )


def _depth_of(section: Section) -> float:
    """The greater side of the box around its shape. Without a shape, the depth of a rectangle that is like it."""
    if patches := section.patches():
        return float(np.ptp(np.vstack([patch.rings[0] for patch in patches]), axis=0).max())
    if area := getattr(section, "A", None):
        inertia = max(getattr(section, key, None) or 0.0 for key in ("Iz", "Iy"))
        if inertia:
            return math.sqrt(12 * inertia / area)
        return math.sqrt(area)
    return float(
        np.ptp(
            [(each.y, each.z) for each in getattr(section, "fibres", ())] or [(0, 0)], axis=0
        ).max()
    )


class SectionSizes:
    """A section, against the longest member that has it."""

    def __init__(self, model: Model, name: str, user: Address, span: float, is_beam: bool) -> None:
        self.model = model
        self.where = ("sections", name)
        self.section = model.sections[name]
        self.user = user
        self.span = span
        self.is_beam = is_beam
        self.depth = _depth_of(self.section)
        self.quantities = section_quantities(model, name)
        self.by_key = {each.where[2]: each for each in self.quantities if len(each.where) == 3}

    @property
    def is_nominal(self) -> bool:
        """Whether its given properties are chosen, and say nothing of its size."""
        return "A" in self.by_key and any(self._is_chosen(each) for each in self.by_key.values())

    def _is_chosen(self, quantity: Quantity) -> bool:
        """A power of ten that is too large for the member makes it rigid, and a one gives it unit stiffness."""
        is_rigid = as_length(quantity) > self.span / 10 and is_round(quantity.number)
        is_among_others = len(self.model.sections) > 1 or not self.model.units
        if not self.is_beam and self.model.units and 100 <= quantity.si <= 1e4:
            # So many square millimetres make an ordinary bar, and a rigid link has no need of a law that yields.
            is_rigid &= self.model.materials[self.section.material].is_elastic
        is_axial = quantity.dimension == AREA and self.is_beam
        return quantity.number == 1 or (is_rigid and (is_among_others or is_axial))

    def slips(self, size: float) -> Iterator[Problem]:
        if self.is_nominal or not self.depth:
            return
        found = [*self._disagreement()] or [*self._whole(size)] or [*self._thin_parts()]
        yield from found or self._bars()

    def _is_too_deep(self, size: float) -> bool:
        if not self.model.units:
            return self.depth > 5 * size and not is_round(size)
        metres = self.depth * metres_in(self.model)
        if not self.is_beam and metres > 1.2 and self.depth > self.span / 4:
            return True
        return (
            metres > 50
            or (metres > 12 and self.depth > 2 * self.span)
            or (metres > DEPTH[1] and self.depth > size)
        )

    def _is_too_shallow(self) -> bool:
        if self.model.units and not self.is_beam:  # a wire or a cable may be of any length
            return (
                self.depth * metres_in(self.model) < 0.5e-3
                and self.span > MOST_SLENDER * self.depth
            )
        is_small = not self.model.units or self.depth * metres_in(self.model) < DEPTH[0]
        return (
            self.is_beam
            and is_small
            and self.span > MOST_SLENDER * self.depth * (1 if self.model.units else 3)
        )

    def _whole(self, size: float) -> Iterator[Problem]:
        if not (self._is_too_deep(size) or self._is_too_shallow()):
            return
        model = self.model
        depth = length_of(model, self.depth)
        span = length_of(model, self.span)
        message = Message(
            "is {depth} across, on {entry}, which is {span} long",
            depth=depth,
            entry=describe(self.user),
            span=span,
        )
        # What is written with a unit, or is a thousand times smaller than the rest, is already right.
        suspects = [each for each in self.quantities if not each.has_unit] or self.quantities
        if self.depth > self.span:
            suspects = [
                each
                for each in suspects
                if as_length(each) > self.depth / 400 or "A" in self.by_key
            ]
        usual = (self.span / 300, self.span / 1.5)
        slenderness = 15 if self.is_beam else 100
        if not suspects or not (
            best := _reading(model, suspects[0], self.depth, usual, self.span / slenderness)
        ):
            yield warning_at(self.where, message, "Check its unit.", self.where, self.user)
            return
        unit, factor = best
        values = {each.where: _restated(each, unit, factor) for each in suspects}
        if unit and all(each.dimension == AREA for each in suspects):
            unit += "2"
        yield rewriting(self.where, message, unit, values, self.user)

    def _thin_parts(self) -> Iterator[Problem]:
        """Such as a web of 0.0071 in a section that is otherwise in millimetres."""
        thin = [
            each for key, each in self.by_key.items() if each.dimension == LENGTH and key != "r"
        ]
        thin = [each for each in thin if each.value < self.depth / MOST_SLENDER]
        usual = (self.depth / 400 * metres_in(self.model), self.depth * metres_in(self.model))
        if thin and (guess := thin[0].guess(usual)):
            message = Message(
                "has {name} = {thin}, but is {length} across",
                name=thin[0].where[-1],
                thin=thin[0],
                length=length_of(self.model, self.depth),
            )
            values = {
                each.where: _restated(each, guess.unit, guess.value / thin[0].value)
                for each in thin
            }
            yield rewriting(thin[0].where, message, guess.unit, values)

    def _disagreement(self) -> Iterator[Problem]:
        """Given properties of which no shape could have both."""
        area = self.by_key.get("A")
        inertias = [self.by_key[key] for key in ("Iz", "Iy", "J") if key in self.by_key]
        bending = [each for each in inertias if each.where[-1] != "J"]
        if not area or not bending:
            return
        strong = max(bending, key=lambda each: each.value)
        shape_factor = strong.value / area.value**2
        is_slender = self.span > MOST_SLENDER * math.sqrt(
            strong.value / area.value
        )  # or else a wide, thin strip
        if (5e-3 if is_slender else 1e-4) < shape_factor < 2e3:
            return
        message = Message(
            "has A = {area} and {name} = {strong}, which no shape has together",
            area=area,
            name=strong.where[-1],
            strong=strong,
        )
        low, high = SHAPE_FACTOR
        as_area = area.guess((math.sqrt(strong.si / high), math.sqrt(strong.si / low)))
        as_inertia = strong.guess((low * area.si**2, high * area.si**2))

        def oddness(side: float) -> float:
            return abs(math.log(side / (self.span / 40)))

        if as_area and (
            not as_inertia or oddness(math.sqrt(as_area.value)) < oddness(math.sqrt(area.value))
        ):
            yield area.warning(message, as_area)
        elif as_inertia:
            factor = as_inertia.value / strong.value
            alike = [each for each in inertias if each.value > 1e-5 * strong.value]
            values = {each.where: each.scaled(factor, as_inertia.unit).written for each in alike}
            yield rewriting(strong.where, message, as_inertia.unit, values)
        elif self.model.units:
            yield from self._both_astray(message, area, strong, inertias)

    def _both_astray(
        self, message: str, area: Quantity, strong: Quantity, inertias: list[Quantity]
    ) -> Iterator[Problem]:
        as_area = area.guess(
            (
                (self.span / 200 * metres_in(self.model)) ** 2,
                (self.span / 5 * metres_in(self.model)) ** 2,
            )
        )
        square = (as_area.value * area.scale) ** 2 if as_area else 0.0
        if as_area and (
            as_inertia := strong.guess((SHAPE_FACTOR[0] * square, SHAPE_FACTOR[1] * square))
        ):
            values = {each.where: each.in_unit(as_inertia.unit).written for each in inertias}
            yield rewriting(
                area.where, message, as_area.unit, {area.where: as_area.written, **values}
            )

    def _bars(self) -> Iterator[Problem]:
        scale = metres_in(self.model)
        usual = BAR if self.model.units else (self.depth / 100, self.depth / 8)
        for each in self.quantities:
            if each.where[2] != "bars" or each.where[-1] not in ("diameter", "area"):
                continue
            diameter = as_length(each)
            is_thin = diameter < self.depth / 400 and (
                not self.model.units or diameter * scale < BAR[0] / 2
            )
            if diameter > 0.6 * self.depth or is_thin:
                message = Message(
                    "has a bar with {name} = {item}, but is {length} across",
                    name=each.where[-1],
                    item=each,
                    length=length_of(self.model, self.depth),
                )
                yield each.warning(message, each.guess(bar_range(each, usual)))


def as_length(quantity: Quantity) -> float:
    return float(abs(quantity.value) ** (1 / quantity.dimension.length))


def bar_range(quantity: Quantity, diameters: Range) -> Range:
    """An area may be that of several bars together."""
    if quantity.dimension == LENGTH:
        return diameters
    return (0.75 * diameters[0] ** 2, 3 * diameters[1] ** 2)


def readings(model: Model, typed_as: float = 1.0) -> dict[str, float]:
    """The factor on a length that each other unit means. One of the typed figure is now `typed_as` of the model's."""
    if not model.units:
        return {"1e-3": 1e-3, "1e3": 1e3}
    family = ("in", "ft") if model.units.length in ("in", "inch", "ft") else ("mm", "cm", "m")
    return {unit: LENGTH_UNITS[unit] / metres_in(model) / typed_as for unit in family}


def _reading(
    model: Model, sample: Quantity, depth: float, usual: Range, best: float
) -> tuple[str, float] | None:
    """The unit, and its factor, that bring a depth nearest to the best one."""
    typed_as = abs(sample.value / sample.number) ** (1 / sample.dimension.length)
    unit, factor = min(
        readings(model, typed_as).items(), key=lambda each: abs(math.log(depth * each[1] / best))
    )
    is_usual = usual[0] <= depth * factor <= usual[1]
    if model.units:
        is_usual |= DEPTH[0] <= depth * factor * metres_in(model) <= DEPTH[1]
    if is_usual and not math.isclose(factor, 1):
        return (unit if model.units else "", factor)
    return None


def _restated(quantity: Quantity, unit: str, factor: float) -> Any:
    power = int(quantity.dimension.length)
    return quantity.scaled(factor**power, unit and f"{unit}{power if power > 1 else ''}").written


def stray_bars(model: Model, name: str) -> tuple[str, Mend] | None:
    """For a section with a bar outside it: the fix and the mend, if another unit puts all the bars within its depth."""
    depth = _depth_of(model.sections[name])
    places = [
        each
        for each in section_quantities(model, name)
        if each.where[2] == "bars" and not each.has_unit
    ]
    suspects = [each for each in places if as_length(each) > depth]
    furthest = max(map(as_length, suspects), default=0.0)
    for unit, factor in readings(model).items():
        if depth / 8 < furthest * factor < depth / 2:
            unit = unit if model.units else ""
            values = {each.where: _restated(each, unit, factor) for each in suspects}
            problem = rewriting(("sections", name), "", unit, values)
            assert problem.mend
            return problem.fix, problem.mend
    return None
