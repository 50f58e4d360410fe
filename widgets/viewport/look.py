"""How results are drawn: all that the user can choose."""

from dataclasses import dataclass

from plastica.core.meshing.mesh import Mesh
from plastica.core.model.model import Model
from plastica.core.model.monitors import SECTION_FORCES
from plastica.core.results.fields import available_fields
from plastica.widgets.language import tr, tr_message

DIAGRAM = "diagram:"
"""Before a section force's name, it makes a field of its diagram."""
PLASTIC_STRAIN = "equivalent-plastic-strain"
CRACK_WIDTH, BAR_STRESS, FAILED = "crack-width", "bar-stress", "failed"


@dataclass(frozen=True)
class Look:
    field: str = "displacement"
    scale: float | None = None
    """Of the displacements; None chooses one for the whole run."""
    banded: bool = True
    colours: str = ""
    """A key of `COLOUR_MAPS`; by default the one that suits the field."""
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
        return self.field.removeprefix(DIAGRAM) if self.field.startswith(DIAGRAM) else ""


def offered_fields(model: Model, mesh: Mesh) -> dict[str, str]:
    """The label of each field and diagram that a run has."""
    labels = {name: tr_message(field.label) for name, field in available_fields(mesh).items()}
    forces = [name for name in SECTION_FORCES if name in labels and model.all_members]
    return labels | {DIAGRAM + name: tr("Diagram of {force}", force=name) for name in forces}


def usual_look(model: Model, mesh: Mesh) -> Look:
    """What tells a run's story best."""
    known = available_fields(mesh)
    if FAILED in known or CRACK_WIDTH in known:
        return Look(next(name for name in (FAILED, BAR_STRESS, CRACK_WIDTH) if name in known))
    if not all(material.is_elastic for material in model.materials.values()):
        return Look(PLASTIC_STRAIN)
    return Look("displacement" if all(group.is_line for group in mesh.groups) else "von-mises")
