"""The sections at every integration point of a block of positional elements."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.errors import ModelError
from plastica.core.base.expressions import InvalidError
from plastica.core.elements.positional import strains
from plastica.core.elements.positional.geometry import Geometry
from plastica.core.elements.positional.parts import Part, kind_of_part
from plastica.core.model.io.validation import problem_from
from plastica.core.model.model import Model
from plastica.core.sections.warping.solid import SolidSection, solid_section


@dataclass(frozen=True, eq=False)
class SectionSet:
    """The sections that are alike."""

    name: str
    where: Ints
    parts: list[Part]
    stiffness: Floats
    plastic_nu: float


class Sections:
    """`measures` and `forces` are (sections, columns), laid out as `strains.COLUMN` says."""

    def __init__(self, model: Model, geometry: Geometry) -> None:
        self.transverse = geometry.members[0].transverse
        self.shape = geometry.weight.shape
        self.size = strains.GIVEN + len(strains.PAIRS[self.transverse])
        alike = dict[tuple[Any, ...], list[int]]()
        for element, (member, span) in enumerate(
            zip(geometry.members, geometry.spans, strict=True)
        ):
            for point, name in enumerate(member.sections_at(span.mean())):
                key = (
                    name,
                    0.5 if member.plastic_nu is None else member.plastic_nu,
                    *geometry.curvatures[element],
                )
                alike.setdefault(key, []).append(element * self.shape[1] + point)
        solids = {
            name: solid_section(model.sections[name], model.materials)
            for name in {key[0] for key in alike}
        }
        self.sets = [
            SectionSet(
                name, np.array(where), *self._parts(model, solids[name], np.array(curvature)), nu
            )
            for (name, nu, *curvature), where in alike.items()
        ]

    def _parts(
        self, model: Model, solid: SolidSection, curvature: Floats
    ) -> tuple[list[Part], Floats]:
        materials = [model.materials[each.material] for each in solid.parts]
        is_free = self.transverse == "free"
        parts = []
        if is_free:
            stiffness = strains.stiffness_across(solid, materials)
        else:
            stiffness = np.zeros((self.size,) * 2)
        for shape, material in zip(solid.parts, materials, strict=True):
            if is_free:
                rows, moduli = strains.free_strains(shape, material, curvature, solid.shear_centre)
            else:
                rows, moduli = strains.kinematic_strains(shape, material, curvature)
            parts.append(
                part := kind_of_part(material)(
                    shape, material, rows, moduli, strains.volumes(shape, curvature)
                )
            )
            stiffness[: part.columns, : part.columns] += part.stiffness
        return parts, stiffness

    def each_part(self) -> Iterator[tuple[str, Ints, Part]]:
        """With the key of its stored results, and its sections."""
        for number, each in enumerate(self.sets):
            yield from (
                (f"{number}.{index}", each.where, part) for index, part in enumerate(each.parts)
            )

    def begin(self, lengths: Floats, is_large: bool) -> None:
        """Make room for a solve. `lengths` are the elements'; `is_large` says that the measures are not linearised."""
        count = lengths.size * self.shape[1]
        self.measures, self.forces = np.zeros((count, self.size)), np.zeros((count, self.size))
        self.measures[:, strains.UNIT] = 1.0
        self.tangents = np.zeros((count, self.size, self.size))
        self.inertia = np.zeros((count, 3, 3))
        """`inertia`: for a unit of length, the weight times the products of 1, y and z."""
        self.outline = np.zeros((count, 3, 8))
        """1, y and z of the outermost points."""
        for each in self.sets:
            for part in reversed(each.parts):
                if is_large and self.transverse == "free":
                    knee = part.material.limits.yielding
                else:
                    knee = np.inf
                try:
                    part.begin(lengths[each.where // self.shape[1]], each.plastic_nu, knee)
                except InvalidError as error:
                    raise ModelError(problem_from(error, ("sections", each.name))) from None
                levers = np.vstack([np.ones_like(part.volumes), part.shape.places.T])
                self.inertia[each.where] += (
                    part.material.unit_weight * (levers * part.volumes) @ levers.T
                )
                self.outline[each.where] = levers[:, part.outermost]

    def respond(self) -> None:
        """Set `forces` and `tangents` from `measures`."""
        for each in self.sets:
            measures = self.measures[each.where]
            self.forces[each.where] = measures @ each.stiffness
            self.tangents[each.where] = each.stiffness
            for part in each.parts:
                part.respond(measures, each.where, self.forces, self.tangents)

    def plastic_strains(self) -> Floats:
        """(elements, points): the greatest in each section."""
        plastic = np.zeros(len(self.measures))
        for _, where, part in self.each_part():
            plastic[where] = np.maximum(plastic[where], part.largest_plastic_strain())
        return plastic.reshape(self.shape)

    def fields(self) -> dict[str, Floats]:
        """What is stored of the committed state."""
        count = len(self.measures)
        fields = {"measures": self.measures.copy()}
        ratios = np.zeros((count, 4))
        stress, shear, axial = np.zeros((3, count))
        for key, where, part in self.each_part():
            total = part.strains(self.measures[where])
            yielded, inelastic = part.inelastic(total)
            ratios[where] = np.maximum(ratios[where], part.limit_ratios(total))
            total[yielded] -= inelastic[:, :, 1:]
            stress[where] = np.maximum(stress[where], part.von_mises(total).max(axis=1))
            along, xy, xz = np.moveaxis(
                total @ (part.moduli[:, None] * part.to_components[:, [0, 3, 4]]), 2, 0
            )
            along = np.column_stack([axial[where], along])
            axial[where] = along[np.arange(where.size), np.abs(along).argmax(axis=1)]
            shear[where] = np.maximum(shear[where], np.sqrt((xy * xy + xz * xz).max(axis=1)))
            if yielded.size:
                fields |= {f"yielded-{key}": yielded.astype(float), f"inelastic-{key}": inelastic}
        plane = strains.plane_strains()
        return fields | {
            "section-strains": (self.measures[:, : plane.shape[1]] @ plane.T).reshape(
                *self.shape, 6
            ),
            "axial-stress": axial.reshape(self.shape),
            "shear-stress": shear.reshape(self.shape),
            "fibre-stress": stress.reshape(self.shape),
            "equivalent-plastic-strain": self.plastic_strains(),
            "limits": np.column_stack([ratios.max(axis=0), ratios.argmax(axis=0)]),
        }


def stored_state(
    key: str, where: Ints, part: Part, stored: Mapping[str, Floats]
) -> tuple[Floats, Floats, Floats]:
    """At a part's shown points: strain and stress, (sections, points, 6), and the accumulated plastic strain."""
    total = part.strains(stored["measures"][where])
    inelastic = np.zeros((*total.shape[:2], 1 + total.shape[2]))
    if f"yielded-{key}" in stored:
        inelastic[stored[f"yielded-{key}"].astype(int)] = stored[f"inelastic-{key}"]
    stress = (total - inelastic[:, :, 1:]) * part.moduli
    return total @ part.to_components, stress @ part.to_components, inelastic[:, :, 0]
