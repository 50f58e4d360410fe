"""The stretching of a thin body as it deflects, which first-order theory leaves out."""

from collections.abc import Iterator

import numpy as np

from plastica.core.base.messages import Message
from plastica.core.meshing.bodies.slenderness import slenderness
from plastica.core.results.assumptions.continua.bodies import bodies_of
from plastica.core.results.assumptions.contract import Evidence, Finding, Trusted

THIN = 10.0
MEMBRANE_DEFLECTION = 0.3
"""Of its thickness, at which a body more slender than THIN gains about 5 % from stretching, if it is held."""


def membrane_action(evidence: Evidence) -> Iterator[Finding]:
    mesh = evidence.mesh
    if evidence.model.analysis.geometry == "nonlinear" or not evidence.states:
        return
    deflections = [0.0]
    for number in bodies_of(mesh):
        group = mesh.groups[number]
        ratio = slenderness(mesh, [group])
        if ratio > THIN:
            nodes = np.unique(group.nodes)
            thickness = np.linalg.norm(np.ptp(mesh.drawn[nodes], axis=0)) / ratio
            moved = mesh.at_nodes(evidence.states[-1].snapshot.displacement)[nodes, :3]
            deflections.append(np.ptp(moved, axis=0).max() / thickness)
    if max(deflections) > MEMBRANE_DEFLECTION:
        yield Trusted(
            Message(
                "A thin body deflects by {deflections:.2g} times its thickness, and is taken not "
                "to stretch for that. If its edges are held, or it bends both ways, it gains "
                "large forces in its plane, which only nonlinear geometry finds.",
                deflections=max(deflections),
            )
        )
