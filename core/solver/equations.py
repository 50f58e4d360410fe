"""The model's equations, as coefficients on degrees of freedom."""

from collections import defaultdict
from collections.abc import Iterator

from plastica.core.base.errors import ModelError, problem_at
from plastica.core.meshing.places import Places


def equation_terms(places: Places) -> Iterator[dict[int, float]]:
    """Each is scaled to a largest coefficient of one, since the restraints' rank is judged on that scale."""
    for index, equation in enumerate(places.model.equations):
        where, terms = ("equations", index), defaultdict[int, float](float)
        for term in equation.terms:
            terms[places.dof(places.node(term.at[0], where), term.dof, where)] += term.factor
        if not (largest := max(map(abs, terms.values()))):
            raise ModelError(problem_at(where, "has factors that are all zero, or that cancel", "Correct the terms."))
        yield {dof: factor / largest for dof, factor in terms.items()}
