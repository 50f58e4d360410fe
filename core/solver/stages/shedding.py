"""Load that a weakened soil gets rid of. A factor of safety stands only for the load that stays on."""

from collections.abc import Iterator

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import Address, Problem, describe, listing, warning_at
from plastica.core.base.messages import Message
from plastica.core.elements.actions import WEAKENING
from plastica.core.elements.contract import ElementBlock
from plastica.core.model.schema.loads import PointLoad, SpreadLoad
from plastica.core.solver.system.structure import System

RELAXED = 0.05
"""The share of its force that a prescribed displacement may lose unremarked."""
PASSED_ON = 0.25
"""The share of its load that a soil may pass to the rest unremarked, where nothing collapses."""
ROUND_OFF = 1e-6


def _is_soil(block: ElementBlock) -> bool:
    return WEAKENING in block.accepts


def unweakened_materials(system: System) -> list[str]:
    """Those of bodies that have a strength, and keep it."""
    names = (
        group.material
        for group, block in zip(system.mesh.groups, system.elements, strict=True)
        if group.traits.fills_cell
        and not (_is_soil(block) or all(law.is_elastic for law, _ in block.batches))
    )
    return list(dict.fromkeys(names))


def soil_work(system: System, origin: Floats) -> float:
    """The virtual work of the soil's present stresses on the displacements `origin`.

    By equilibrium it stays the same for as long as the soil alone carries the same forces, however it yields.
    """
    return sum(
        float((block.forces * origin[block.dofs]).sum())
        for block in system.elements
        if _is_soil(block)
    )


def pushes(system: System, reactions: Floats) -> Floats:
    """For each load, the force with which its prescribed displacement drives the structure: work over largest motion.

    A settlement that gives way under the structure has a negative one.
    """
    places = system.places
    motion = np.where(system.held.imposed, system.held.imposed, system.held.feet)
    forces = np.zeros(len(system.model.loads))
    for index, load in enumerate(system.model.loads):
        where = ("loads", index)
        if isinstance(load, PointLoad) and load.imposed():
            nodes = np.concatenate([places.nodes_at(spot, where) for spot in load.at])
        elif isinstance(load, SpreadLoad) and load.imposed():
            nodes = places.nodes_on(load.on, where)
        else:
            continue
        names = [
            name for name in load.imposed() if name[0] == "u" and load.imposed()[name]
        ] or list(load.imposed())
        dofs = np.array(
            [
                [places.dof(node, name, where) for name in names]
                for node in np.unique(nodes).tolist()
            ]
        )
        if largest := np.linalg.norm(motion[dofs], axis=1).max():
            forces[index] = (reactions[dofs] * motion[dofs]).sum() / largest
    return np.where(np.abs(forces) > ROUND_OFF * np.abs(reactions).max(), forces, 0.0)


def relaxed_pushes(first: Floats, last: Floats, factor: float) -> Iterator[Problem]:
    for index in np.flatnonzero((first > 0) & (last < (1 - RELAXED) * first)).tolist():
        message = Message(
            "is a prescribed displacement, so its force fell from {first:.4g} to {last:.4g} "
            "as the strength was divided by {factor:.4g}. That is no factor of safety "
            "against the first force",
            first=first[index],
            last=last[index],
            factor=factor,
        )
        fix = (
            "Apply that force as a pressure or through a bearing plate. To reach a given settlement, steer that load "
            'with control = "displacement".'
        )
        yield warning_at(("loads", index), message, fix)


def passed_on(system: System, first: float, last: float, where: Address) -> Iterator[Problem]:
    """`first` and `last` are the soil's virtual work, in a stage that found no collapse."""
    if first <= 0 or last >= (1 - PASSED_ON) * first:
        return
    others = [
        system.places.address(group, 0)
        for group, block in zip(system.mesh.groups, system.elements, strict=True)
        if not _is_soil(block)
    ]
    others += [
        ("supports", index)
        for index, support in enumerate(system.model.supports)
        if support.springs
    ]
    percent = f"{100 * (1 - max(last, 0.0) / first):.0f}"
    if others:
        message = Message(
            "found no collapse, but the soil yielded and shed {percent} % of its load. What "
            "holds it is not weakened: {others}",
            percent=percent,
            others=listing(map(describe, others)),
        )
    else:
        message = Message(
            "found no collapse, but the soil yielded and shed {percent} % of its load",
            percent=percent,
        )
    fix = (
        "Give every part that can fail a strength, and use mohr-coulomb, drucker-prager or tresca for all the ground. "
        "Replace a temperature, a prestress or a settlement by its force, if that force must stay."
    )
    yield warning_at(where, message, fix, *others)
