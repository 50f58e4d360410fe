"""What happened inside a beam: any section's fibres, at one step or through the run."""

from dataclasses import dataclass, replace

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import ResultsError, suggestion
from plastica.core.base.expressions import InvalidError
from plastica.core.base.messages import Message
from plastica.core.elements.frame.statics import section_forces
from plastica.core.elements.frame.stations import stations_of
from plastica.core.model.model import Model
from plastica.core.results.members.chosen_fibres import FIBRE_STRAINS
from plastica.core.results.members.solid_members import member_cuts
from plastica.core.results.store.reader import Store
from plastica.core.sections.fibres.fibre_sections import FibreSections
from plastica.core.sections.shapes.general import General

_READ = ("section-strains", "heat", "section-forces", "intensity")


@dataclass(frozen=True)
class SectionState:
    """An integration point's section. The arrays from `y` on have one entry for each fibre."""

    position: float
    strains: Floats
    """Axial, shear along y and z, twist, and the curvatures about y and z."""
    forces: Floats
    """N, Vy, Vz, T, My and Mz."""
    y: Floats
    z: Floats
    area: Floats
    material: tuple[str, ...]
    strain: Floats
    stress: Floats
    shear_strain: Floats
    shear_stress: Floats
    """(fibres, 2), along y and z: elastic, from the shear forces and the torque. NaN without a shape."""

    def strain_at(self, y: float, z: float = 0.0) -> float:
        return float(self.strains[0] - y * self.strains[5] + z * self.strains[4])


@dataclass(frozen=True)
class SectionHistory:
    """An integration point's section through the run."""

    position: float
    """Of the integration point, as a share of the member's length."""
    section: str
    """Its name in the model."""
    strains: Floats
    """(steps, 6): axial, shear along y and z, twist, and the curvatures about y and z."""
    forces: Floats
    """(steps, 6): N, Vy, Vz, T, My and Mz."""
    y: Floats
    """(fibres,): along the member's local y."""
    z: Floats
    """(fibres,): along the member's local z."""
    area: Floats
    """(fibres,): negative for the concrete that a bar displaces."""
    material: tuple[str, ...]
    """Each fibre's, by name."""
    strain: Floats
    """(steps, fibres): axial, without the thermal part."""
    stress: Floats
    """(steps, fibres): axial."""


def _replayed(
    model: Model, store: Store, name: str, position: float, last: int | None
) -> tuple[SectionHistory, FibreSections]:
    """Replays the strains of the nearest integration point through steps 1 to `last`."""
    mesh = store.mesh
    beams = [each for each, member in model.members.items() if member.traits.bends]
    if name not in beams:
        raise ResultsError(
            Message('there is no beam "{name}".', name=name), fix=suggestion(name, beams)
        )
    if not 0 <= position <= 1:
        raise ResultsError(
            Message("position {position:g} is off the member.", position=position),
            fix="Give a share of its length, 0 to 1.",
        )
    number, elements = mesh.parts[True, name]
    group = mesh.groups[number]
    stations = stations_of(model, mesh, group)
    row, point = divmod(
        int(np.abs(stations.positions[elements] - position).argmin()), stations.shares.size
    )
    element = int(elements[row])
    here = float(stations.positions[element, point])
    section = stations.names[element * stations.shares.size + point]
    start, end = group.spans[element]
    length = mesh.lengths(group)[element]
    one = FibreSections(model.sections[section], model.materials, 3)
    one.regularise(stations.bands[element, [point]])
    stored = {key: store.element_history(number, key, element) for key in _READ}
    steps = list(stored["section-strains"])[:last]
    strain = []
    stress = []
    strains = np.reshape([stored["section-strains"][step][point] for step in steps], (-1, 6))
    time_steps = store.time_steps()
    for step, now in zip(steps, strains, strict=True):
        for batch in one.batches:
            batch.points.time_step = time_steps.get(step, 0.0)
        heat = stored["heat"][step][point] if step in stored["heat"] else np.zeros(3)
        one.respond(now[None, FIBRE_STRAINS], np.pad(heat, (0, 3 - heat.size))[None])
        one.commit()
        strain.append(np.concatenate([each.points.strain for each in one.batches]))
        stress.append(np.concatenate([each.points.stress for each in one.batches]))
    ends = {
        key: np.reshape([stored[key].get(n, np.zeros((2, 6))) for n in steps], (-1, 2, 6))
        for key in _READ[2:]
    }
    if bows := store.element_history(number, "bow", element):
        straight = np.zeros_like(next(iter(bows.values())))
        ends["bow"] = np.reshape([bows.get(step, straight) for step in steps], (-1, straight.size))
    forces = section_forces(
        ends, np.full(len(steps), length), np.array([(here - start) / (end - start)])
    )[:, 0]
    kept = slice(
        0 if isinstance(one.section, General) else None
    )  # its fibres only stand in for its properties
    y, z, area = (
        np.concatenate([getattr(each.fibres, key) for each in one.batches])
        for key in ("y", "z", "area")
    )
    names = tuple(each.name for each in one.batches for _ in range(each.shape[1]))[kept]
    of_fibres = (np.reshape(each, (-1, y.size))[:, kept] for each in (strain, stress))
    return SectionHistory(
        here, section, strains, forces, y[kept], z[kept], area[kept], names, *of_fibres
    ), one


