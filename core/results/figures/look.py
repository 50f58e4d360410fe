"""How results are drawn: all that the user can choose."""

from dataclasses import dataclass

import numpy as np

from plastica.core.materials.uniaxial.concrete import Concrete
from plastica.core.meshing.mesh import Mesh
from plastica.core.model.model import Model
from plastica.core.results.queries.fields import available_fields

DIAGRAM = "diagram:"
"""Before a section force's name, it makes a field of its diagram."""
PLASTIC_STRAIN = "equivalent-plastic-strain"
CRACK_WIDTH = "crack-width"
BAR_STRESS = "bar-stress"
FAILED = "failed"
MOST_EXTRUDED = 12


@dataclass(frozen=True)
class Look:
    field: str = "displacement"
    scale: float | None = None
    """Of the displacements; None chooses one for the whole run."""
    banded: bool = True
    colours: str = ""
    """A key of `COLOUR_MAPS`; by default the one that suits the field."""
    logarithmic: bool | None = None
    """By default only where one hot spot would leave the rest of a continuum in a single band."""
    whole_run: bool = False
    """The legend spans every step, not only the one shown."""
    at_points: bool = False
    """Each Gauss point colours its own part of an element, without smoothing."""
    ghost: bool = True
    edges: bool = True
    extremes: bool = True
    reactions: bool = False
    hinges: bool = True
    extruded: bool = False
    envelope: str = ""
    """Of a diagram: `steps` or `combinations`."""
    principal: bool = False
    cracks: bool = True
    translucent: bool = False
    cut: tuple[int, float] | None = None
    """An axis, and the level on it beyond which a continuum is left out."""
    iso: float | None = None
    """A share of the legend's range, where a surface of equal value is drawn."""
    mirrors: tuple[tuple[int, float], ...] = ()
    """The axis and the level of each plane of symmetry."""
    revolved: bool = False

    @property
    def diagram(self) -> str:
        if self.field.startswith(DIAGRAM):
            return self.field.removeprefix(DIAGRAM)
        return ""


def has_cracking_fibres(model: Model) -> bool:
    """A cracked fibre has no plastic strain, and yet is not elastic."""
    return any(isinstance(each, Concrete) for each in model.materials.values())


def _is_stocky(model: Model, mesh: Mesh) -> bool:
    """A few beams whose sections are deep enough to be seen."""
    beams = [each for each in model.all_members.values() if each.traits.bends]
    if not 0 < len(beams) <= MOST_EXTRUDED or not all(
        group.traits.follows_member for group in mesh.groups
    ):
        return False
    sections = [
        model.sections[name].patches()
        for name in {name for each in beams for name in each.sections_at(0.5)}
    ]
    return all(
        any(np.ptp(patch.rings[0], axis=0).max() > 0.03 * mesh.size for patch in each)
        for each in sections
    )


def usual_look(model: Model, mesh: Mesh) -> Look:
    """What tells a run's story best."""
    known = available_fields(mesh)
    if FAILED in known or CRACK_WIDTH in known:
        return Look(next(name for name in (FAILED, BAR_STRESS, CRACK_WIDTH) if name in known))
    if not all(material.is_elastic for material in model.materials.values()):
        extruded = _is_stocky(model, mesh)
        return Look(
            "von-mises" if extruded and has_cracking_fibres(model) else PLASTIC_STRAIN,
            extruded=extruded,
        )
    if model.analysis.geometry == "linear" and any(
        group.traits.deforms_section for group in mesh.groups
    ):
        return Look("axial-stress")
    return Look(
        "displacement" if all(group.traits.follows_member for group in mesh.groups) else "von-mises"
    )
