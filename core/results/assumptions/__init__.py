"""Tests the theory that a run used against the answer that came out. A new check is a function and a line here."""

from plastica.core.model.model import Model
from plastica.core.results.assumptions.continua.coarse_mesh import coarse_mesh
from plastica.core.results.assumptions.continua.cone_fit import cone_fit
from plastica.core.results.assumptions.continua.hidden_modes import (
    axisymmetric_modes,
    elastic_modes,
    out_of_plane_modes,
    ovalisation,
    plate_buckling,
)
from plastica.core.results.assumptions.continua.membrane import membrane_action
from plastica.core.results.assumptions.continua.mode_mesh import mode_mesh
from plastica.core.results.assumptions.continua.splitting import splitting
from plastica.core.results.assumptions.continua.strains import (
    continuum_strains,
    reinforcement_strains,
)
from plastica.core.results.assumptions.contract import Check, Evidence, Finding
from plastica.core.results.assumptions.frames.bar_buckling import bar_buckling
from plastica.core.results.assumptions.frames.bowing import (
    enough_for_hinges,
    enough_to_bow,
    shear_locking,
)
from plastica.core.results.assumptions.frames.first_order import (
    moved_share,
    second_order_effects,
    small_motions,
    snap_before_buckling,
)
from plastica.core.results.assumptions.frames.initial_forces import initial_forces
from plastica.core.results.assumptions.frames.lateral_buckling import lateral_buckling
from plastica.core.results.assumptions.frames.restraint import (
    rigid_arms,
    rigid_floors,
    stretching,
    warping_torsion,
)
from plastica.core.results.assumptions.frames.shear import shear_and_torsion, shear_centre
from plastica.core.results.assumptions.frames.stiffness import (
    enough_to_vibrate,
    shear_deformation,
    skew_bending,
)
from plastica.core.results.assumptions.frames.strains import member_strains
from plastica.core.results.assumptions.path import bifurcations, equilibrium
from plastica.core.results.assumptions.softening import softening
from plastica.core.results.store.reader import Store

CHECKS: tuple[Check, ...] = (
    bifurcations,
    small_motions,
    second_order_effects,
    snap_before_buckling,
    stretching,
    bar_buckling,
    lateral_buckling,
    enough_to_bow,
    enough_for_hinges,
    shear_locking,
    enough_to_vibrate,
    shear_deformation,
    skew_bending,
    shear_and_torsion,
    shear_centre,
    warping_torsion,
    rigid_floors,
    rigid_arms,
    member_strains,
    initial_forces,
    coarse_mesh,
    mode_mesh,
    axisymmetric_modes,
    out_of_plane_modes,
    ovalisation,
    plate_buckling,
    elastic_modes,
    membrane_action,
    cone_fit,
    continuum_strains,
    reinforcement_strains,
    softening,
    splitting,
    equilibrium,
)


def examine(model: Model, store: Store) -> tuple[Finding, ...]:
    evidence = Evidence(model, store)
    if not (evidence.stages.size or store.modes()):
        return ()
    is_absurd = (
        model.analysis.geometry != "nonlinear" and moved_share(evidence) > 1
    )  # all else follows from that
    checks = (small_motions, shear_locking) if is_absurd else CHECKS
    return tuple(finding for check in checks for finding in check(evidence))