def section_history(model: Model, store: Store, name: str, position: float) -> SectionHistory:
    past = _replayed(model, store, name, position, None)[0]
    if not _is_solid(model, name, past):
        return past
    cuts = list(member_cuts(model, store, name, past.position, range(1, len(past.forces) + 1)))
    strain, stress = (
        np.array([getattr(each, key)[:, 0] for each in cuts]) for key in ("strain", "stress")
    )
    y = cuts[0].y
    z = cuts[0].z
    area = cuts[0].area
    material = cuts[0].material
    return replace(past, y=y, z=z, area=area, material=material, strain=strain, stress=stress)


def _is_solid(model: Model, name: str, past: SectionHistory) -> bool:
    """A positional section warps and yields in shear too, so its own points stand in for the fibres."""
    return model.members[name].traits.deforms_section and past.strain.size > 0


def section_state(
    model: Model, store: Store, name: str, position: float, last: int, with_shear: bool = True
) -> SectionState:
    past, one = _replayed(model, store, name, position, last)
    if _is_solid(model, name, past):
        cut = next(member_cuts(model, store, name, past.position, range(last, last + 1)))
        points = cut.y, cut.z, cut.area, cut.material, cut.strain[:, 0], cut.stress[:, 0]
        return SectionState(
            cut.position,
            past.strains[-1],
            past.forces[-1],
            *points,
            cut.strain[:, 3:5],
            cut.stress[:, 3:5],
        )
    places = np.column_stack([past.y, past.z])
    forces = past.forces[-1]
    if with_shear and places.size:
        shear = _shear_stress(one, places, forces[1:4])
    else:
        shear = np.full(places.shape, np.nan)
    moduli = np.array([model.materials[each].shear_modulus for each in past.material])
    fibres = past.y, past.z, past.area, past.material, past.strain[-1], past.stress[-1]
    return SectionState(
        past.position, past.strains[-1], forces, *fibres, shear / moduli[:, None], shear
    )


def _shear_stress(one: FibreSections, places: Floats, forces: Floats) -> Floats:
    from scipy.spatial import KDTree

    try:
        warping = one.warping
    except InvalidError:
        return np.full(places.shape, np.nan)
    points = KDTree(warping.places).query(places)[1][:, None] // 6 * 6 + np.arange(
        6
    )  # those of the nearest triangle
    linear = np.concatenate(
        [np.ones((*points.shape, 1)), warping.places[points] - places[:, None]], axis=2
    )
    return (np.linalg.pinv(linear) @ (warping.stresses[points] @ forces))[:, 0]
