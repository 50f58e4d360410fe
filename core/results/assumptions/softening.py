"""Softening gathers in one band, so a law with no length of its own takes that of the elements."""

from collections.abc import Iterator

import numpy as np

from plastica.core.base.errors import warning_at
from plastica.core.results.assumptions.contract import Evidence, Finding, Passed

LOST = 0.01
"""The share of its load that a structure must lose to count as past its peak."""


def softening(evidence: Evidence) -> Iterator[Finding]:
    model = evidence.model
    sections = {name for member in model.all_members.values() for name in member.section_names()}
    used = {name for section in sections for name in model.sections[section].material_names()}
    used |= {group.material for group in evidence.mesh.groups if group.material}
    laws = {name: model.materials[name] for name in sorted(used)}
    unscaled = [name for name, law in laws.items() if law.softens and not law.is_regularised]
    if not (unscaled and evidence.states):
        return
    if not _has_passed_a_peak(evidence):
        yield Passed("The run ends before any peak, so softening has not gathered in one element.")
        return
    for name in unscaled:
        message = (
            "softens or breaks, so the path after the peak depends on the size of the elements"
        )
        yield warning_at(
            ("materials", name),
            message,
            "Compare two meshes. Concrete can be given its fracture energies.",
        )


def _has_passed_a_peak(evidence: Evidence) -> bool:
    """Whether the load fell while the motion grew; or, where displacements are prescribed, the reactions did."""
    store = evidence.store
    if any(store.column("negative_pivots")) or store.critical_points():
        return True
    motions = np.array(store.column("largest_displacement"))[: evidence.stages.size]
    forces = np.abs(evidence.load_factors)
    if any(load.imposed() for load in evidence.model.loads):
        is_force = ~evidence.mesh.is_rotation
        forces = np.array(
            [np.linalg.norm(each[is_force]) for each in store.history("state/reactions")]
        )[: forces.size]
    for stage in np.unique(evidence.stages):
        force = forces[evidence.stages == stage]
        motion = motions[evidence.stages == stage]
        is_further = motion >= np.maximum.accumulate(motion)
        if (is_further & (force < (1 - LOST) * np.maximum.accumulate(force))).any():
            return True
    return False
