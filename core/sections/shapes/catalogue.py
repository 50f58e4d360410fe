"""Rolled I and H profiles by name. The tables hold dimensions alone; every property is computed."""

import csv
import re
from functools import cache
from importlib.resources import files
from typing import Any, Literal

from pydantic import Field, PrivateAttr, ValidationInfo, model_validator

from plastica.core.base.arrays import Floats
from plastica.core.base.declaration import Context
from plastica.core.base.errors import suggestion
from plastica.core.base.expressions import InvalidError
from plastica.core.base.messages import Message
from plastica.core.sections.fibres.patches import Patch
from plastica.core.sections.section import Materials, Parts, Section
from plastica.core.sections.shapes.i_section import ISection, Residual


@cache
def profiles() -> dict[str, dict[str, str]]:
    """The dimensions of each profile, with their unit."""
    found = {}
    for table, unit in (("european", "mm"), ("aisc", "in")):
        lines = (
            (files("plastica.resources") / "profiles" / f"{table}.csv")
            .read_text("utf-8")
            .splitlines()
        )
        for row in csv.DictReader(line for line in lines if not line.startswith("#")):
            name = row.pop("name")
            found[name] = {key: f"{value} {unit}" for key, value in row.items()}
    return found


def _plain(name: str) -> str:
    return re.sub(
        r"^HE(\d+)([ABM])$", r"HE\2\1", re.sub(r"[\s-]", "", name.upper()).replace("×", "X")
    )


class Catalogue(Section):
    """A rolled profile: IPE, HEA, HEB, HEM, or an AISC W shape."""

    type: Literal["catalogue"] = "catalogue"
    name: str = Field(description='Such as "IPE 300" or "W12x26"', examples=["IPE 300"])
    residual: Residual = Field(None, description="Pattern of residual stress")

    _shape: ISection = PrivateAttr()

    @model_validator(mode="after")
    def _look_up(self, info: ValidationInfo) -> Any:
        dimensions = next(
            (each for name, each in profiles().items() if _plain(name) == _plain(self.name)), None
        )
        if dimensions is None:
            raise InvalidError(
                Message('there is no profile "{name}"', name=self.name),
                suggestion(self.name, profiles()),
                "name",
            )
        context = Context.of(info)
        sizes = {key: context.scope.magnitude(value, None) for key, value in dimensions.items()}
        own = {
            key: getattr(self, key)
            for key in ("material", "residual", "residual_zones", "refinement")
        }
        self._shape = ISection.model_validate(own | sizes)
        return self

    def patches(self) -> list[Patch]:
        return self._shape.patches()

    def check(self, materials: Materials) -> None:
        self._shape.check(materials)

    def coarse_patches(self) -> list[Patch]:
        return self._shape.coarse_patches()

    def shear_strengths(self, materials: Materials) -> Floats:
        return self._shape.shear_strengths(materials)

    def residual_at(self, y: Floats, z: Floats, materials: Materials) -> Floats:
        return self._shape.residual_at(y, z, materials)

    def body(self, materials: Materials) -> Parts:
        return self._shape.body(materials)
