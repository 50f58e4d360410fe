"""Buckling and vibration that a model in two dimensions has no freedom for."""

from collections.abc import Iterator

import numpy as np

from plastica.core.base.errors import Address, warning_at
from plastica.core.base.messages import Message
from plastica.core.materials.plane_stress import ZZ
from plastica.core.meshing.bodies.continuum_body import ContinuumBody
from plastica.core.meshing.mesh import Mesh
from plastica.core.meshing.mesher.singular_places import held_nodes
from plastica.core.meshing.places import Places
from plastica.core.model.schema.analysis import ModeShape
from plastica.core.results.assumptions.continua.bodies import bodies_of, point_volumes
from plastica.core.results.assumptions.contract import Evidence, Finding, State, Trusted

THIN_PLATE = 0.1
"""A thickness over a width. A strip so thin is a hundred times as stiff in its plane as out of it."""
THIN_WALL = 0.1
"""A tube's thickness over its radius."""
_REVOLVE = 'Use space = "space", and turn the region into a solid with type = "revolution".'


def _askers(evidence: Evidence) -> list[Address]:
    """The stages and the imperfections that were given modes."""
    askers: list[Address] = [("stages", found.stage - 1) for found in evidence.store.modes()]
    for index, imperfection in enumerate(evidence.model.imperfections):
        if isinstance(imperfection, ModeShape):
            askers.append(("imperfections", index))
    return askers


def axisymmetric_modes(evidence: Evidence) -> Iterator[Finding]:
    if evidence.model.space != "axisymmetric":
        return
    message = (
        "finds only the modes that are the same all round the axis. Those that sway, twist, ovalise or form waves "
        "round it are left out, and in a tube or a shell they are often many times lower"
    )
    for where in _askers(evidence):
        yield warning_at(where, message, _REVOLVE)


def out_of_plane_modes(evidence: Evidence) -> Iterator[Finding]:
    """A unit thickness stands for a slice of something thicker as often as for a sheet, so it gets no warning."""
    mesh = evidence.mesh
    plates = {number: body for number, body in bodies_of(mesh).items() if body.is_plane_stress}
    if not (plates and (askers := _askers(evidence))):
        return
    thickest = max(plates, key=lambda number: plates[number].thickness)
    thickness = plates[thickest].thickness
    width = _width(mesh, plates)
    if thickness == 1 or thickness >= THIN_PLATE * width or len(plates) < len(mesh.groups):
        yield Trusted(
            "Bodies in plane stress are taken as held in their plane: no mode out of it is looked for."
        )
        return
    message = Message(
        "finds only the modes in the plane, but the plate is {ratio:.0f} times as wide as it "
        "is thick. Unless it is held, it buckles and vibrates out of its plane at far lower "
        "values",
        ratio=width / thickness,
    )
    fix = 'If nothing holds it in its plane, use space = "space", and model it as a solid.'
    culprit = evidence.model.address_of_body(mesh.groups[thickest].owners[0])
    for where in askers:
        yield warning_at(where, message, fix, culprit)


def plate_buckling(evidence: Evidence) -> Iterator[Finding]:
    """A plate that is clamped all round buckles at about 10 pi² E (t / b)² / (12 (1 - nu²)) (Timoshenko and Gere)."""
    mesh = evidence.mesh
    plates = {number: body for number, body in bodies_of(mesh).items() if body.is_plane_stress}
    if not (plates and evidence.states):
        return
    if not _askers(evidence):
        yield Trusted(
            "Bodies in plane stress are taken as held in their plane: no mode out of it is looked for."
        )
    for number, body in plates.items():
        if body.thickness == 1:
            continue
        thinness = body.thickness / _width(mesh, {number: body})
        critical = 10 * np.pi**2 * body.law.E * thinness**2 / (12 * (1 - body.law.nu**2))
        compression = max(_mean_compression(evidence, state, number) for state in evidence.states)
        if compression > critical:
            message = Message(
                "has {ratio:.3g} times the compression that buckles it out of its plane, "
                "even with its edges clamped. Plane stress cannot feel that",
                ratio=compression / critical,
            )
            fix = 'If nothing holds it in its plane, use space = "space", and model it as a solid.'
            yield warning_at(
                evidence.model.address_of_body(mesh.groups[number].owners[0]), message, fix
            )


