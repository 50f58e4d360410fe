"""A model's section: its analysis by itself, and the section designer's edits."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from plastica.core.base.errors import Address, ModelError, suggestion
from plastica.core.base.expressions import InvalidError
from plastica.core.base.messages import Message
from plastica.core.materials.contract import Material
from plastica.core.materials.uniaxial.bilinear_steel import TwoSlopeSteel
from plastica.core.materials.uniaxial.concrete import Concrete
from plastica.core.model.editing.edits import next_address, with_values
from plastica.core.model.io.validation import problem_from
from plastica.core.model.model import Model
from plastica.core.sections.analysis import SectionAnalysis
from plastica.core.sections.fibres.patches import Patch
from plastica.core.sections.section import Shape
from plastica.core.sections.shapes.polygons import Polygons


def analyse_section(model: Model, name: str) -> SectionAnalysis:
    """The model needs no more than the section and its materials."""
    if name not in model.sections:
        raise ModelError(
            Message('there is no section "{name}".', name=name),
            fix=suggestion(name, model.sections),
        )
    try:
        model.sections[name].check(model.materials)
    except InvalidError as error:
        raise ModelError(problem_from(error, ("sections", name))) from None
    return SectionAnalysis(model.sections[name], model.materials)


def make_concrete(model: Model, name: str) -> Model:
    """Give a section the model's concrete, or a new one; a steel profile becomes a rectangle."""
    model, concrete = _material(model, "C30/37", lambda each: isinstance(each, Concrete))
    if model.sections[name].type in ("I", "catalogue", "general"):
        entry = {"type": "rectangle", "material": concrete, "b": "300 mm", "h": "500 mm"}
        return with_values(model, {("sections", name): entry})
    return with_values(model, {("sections", name, "material"): concrete})


def add_bar(model: Model, name: str, y: float, z: float) -> Model:
    """A bar like the section's last, or of 20 mm in reinforcing steel."""
    if not isinstance(model.sections[name], Shape):
        raise ModelError(
            "this kind of section takes no bars.", fix="Choose a shape, such as a rectangle."
        )
    bars = model.written["sections"][name].get("bars", [])
    like = {
        key: value
        for key, value in (bars[-1] if bars else {}).items()
        if key in ("diameter", "area", "material")
    }
    if not like:
        model, steel = _material(model, "B500", lambda each: isinstance(each, TwoSlopeSteel))
        like = {"diameter": "20 mm", "material": steel}
    model = with_values(model, {("sections", name, "bars", len(bars)): {"y": y, "z": z, **like}})
    analyse_section(model, name)
    return model


def add_outline(model: Model, name: str, corners: Sequence[tuple[float, float]]) -> Model:
    """Add a polygon, or a hole where it lies inside one. It replaces any other kind of shape."""
    section = model.sections[name]
    ring = [list(corner) for corner in corners]
    where: Address = ("sections", name)
    value: Any = {"type": "polygons", "material": section.material, "polygons": [{"corners": ring}]}
    if isinstance(section, Polygons):
        drawn = Patch("", (np.array(ring),)).polygon()
        around = [
            index
            for index, patch in enumerate(section.outline())
            if drawn.is_valid and patch.polygon().contains(drawn)
        ]
        inside: tuple[str | int, ...]
        if around:
            inside = (around[0], "holes", len(section.polygons[around[0]].holes))
        else:
            inside = (len(section.polygons),)
        where = (*where, "polygons", *inside)
        value = ring if around else {"corners": ring}
    model = with_values(model, {where: value})
    analyse_section(model, name)
    return model


def _material(model: Model, grade: str, fits: Callable[[Material], bool]) -> tuple[Model, str]:
    if known := [name for name, each in model.materials.items() if fits(each)]:
        return model, known[-1]
    if grade in model.materials:
        where = next_address(model, "materials", f"{grade}-")
    else:
        where = ("materials", grade)
    return with_values(model, {where: {"grade": grade}}), str(where[1])
