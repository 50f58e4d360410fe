"""The energy in a block of positional elements, point by point."""

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.elements.positional.block import PositionalBlock
from plastica.core.elements.positional.strains import GIVEN, HEAT

Pairs = list[tuple[Floats, Floats]]
"""Forces, and the motions that they work on."""


def positional_energy(block: PositionalBlock, displacement: Floats) -> tuple[float, Pairs, Pairs]:
    """What is stored; the stresses on the inelastic strains; and the loads that act inside the elements."""
    sections = block.sections
    lengths = block.weight.reshape(-1, 1)
    plastic = Pairs()
    stored = block.spring_energy(displacement)
    for each in sections.sets:
        measures = sections.measures[each.where]
        across = each.stiffness.copy()
        for part in each.parts:
            across[: part.columns, : part.columns] -= part.stiffness
            strain, stress = part.at_every_point(measures)
            force = stress * (lengths[each.where] * part.volumes)[:, :, None]
            stored += float(np.vdot(force, stress / part.moduli)) / 2
            plastic.append((force, strain - stress / part.moduli))
        stored += float(np.vdot(lengths[each.where] * measures, measures @ across)) / 2
    outer: Pairs = [
        (lengths * sections.forces[:, HEAT], sections.measures[:, HEAT].copy()),
        (-lengths * block.initial_forces(block.loads), sections.measures[:, GIVEN:].copy()),
        (block.arm_forces(block.loads), block.change.copy()),
    ]
    return stored, plastic, outer