def _width(mesh: Mesh, plates: dict[int, ContinuumBody]) -> float:
    """Their area over their greatest length."""
    area = 0.0
    for number, body in plates.items():
        group = mesh.groups[number]
        area += (
            np.abs(point_volumes(mesh, group, len(group.cell.rule().weights))).sum()
            / body.thickness
        )
    nodes = np.concatenate([mesh.groups[number].nodes.ravel() for number in plates])
    return float(area / np.ptp(mesh.drawn[nodes], axis=0).max())


def _mean_compression(evidence: Evidence, state: State, number: int) -> float:
    """Minus the least principal value of the mean stress."""
    stress = state.snapshot.fields[number]["stress"]
    volumes = np.abs(point_volumes(evidence.mesh, evidence.mesh.groups[number], stress.shape[1]))
    sxx, syy, _, sxy = np.einsum("ep,epc->c", volumes, stress) / volumes.sum()
    return float(np.hypot((sxx - syy) / 2, sxy) - (sxx + syy) / 2)


def elastic_modes(evidence: Evidence) -> Iterator[Finding]:
    can_yield = not all(law.is_elastic for law in evidence.model.materials.values())
    if can_yield and any(found.kind == "buckling" for found in evidence.store.modes()):
        yield Trusted(
            "Buckling factors are elastic, and are no strength: the material may yield at a far lower load."
        )


def ovalisation(evidence: Evidence) -> Iterator[Finding]:
    """A long tube buckles under a pressure of 3 D / R³, which is a hoop stress of E (t / R)² / (4 (1 - nu²)).

    The wall is taken to fill the whole range of radii, with the stiffest material, so this is an upper bound.
    """
    mesh = evidence.mesh
    bodies = bodies_of(mesh)
    if evidence.model.space != "axisymmetric" or not (bodies and evidence.states):
        return
    radii = np.concatenate([mesh.drawn[mesh.groups[number].nodes, 0].ravel() for number in bodies])
    thinness = 2 * np.ptp(radii) / (radii.min() + radii.max())
    if thinness > THIN_WALL:
        return
    critical = max(body.law.E / (1 - body.law.nu**2) for body in bodies.values()) * thinness**2 / 4
    state = max(evidence.states, key=lambda each: _hoop_compression(evidence, each))
    ratio = _hoop_compression(evidence, state) / critical
    if ratio <= 1:
        return
    if _is_held_radially(evidence):
        yield Trusted(
            Message(
                "The wall's hoop compression is {ratio:.3g} times that which buckles a free "
                "tube. Its supports are taken to keep it round: an axisymmetric model cannot "
                "check that.",
                ratio=ratio,
            )
        )
        return
    message = Message(
        "has {ratio:.3g} times the hoop compression that buckles a free tube into an oval, "
        "at load factor {load_factor:.4g} of stage {stage}. An axisymmetric model stays "
        "round, so these results do not hold unless something keeps the wall round",
        ratio=ratio,
        load_factor=state.load_factor,
        stage=state.stage,
    )
    yield warning_at(
        evidence.model.address_of_body(mesh.groups[min(bodies)].owners[0]), message, _REVOLVE
    )


def _hoop_compression(evidence: Evidence, state: State) -> float:
    """Its mean over the volume."""
    mesh = evidence.mesh
    total = 0.0
    volume = 0.0
    for number in bodies_of(mesh):
        hoop = state.snapshot.fields[number]["stress"][..., ZZ]
        volumes = np.abs(point_volumes(mesh, mesh.groups[number], hoop.shape[1]))
        total -= float((hoop * volumes).sum())
        volume += float(volumes.sum())
    return total / volume


def _is_held_radially(evidence: Evidence) -> bool:
    model = evidence.model
    if any("ux" in load.imposed() for load in model.loads):
        return True
    return bool(held_nodes(Places(model, evidence.mesh))[0].any())
