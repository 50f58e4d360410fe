"""Material laws. A new one is a module here and a line in `MATERIALS`."""

from plastica.core.materials.elastic import Elastic
from plastica.core.materials.material import Material
from plastica.core.materials.von_mises import VonMises

MATERIALS: dict[str, type[Material]] = {
    "von-mises": VonMises,
    "elastic": Elastic,
}
