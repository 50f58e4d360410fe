"""The two passes that every element shares: strains from displacements, and forces and stiffness from stresses.

B is (elements, points, components, dofs). Stresses and tangents have one row for each point of each element.
"""

from plastica.core.base.arrays import Floats
from plastica.core.base.kernel import kernel


@kernel
def strains(B: Floats, displacement: Floats, strain: Floats) -> None:
    """strain = B u, with `displacement` of shape (elements, dofs)."""
    elements, points, components, dofs = B.shape
    for e in range(elements):
        for g in range(points):
            for a in range(components):
                total = 0.0
                for i in range(dofs):
                    total += B[e, g, a, i] * displacement[e, i]
                strain[e * points + g, a] = total


@kernel
def integrate(
    B: Floats, weight: Floats, stress: Floats, tangent: Floats, forces: Floats, stiffness: Floats
) -> None:
    """forces = sum of w Bt stress, and stiffness = sum of w Bt D B."""
    elements, points, components, dofs = B.shape
    for e in range(elements):
        for i in range(dofs):
            for j in range(dofs):
                stiffness[e, i, j] = 0.0
            force = 0.0
            for g in range(points):
                p = e * points + g
                for b in range(components):
                    force += weight[e, g] * B[e, g, b, i] * stress[p, b]
                    factor = 0.0
                    for a in range(components):
                        factor += B[e, g, a, i] * tangent[p, a, b]
                    if factor != 0:  # much of B is empty
                        factor *= weight[e, g]
                        for j in range(dofs):
                            stiffness[e, i, j] += factor * B[e, g, b, j]
            forces[e, i] = force
