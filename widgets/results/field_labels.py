"""The names of fields and diagrams, in the user's language."""

from plastica.core.meshing.mesh import Mesh
from plastica.core.model.model import Model
from plastica.core.model.schema.monitors import SECTION_FORCES
from plastica.core.results.figures.look import DIAGRAM
from plastica.core.results.queries.fields import available_fields
from plastica.widgets.language import tr, tr_message


def offered_fields(model: Model, mesh: Mesh) -> dict[str, str]:
    """The label of each field and diagram that a run has."""
    labels = {name: tr_message(field.label) for name, field in available_fields(mesh).items()}
    forces = [name for name in SECTION_FORCES if name in labels and model.all_members]
    return labels | {DIAGRAM + name: tr("Diagram of {force}", force=name) for name in forces}
