"""The variants of a study, each as the text that a worker needs and nothing else."""

import hashlib
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from itertools import product
from numbers import Integral
from typing import Any

from plastica.core.base.errors import Address, PlasticaError, listing
from plastica.core.base.messages import Message
from plastica.core.base.units import Dimension
from plastica.core.model.editing.edits import written_with
from plastica.core.model.model import Model
from plastica.core.studies.refinement import refined
from plastica.core.studies.sampling import MOST_VARIANTS, Spread, Variation, variation

REFINEMENT = "refinement"
"""The one input of a mesh study: how many times as short as the model's its elements are."""


@cache
def version() -> str:
    return metadata.version("plastica")


@dataclass(frozen=True)
class Variant:
    number: int
    """Counted from 1."""
    inputs: Mapping[str, float]
    """In the model's units."""
    changes: Mapping[Address, Any]


@dataclass(frozen=True)
class Plan:
    model: Model
    variants: tuple[Variant, ...]
    dimensions: Mapping[str, Dimension | None]
    """Of each input."""
    is_mesh_study: bool = False

    def task(self, variant: Variant) -> str:
        """JSON, so that a worker needs no file and unpickles nothing of the user's."""
        data = self.model.written
        for where, value in variant.changes.items():
            data = written_with(data, where, value)
        return json.dumps({"version": version(), "model": data})

    def key(self, variant: Variant) -> str:
        """The same for the same model and version, whatever study it is part of."""
        return hashlib.sha256(self.task(variant).encode()).hexdigest()[:32]


def plan_study(
    model: Model,
    vary: Mapping[str, Spread] | None = None,
    samples: int | None = None,
    seed: int = 0,
    refine: Sequence[int] = (),
) -> Plan:
    """Every combination of the listed values, each with the same `samples` of the random ones."""
    if len(refine):
        if vary or samples:
            raise PlasticaError(
                "a mesh study varies nothing but the mesh.", fix="Run the two studies one by one."
            )
        return _mesh_plan(model, refine)
    if not vary:
        if model.parameters:
            known: str = Message(
                "The model has {parameters}.", parameters=listing(model.parameters)
            )
        else:
            known = "Define some under [parameters]."
        raise PlasticaError(
            "the study varies nothing.",
            fix=Message("Vary a parameter, or refine the mesh. {known}", known=known),
        )
    variations = [variation(model, name, spread) for name, spread in vary.items()]
    random, listed = (
        [each for each in variations if bool(each.distribution) is kind] for kind in (True, False)
    )
    _check_sampling(random, samples, seed)
    if (count := (samples or 1) * math.prod(len(each.numbers) for each in listed)) > MOST_VARIANTS:
        raise PlasticaError(
            Message("the study has {count} variants.", count=count),
            fix=Message("Keep it to {most_variants}, or split it.", most_variants=MOST_VARIANTS),
        )
    draws = list(zip(*(each.sample(samples or 1, seed) for each in random), strict=True)) or [()]
    variants = []
    for number, (point, draw) in enumerate(
        product(product(*(each.numbers for each in listed)), draws), 1
    ):
        values = {
            each.name: value for each, value in zip(listed + random, point + draw, strict=True)
        }
        changes: dict[Address, Any] = {
            ("parameters", each.name): each.written(values[each.name]) for each in variations
        }
        variants.append(Variant(number, {name: values[name] for name in vary}, changes))
    return Plan(model, tuple(variants), {each.name: each.dimension for each in variations})


def _check_sampling(random: list[Variation], samples: int | None, seed: int) -> None:
    if random and samples is None:
        raise PlasticaError(
            Message('"{name}" is random, but no number of samples is given.', name=random[0].name),
            fix="Give one.",
        )
    if samples is not None and not random:
        fix = "Give a parameter a distribution, such as normal(250, 20), or leave the samples out."
        raise PlasticaError("samples are asked for, but nothing is random.", fix=fix)
    if samples is not None and not (isinstance(samples, Integral) and samples > 0):
        raise PlasticaError(
            Message("there cannot be {samples} samples.", samples=samples),
            fix="Give a whole number from 1.",
        )
    if not (isinstance(seed, Integral) and seed >= 0):
        raise PlasticaError(
            Message("the seed cannot be {seed}.", seed=seed), fix="Give a whole number from 0."
        )


def _mesh_plan(model: Model, factors: Sequence[int]) -> Plan:
    if len(set(factors)) != len(factors) or not all(
        isinstance(each, Integral) and each > 0 for each in factors
    ):
        raise PlasticaError(
            "the refinements must be different whole numbers from 1.",
            fix="Give 1, 2, 4, for example.",
        )
    variants = (
        Variant(number, {REFINEMENT: factor}, refined(model, factor))
        for number, factor in enumerate(sorted(map(int, factors)), 1)
    )
    return Plan(model, tuple(variants), {REFINEMENT: None}, is_mesh_study=True)


def read_refinements(text: str) -> list[int]:
    try:
        return [int(each) for each in text.split(",")]
    except ValueError:
        raise PlasticaError(
            Message('"{text}" is not a list of refinements.', text=text), fix="Write it like 1,2,4."
        ) from None
