"""The fibres at the surface of every beam, for drawing members with their sections."""

from dataclasses import dataclass

import numpy as np

from plastica.core.base.arrays import Flags, Floats, Ints
from plastica.core.elements.frame.stations import stations_of
from plastica.core.elements.frame.stresses import stays_linear
from plastica.core.materials.contract import ACCUMULATED
from plastica.core.model.model import Model
from plastica.core.results.members.chosen_fibres import ChosenFibres, fibre_strains
from plastica.core.results.store.reader import Store
from plastica.core.sections.fibres.patches import Patch

PIECES = 8
"""The longest side of a section is drawn in this many pieces."""


def outline_of(patches: list[Patch], pieces: int = 1) -> list[tuple[str, Floats]]:
    """Each ring with its material: (places, 2) in y and z, closed. Round ones are thinned and long sides divided."""
    longest = max((float(np.ptp(patch.rings[0], axis=0).max()) for patch in patches), default=0.0)
    rings = []
    for patch in patches:
        for ring in patch.rings:
            corners = ring[:: len(ring) // 24] if len(ring) >= 96 else ring
            sides = np.roll(corners, -1, axis=0) - corners
            counts = (
                np.ceil(np.linalg.norm(sides, axis=1) / longest * pieces - 1e-9).clip(1).astype(int)
            )
            places = [
                at + side * np.arange(n)[:, None] / n
                for at, side, n in zip(corners, sides, counts, strict=True)
            ]
            rings.append((patch.material, np.vstack([*places, corners[:1]])))
    return rings


@dataclass(frozen=True)
class Skin:
    """One ring of one section, along the elements of a group that have it."""

    group: int
    elements: Ints
    ring: Floats
    shares: Floats
    """Where the integration points lie along an element."""
    stress: Floats
    """(elements, points, places of the ring), as is the accumulated plastic strain."""
    plastic_strain: Floats
    is_elastic: Flags
    """(elements,): whether it has never yielded, so that its stress may be carried out to its ends."""
    elastic_range: tuple[float, float]
    """The yield stresses in compression and in tension."""


class FibreSkins:
    """Going forward reads only the steps between; going back starts again."""

    def __init__(self, model: Model, store: Store) -> None:
        self.store = store
        self.step = 0
        self._parts: list[tuple[int, Ints, Floats, Floats, ChosenFibres]] = []
        mesh = store.mesh
        pieces = PIECES if sum(len(group.nodes) for group in mesh.groups) < 3000 else 2
        for number, group in enumerate(mesh.groups):
            if group.traits.has_plane_sections:
                stations = stations_of(model, mesh, group)
            else:
                stations = None
            for name, where in stations.sections.items() if stations else ():
                assert stations
                elements = where[where % stations.shares.size == 0] // stations.shares.size
                for material, ring in (
                    outline_of(model.sections[name].patches(), pieces) if elements.size else ()
                ):
                    fibres = ChosenFibres(
                        model, name, material, ring, stations.bands[elements].ravel()
                    )
                    self._parts.append((number, elements, ring, stations.shares, fibres))

    def at(self, step: int) -> list[Skin]:
        """Counted from 1."""
        if step < self.step:
            self.step = 0
            for *_, fibres in self._parts:
                fibres.restart()
        time_steps = self.store.time_steps()
        remembers = not all(fibres.law.is_elastic for *_, fibres in self._parts)
        for each in range(self.step + 1 if remembers else max(step, 1), step + 1):
            read = {
                number: fibre_strains(self.store, each, number)
                for number in {part[0] for part in self._parts}
            }
            time_step = time_steps.get(each, 0.0)
            for number, elements, _, shares, fibres in self._parts:
                strains, heat = read[number]
                where = (elements[:, None] * shares.size + np.arange(shares.size)).ravel()
                fibres.advance(strains[where], None if heat is None else heat[where], time_step)
        self.step = step
        skins = []
        for number, elements, ring, shares, fibres in self._parts:
            points = fibres.batch.points
            values = (
                fibres.at_places(each) for each in (points.stress, points.committed[ACCUMULATED])
            )
            stress, plastic = (each.reshape(len(elements), shares.size, -1) for each in values)
            if step:  # a hinge's strain is reported as spread over its depth
                reported = self.store.array(step, f"state/{number}/equivalent-plastic-strain")[
                    elements, :, None
                ]
                plastic = plastic * np.minimum(
                    1, reported / np.maximum(plastic.max(axis=2, keepdims=True), 1e-300)
                )
            law = fibres.law
            limits = fibres.batch.limits
            strain = fibres.at_places(points.strain).reshape(stress.shape)
            is_linear = np.abs(stress - law.modulus * strain) <= 1e-3 * np.abs(stress)
            is_elastic = (is_linear & (plastic == 0)).all(axis=(1, 2)) & stays_linear(law)
            elastic_range = (
                -law.modulus * limits.yielding_in_compression,
                law.modulus * limits.yielding_in_tension,
            )
            if step and not law.is_elastic:
                at_edge = stress + law.modulus * _beyond_fibres(fibres, ring).reshape(stress.shape)
                stress[is_elastic] = np.clip(at_edge[is_elastic], *elastic_range)
            skins.append(
                Skin(number, elements, ring, shares, stress, plastic, is_elastic, elastic_range)
            )
        return skins


def _beyond_fibres(fibres: ChosenFibres, ring: Floats) -> Floats:
    """(sections, places): the strain at the ring, less that at the nearest fibres."""
    y = ring[:, 0] - fibres.fibres.y[fibres.index]
    z = ring[:, 1] - fibres.fibres.z[fibres.index]
    return fibres.batch.mechanical[:, 1:] @ np.array([-y, z])
