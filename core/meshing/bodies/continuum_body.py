"""What a group of cells is made of. Its stresses cannot be smoothed or judged without knowing that."""

from dataclasses import dataclass

from plastica.core.materials.contract import Solid
from plastica.core.model.model import Model


@dataclass(frozen=True)
class ContinuumBody:
    """Stress is continuous only between bodies that agree in all of this but their `integration`."""

    law: Solid
    thickness: float
    """Of a plane body; one for any other."""
    is_plane_stress: bool
    is_axisymmetric: bool
    is_large_strain: bool
    integration: str


def continuum_body(model: Model, name: str) -> ContinuumBody | None:
    """None until the body has a material that serves continua."""
    law = model.materials.get(model.material_of(name) or "")
    if not isinstance(law, Solid):
        return None
    declared = model.continua[name]
    return ContinuumBody(
        law=law,
        thickness=declared.depth,
        is_plane_stress=declared.is_plane_stress,
        is_axisymmetric=model.space == "axisymmetric",
        is_large_strain=model.analysis.geometry != "linear",
        integration=model.integration_of(name),
    )
