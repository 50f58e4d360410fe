"""What reinforcement shows of itself."""

from collections.abc import Mapping
from typing import ClassVar

from plastica.core.base.arrays import Floats
from plastica.core.elements.embedded.block import EmbeddedBlock
from plastica.core.elements.family import LineFamily, Reader, plastic_strain
from plastica.core.meshing.joints.embedding import at_bar_ends
from plastica.core.meshing.mesh import Group
from plastica.core.model.schema.continua import INTEGRATIONS
from plastica.core.model.schema.element_traits import EMBEDDED, TRAITS, Traits


class EmbeddedFamily(LineFamily):
    kinds: ClassVar[Mapping[str, Traits]] = {
        EMBEDDED + cell: TRAITS[EMBEDDED + cell] for cell in INTEGRATIONS
    }
    block = EmbeddedBlock
    readers: ClassVar[Mapping[str, Reader]] = {
        "equivalent-plastic-strain": plastic_strain,
        "N": lambda stored: stored["N"],
        "strain": lambda stored: stored["strain"],
        "bar-stress": lambda stored: stored["bar-stress"],
    }
    quantities = ()
    stress_array = "bar-stress"

    def segments(self, group: Group, nodal: Floats) -> Floats:
        return at_bar_ends(group, nodal)
