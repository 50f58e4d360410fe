"""Whether a Drucker-Prager cone is the soil that its `c` and `phi` describe, in the stresses that the run has."""

from collections.abc import Iterator

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import Mend, warning_at
from plastica.core.base.messages import Message
from plastica.core.elements.continuum.fields import PLASTIC_STRAIN
from plastica.core.materials.invariants import principal_values
from plastica.core.materials.surfaces.frictional import FITS, DruckerPrager, Fit
from plastica.core.results.assumptions.continua.bodies import (
    bodies_of,
    is_weakened,
    most_loaded_states,
    point_volumes,
)
from plastica.core.results.assumptions.contract import Evidence, Finding, Passed, State

FAR_STRONGER = 1.1
"""Of the cone's shear strength over Mohr-Coulomb's."""
FAR_STRONGER_FOOTING = 1.08
"""Of a footing's collapse load. Friction compounds a small excess: at 30 degrees, 3 % of shear adds 12 % to it."""
BEYOND_TELLING = 100.0
CLOSE = 1.02
AT_ITS_LIMIT = 0.99
TELLING = 0.02
"""The share of a material's work of distortion that must be done at its limit. Less is a singular point's."""


def cone_fit(evidence: Evidence) -> Iterator[Finding]:
    groups: dict[str, list[int]] = {}
    for number in bodies_of(evidence.mesh):
        groups.setdefault(evidence.mesh.groups[number].material, []).append(number)
    for name, numbers in groups.items():
        law = evidence.model.materials[name]
        # A cone that is given by a uniaxial test claims no cohesion to be held to.
        if not isinstance(law, DruckerPrager) or law.c is None or not evidence.states:
            continue
        found = [
            each
            for state in most_loaded_states(evidence)
            if (each := _excesses(evidence, state, law, numbers))
        ]
        if not found:
            yield Passed(
                Message(
                    'The stresses in "{name}" stay within the Mohr-Coulomb surface of the same c and phi.',
                    name=name,
                )
            )
            continue
        excesses = max(found, key=lambda each: each[law.fit])
        excess = 100 * (excesses[law.fit] - 1)
        is_plane_strain = all(_is_plane_strain(evidence, number) for number in numbers)
        collapses = law.hardening is None
        if (
            is_plane_strain
            and collapses
            and FAR_STRONGER_FOOTING < law.over_prandtl() < BEYOND_TELLING
        ):
            message = Message(
                'has the "{fit}" cone, which in this run\'s stresses is {excess:.0f} % '
                "stronger in shear than Mohr-Coulomb with the same c and phi. In plane "
                "strain, a footing on it carries {over_prandtl:.3g} times too much",
                fit=law.fit,
                excess=excess,
                over_prandtl=law.over_prandtl(),
            )
        elif excesses[law.fit] > FAR_STRONGER:
            message = Message(
                'has the "{fit}" cone, which in this run\'s stresses is {excess:.0f} % '
                "stronger in shear than Mohr-Coulomb with the same c and phi. With friction, "
                "a collapse load can be several times too high",
                fit=law.fit,
                excess=excess,
            )
        else:
            yield Passed(
                Message(
                    'Where it yields, the cone of "{name}" has {excess:.0f} % of the shear '
                    "strength of Mohr-Coulomb.",
                    name=name,
                    excess=100 + excess,
                )
            )
            continue
        fit = _suited(excesses, is_plane_strain)
        fix = Message('Set fit = "{fit}", or use type = "mohr-coulomb".', fit=fit)
        mend = Mend(Message('Use the "{fit}" cone', fit=fit), ((("materials", name, "fit"), fit),))
        bodies = (
            evidence.model.address_of_body(evidence.mesh.groups[number].owners[0])
            for number in numbers
        )
        yield warning_at(("materials", name), message, fix, *bodies, mend=mend)


def _is_plane_strain(evidence: Evidence, number: int) -> bool:
    return evidence.model.space == "plane" and not bodies_of(evidence.mesh)[number].is_plane_stress


def _suited(excesses: dict[Fit, float], is_plane_strain: bool) -> Fit:
    """The strongest cone that is no stronger than Mohr-Coulomb. That of plane strain never is."""
    if is_plane_strain:
        return "plane-strain"
    return max(
        (fit for fit in FITS if excesses[fit] <= CLOSE),
        key=lambda fit: excesses[fit],
        default="plane-strain",
    )


def _excesses(
    evidence: Evidence, state: State, law: DruckerPrager, numbers: list[int]
) -> dict[Fit, float]:
    """Each cone's strength over Mohr-Coulomb's, as a mean over the work that is done at or beyond either's limit.

    Empty where next to none is.
    """
    weakening = max(state.load_factor, 1.0) if is_weakened(evidence, state) else 1.0
    principals = []
    works = []
    has_flowed = []
    for number in numbers:
        stored = state.snapshot.fields[number]
        stress = principal_values(stored["stress"])
        strain = principal_values(stored["strain"], is_strain=True)
        volume = point_volumes(evidence.mesh, evidence.mesh.groups[number], stress.shape[1])
        principals.append(stress.reshape(-1, 3))
        works.append((_range(stress) * _range(strain) * volume).ravel())
        has_flowed.append(stored[PLASTIC_STRAIN].ravel() > 0)
    principal = np.concatenate(principals)
    work = np.concatenate(works)

    used = law.share_of_mohr_coulomb(principal, weakening)
    own = law.over_mohr_coulomb(principal, law.fit, weakening)
    at_limit = (used > 1) | (np.concatenate(has_flowed) & (used > AT_ITS_LIMIT * own))
    if work[at_limit].sum() <= TELLING * work.sum():
        return {}
    return {
        fit: float(
            np.average(
                law.over_mohr_coulomb(principal[at_limit], fit, weakening), weights=work[at_limit]
            )
        )
        for fit in FITS
    }


def _range(principal: Floats) -> Floats:
    return principal[..., 0] - principal[..., 2]
