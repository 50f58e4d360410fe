"""What positional elements show of themselves."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.elements.family import Reader, Stored
from plastica.core.elements.frame.family import BeamFamily, member_stress
from plastica.core.elements.positional.block import PositionalBlock
from plastica.core.meshing.mesh import Group, Mesh
from plastica.core.model.schema.element_traits import TRAITS, Traits


class PositionalFamily(BeamFamily):
    kinds: ClassVar[Mapping[str, Traits]] = {"positional": TRAITS["positional"]}
    block = PositionalBlock
    readers: ClassVar[Mapping[str, Reader]] = {
        **BeamFamily.readers,
        "axial-stress": member_stress("member-axial-stress", "axial-stress"),
        "shear-stress": member_stress("member-shear-stress", "shear-stress"),
    }

    def force_axes(
        self, mesh: Mesh, group: Group, stored: Stored, elements: Ints, shares: Floats
    ) -> Floats:
        """Its forces are in the axes of its end sections."""
        weights = np.column_stack([1 - shares, shares])
        return np.einsum("ek,ekij->eij", weights, stored["section-axes"][elements])
