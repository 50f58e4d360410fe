"""A few fibres of many sections, replayed from the stored strains."""

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.model.model import Model
from plastica.core.results.store.reader import Store
from plastica.core.sections.fibres.fibre_sections import Batch, FibreSections
from plastica.core.sections.fibres.fibres import Fibres

FIBRE_STRAINS = [0, 5, 4]
"""Among a section's six strains, those that its fibres feel, in their order."""


class ChosenFibres:
    """The fibres nearest to some places of a section, at many integration points, carried from step to step."""

    def __init__(
        self, model: Model, section: str, material: str, places: Floats, bands: Floats
    ) -> None:
        self.law = model.materials[material]
        self.name = material
        self.bands = bands
        self.index: Ints = np.arange(len(places))
        self.fibres = Fibres.at(places[:, 0], places[:, 1], np.ones(len(places)))
        if (
            not self.law.is_elastic
        ):  # an elastic part has only stand-in fibres, and is exact anywhere
            batches = FibreSections(model.sections[section], model.materials, 3).batches
            every = next(each.fibres for each in batches if each.name == material)
            nearest = np.hypot(places[:, :1] - every.y, places[:, 1:] - every.z).argmin(axis=1)
            chosen, self.index = np.unique(nearest, return_inverse=True)
            self.fibres = Fibres(*(each[chosen] for each in vars(every).values()))
        self.restart()

    def restart(self) -> None:
        self.batch = Batch(self.name, self.law, self.fibres, 3, self.bands.size)
        self.law.regularise(self.batch.points, np.repeat(self.bands, self.fibres.y.size))

    def advance(self, strains: Floats, heat: Floats | None, time_step: float) -> None:
        self.batch.points.time_step = time_step
        self.batch.respond(strains, heat)
        self.batch.points.commit()

    def at_places(self, values: Floats) -> Floats:
        """(sections, places)"""
        return values.reshape(self.batch.shape)[:, self.index]


def fibre_strains(store: Store, step: int, number: int) -> tuple[Floats, Floats | None]:
    """(sections, 3): a group's axial strains and curvatures, and any temperatures laid out like them."""
    strains = store.array(step, f"state/{number}/section-strains").reshape(-1, 6)[:, FIBRE_STRAINS]
    if (heat := store.arrays(step, f"state/{number}/heat").get("")) is None:
        return strains, None
    return strains, np.pad(heat.reshape(len(strains), -1), ((0, 0), (0, 3 - heat.shape[-1])))
