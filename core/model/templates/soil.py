"""Templates of Mohr-Coulomb soil in plane strain, on meshes that are graded towards where it fails."""

from pydantic import Field

from plastica.core.base.angles import Degrees
from plastica.core.base.declaration import Count, Length, Number, Stress, UnitWeight
from plastica.core.model.editing.restating import tidy
from plastica.core.model.templates.common import Tables, Template


class _Soil(Template):
    E: Stress = Field(50_000.0, gt=0, description="Young's modulus")
    nu: Number = Field(0.3, ge=0, lt=0.5, description="Poisson's ratio")
    c: Stress = Field(20.0, gt=0, description="Cohesion")
    phi: Degrees = Field(20.0, ge=0, lt=60, description="Angle of friction")
    fineness: Count = Field(
        2, ge=1, le=12, description="A factor on the number of elements each way"
    )

    def _soil(self, **more: float) -> Tables:
        return {
            "soil": {
                "type": "mohr-coulomb",
                "E": self.E,
                "nu": self.nu,
                "c": self.c,
                "phi": self.phi,
                **more,
            }
        }

    def _block(
        self, corners: str, divisions: tuple[int, int], grading: tuple[float, float]
    ) -> Tables:
        mesh = {"divisions": [self.fineness * count for count in divisions], "grading": grading}
        return {
            "boundary": corners.split(),
            "material": "soil",
            "behaviour": "plane-strain",
            **mesh,
        }


def _walls(left: float, right: float) -> list[Tables]:
    return [{"on": {"x": x}, "fix": ["ux"]} for x in (left, right)]


class Footing(_Soil):
    """Half of a smooth rigid strip footing, pushed into weightless soil. The force is on the half."""

    title = "Strip footing"
    width: Length = Field(2.0, gt=0, description="Of the whole footing")
    settlement: Length = Field(0.06, gt=0, description="How far it is pushed down")

    def tables(self) -> Tables:
        half = self.width / 2
        reach = tidy(self.width * (5 if self.phi <= 25 else 20))
        below = {"A": [0, -reach], "B": [half, -reach], "C": [reach, -reach]}
        return {
            "materials": self._soil(),
            "points": {**below, "D": [reach, 0], "edge": [half, 0], "centre": [0, 0]},
            "regions": {
                "under": self._block("edge centre A B", (3, 6), (20, 100)),
                "beside": self._block("edge D C B", (6, 6), (100, 100)),
            },
            "supports": [*_walls(0, reach), {"on": {"y": -reach}, "fix": ["uy"]}],
            "loads": [{"on": ["edge", "centre"], "uy": -self.settlement}],
            "stages": [{"control": "load", "steps": 20}],
            "monitors": {
                "settlement": {"at": "centre", "quantity": "uy"},
                "force": {"on": ["edge", "centre"], "quantity": "reaction.fy"},
            },
        }


class Slope(_Soil):
    """A bank under its own weight. Its strength is reduced until it slides, which gives its factor of safety."""

    title = "Slope"
    height: Length = Field(10.0, gt=0, description="From the toe to the crest")
    run: Length = Field(15.0, ge=0, description="Horizontal distance from the toe to the crest")
    unit_weight: UnitWeight = Field(20.0, gt=0, description="Weight per volume")

    def tables(self) -> Tables:
        top = self.height
        front = tidy(-1.5 * self.height)
        middle = tidy(self.run + top / 2)
        back = tidy(self.run + 2.5 * top)
        level = {"toe": [0, 0], "A": [front, 0], "B": [middle, 0], "C": [back, 0]}
        base = {"F": [front, -top], "G": [0, -top], "H": [middle, -top], "I": [back, -top]}
        return {
            "materials": self._soil(unit_weight=self.unit_weight),
            "points": {
                **level,
                "crest": [self.run, top],
                "D": [middle, top],
                "E": [back, top],
                **base,
            },
            "regions": {
                "bank": self._block("toe B D crest", (5, 5), (3, 3)),
                "behind": self._block("B C E D", (2, 5), (3, 3)),
                "front": self._block("toe A F G", (3, 3), (10, 10)),
                "below": self._block("toe B H G", (5, 3), (3, 10)),
                "back": self._block("B C I H", (2, 3), (3, 10)),
            },
            "supports": [*_walls(front, back), {"on": {"y": -top}, "fix": ["ux", "uy"]}],
            "loads": [{"self_weight": 1}],
            "stages": [{"steps": 2}, {"control": "strength-reduction"}],
            "monitors": {"settlement": {"at": "crest", "quantity": "uy"}},
        }
