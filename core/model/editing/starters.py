"""New entries with sensible values, and ready-made stages. Each function is an edit or feeds one."""

from collections.abc import Mapping
from typing import Any

from plastica.core.base.declaration import Choice, Data, Declaration, Reference
from plastica.core.base.errors import Address, ModelError
from plastica.core.base.expressions import Scope
from plastica.core.base.fields import FieldSpec, Kind, fields_of
from plastica.core.materials.surfaces.frictional import DruckerPrager
from plastica.core.model.checks.completeness import size_of
from plastica.core.model.editing.draft import stem_of
from plastica.core.model.editing.edits import next_address, with_values
from plastica.core.model.editing.references import kind_of_entries as kind_of_entries
from plastica.core.model.editing.setups import collapse_rules, with_a_monitor
from plastica.core.model.model import Model
from plastica.core.model.schema.places import Components, Spots


def starter(model: Model, kind: Kind, choice: str = "", keep: Data | None = None) -> dict[str, Any]:
    """A table to start from, of the chosen sort. Whatever of `keep` still applies is carried over."""
    chooser = kind.mark(Choice)
    written = {}
    declaration: type[Declaration] = kind.base
    if chooser:
        choice = choice or next(iter(chooser.kinds))
        declaration = chooser.kinds[choice]
        written = {chooser.tag: choice} if chooser.tag else {}
    old = fields_of(kind.declaration(keep) or declaration) if keep else {}
    for key, spec in fields_of(declaration).items():
        carries = keep and key in keep and key in old and _means_the_same(old[key], spec)
        if (
            key not in written
            and (value := keep[key] if keep and carries else _example(model, spec)) is not None
        ):
            written[key] = value
    if declaration is DruckerPrager and (keep or {}).get("type") != written["type"]:
        # Its default is kept for the files that rely on it, and suits few models.
        in_plane_stress = any(body.is_plane_stress for body in model.continua.values())
        written["fit"] = DruckerPrager.suited_fit(model.space == "plane" and not in_plane_stress)
    return written


def _means_the_same(old: FieldSpec, new: FieldSpec) -> bool:
    """A steel's `E` must not override what a concrete works out for itself, nor Rankine's `ft` clash with `c`."""
    return old.kind == new.kind and (
        new.required or (not old.required and old.default == new.default)
    )


def _example(model: Model, spec: FieldSpec) -> Any:
    kind = spec.kind
    if spec.required and (reference := kind.mark(Reference)):
        return next(reversed(list(getattr(model, reference.table))), None)
    if spec.key == "at" and kind.mark(Spots):
        held = {spot for support in model.supports for spot in support.at or ()}
        return next(
            (name for name in model.points if name not in held), next(iter(model.points), None)
        )
    if spec.key == "on" and spec.required:
        return next(iter(model.members), None)
    if spec.required and spec.example is None and kind.is_nested:
        return starter(model, kind)
    if spec.required and spec.example is None and kind.base is tuple and kind.items[0].is_nested:
        return [starter(model, kind.items[0])]
    per_axis = kind.mark(Components) or spec.key == "cells"
    if per_axis and spec.example:
        example = spec.example[: model.dimensions]
    else:
        example = spec.example
    return example if model.units else _without_units(example)


def _without_units(example: Any) -> Any:
    """A model that names no units cannot read "210 GPa", so it gets the figure in N and mm."""
    if isinstance(example, dict):
        return {key: _without_units(item) for key, item in example.items()}
    if isinstance(example, list):
        return [_without_units(item) for item in example]
    is_quantity = isinstance(example, str) and example.lstrip("-")[:1].isdigit()
    if is_quantity:
        return Scope(("N", "mm")).magnitude(example, None)
    return example


def new_entry(model: Model, table: str) -> tuple[Address, Any]:
    """A free address in a table, and a starter for it, which may still need values that only the user knows."""
    if table in ("ties", "diaphragms", "masses", "monitors", "equations") and len(model.points) < 2:
        raise ModelError(
            "there are not enough points for that yet.", fix="Draw the structure first."
        )
    plain: dict[str, Any] = {"parameters": 1, "combinations": dict(model.factors(None))}
    entry = plain[table] if table in plain else starter(model, kind_of_entries(table))
    if table == "ties":
        entry["at"] = list(model.points)[-2:]
    if table == "diaphragms":
        entry = {
            "on": {"xyz"[model.dimensions - 1]: max(each[-1] for each in model.points.values())}
        }
    if table == "equations":
        pairs = zip(list(model.points)[-2:], (1, -1), strict=True)
        entry = {"terms": [{"at": name, "dof": "ux", "factor": factor} for name, factor in pairs]}
    return next_address(model, table, stem_of(table)), entry


def add_entry(model: Model, table: str) -> tuple[Model, Address]:
    """Add a starter to a table, with the material or section that it needs. Whatever lacks one is given it."""
    needs = {"sections": "materials", "lattices": "sections", "solids": "materials"}.get(table)
    if needs and not getattr(model, needs):
        model, _ = add_entry(model, needs)
    where, entry = new_entry(model, table)
    values = {where: entry}
    if table == "sections":
        values |= {
            ("members", name, "section"): where[1]
            for name, each in model.members.items()
            if not each.section
        }
    if table == "materials":
        values |= {
            ("regions", name, "material"): where[1]
            for name, each in model.regions.items()
            if not each.material
        }
        values |= {
            ("solids", name, "material"): where[1]
            for name in model.solids
            if not model.material_of(name)
        }
        parts = model.mesh.parts if model.mesh else {}
        values |= {
            ("mesh", "parts", name, "material"): where[1]
            for name, each in parts.items()
            if not each.material
        }
    return with_values(model, values), where


def push_to_collapse(model: Model) -> Model:
    """Make the last loaded stage follow the path until the load drops or the structure has clearly given way."""
    loaded = [i for i, each in enumerate(model.stages) if each.leaves_loads_on]
    index = loaded[-1] if loaded else len(model.stages)
    if loaded and model.stages[index].pushes_to_collapse:
        return model
    return with_a_monitor(_with_auto_stage(model, index, {"stop": collapse_rules(model)}))


def follow_branch(model: Model, index: int, branch: int) -> Model:
    """Make a stage leave its path at one of its bifurcations."""
    if model.stages and model.stages[index].follows_path:
        return with_values(model, {("stages", index, "branch"): branch})
    stop = {"drop": 0.5, "displacement": float(f"{size_of(model) / 4:.2g}")}
    return _with_auto_stage(model, index, {"branch": branch, "stop": stop})


def _with_auto_stage(model: Model, index: int, settings: Mapping[str, Any]) -> Model:
    old = model.written["stages"][index] if index < len(model.stages) else {}
    loads = {"loads": old["loads"]} if "loads" in old else {}
    return with_values(model, {("stages", index): {**loads, "control": "auto", **settings}})
