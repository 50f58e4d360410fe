"""In a beam, initial forces add to those of the fibres, as a tendon's would. They use none of the fibres' strength."""

from collections.abc import Iterator

from plastica.core.base.errors import warning_at
from plastica.core.base.messages import Message
from plastica.core.model.checks.completeness import COINCIDENT
from plastica.core.model.schema.loads import InitialForces
from plastica.core.results.assumptions.contract import Finding
from plastica.core.results.assumptions.frames.members import Members, member_check


@member_check
def initial_forces(members: Members) -> Iterator[Finding]:
    model = members.model
    loads = {
        index: load for index, load in enumerate(model.loads) if isinstance(load, InitialForces)
    }
    if not (loads and members.evidence.states):
        return
    is_steel = (
        members.of_sections(lambda each: not each.is_concrete, members.is_fibre_beam, 0.0)[:, 0] > 0
    )
    yielded = members.worst_first(
        1.0 * is_steel * members.has_yielded(members.evidence.states[-1].step), 0
    )
    tolerance = COINCIDENT * members.evidence.mesh.size
    for index, load in loads.items():
        if names := [name for name in model.members_on(load.on, tolerance) if name in yielded]:
            message = Message(
                'gives initial forces to "{name}", which has yielded. They add to its '
                "strength as a tendon would, so its capacity is off by their size if they "
                "stand for a lack of fit",
                name=names[0],
            )
            fix = "For a lack of fit, use a temperature that gives the same free strain."
            yield warning_at(("loads", index), message, fix, *members.culprits(names))
