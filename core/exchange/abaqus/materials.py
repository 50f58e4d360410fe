"""A deck's materials."""

from itertools import pairwise
from typing import Any

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.messages import Message
from plastica.core.exchange.abaqus.cards import Card, key_of
from plastica.core.exchange.draft import Draft

PROPERTIES = ("ELASTIC", "DENSITY", "PLASTIC", "CYCLICHARDENING")


def read_materials(draft: Draft, cards: list[Card], is_abaqus: bool) -> dict[str, str]:
    """Returns each material's name by its key."""
    found: dict[str, dict[str, Card]] = {}
    current: dict[str, Card] | None = None
    for card in cards:
        if card.keyword == "MATERIAL":
            card.takes("NAME")
            if (
                found.setdefault(key_of(card.required("NAME")), current := {"MATERIAL": card})
                is not current
            ):
                raise card.refusal(
                    Message('"{NAME}" is given twice', NAME=card.parameters["NAME"]), "Rename one."
                )
        elif card.keyword in PROPERTIES and (
            current is None or current.setdefault(card.keyword, card) is not card
        ):
            raise card.refusal(
                "belongs to no *MATERIAL, or is given twice in one", "Put a *MATERIAL above it."
            )
    names = {key: each["MATERIAL"].parameters["NAME"] for key, each in found.items()}
    for key, each in found.items():
        draft.table("materials")[names[key]] = _material(each, is_abaqus)
        draft.lines["materials", names[key]] = each["MATERIAL"].path, each["MATERIAL"].number
    return names


def _material(cards: dict[str, Card], is_abaqus: bool) -> dict[str, Any]:
    if not (elastic := cards.get("ELASTIC")):
        raise cards["MATERIAL"].refusal("has no *ELASTIC", "Add its modulus and Poisson's ratio.")
    elastic.takes("TYPE")
    elastic.choice("TYPE", "ISO", "ISOTROPIC")
    line = elastic.only_line().at_most(3)
    if line.text(1) == "0" and line.text(2).isdecimal() and line.real(2):
        message = Message(
            "this could be a Poisson's ratio of 0.{text}, or of 0 at a temperature of {text}",
            text=line.text(2),
        )
        raise line.refusal(message, "Write a decimal point, not a comma.")
    material: dict[str, Any] = {"type": "elastic", "E": line.real(0), "nu": line.real(1, 0.0)}
    if density := cards.get("DENSITY"):
        density.takes()
        if "." not in (line := density.only_line().at_most(2)).text(0) and line.real(1, 0.0):
            raise line.refusal(
                "this could be one number, or a density at a temperature", "Write a decimal point."
            )
        material["density"] = line.real(0)
    if plastic := cards.get("PLASTIC"):
        material |= {
            "type": "von-mises",
            **_plasticity(plastic, cards.get("CYCLICHARDENING"), is_abaqus),
        }
    elif cyclic := cards.get("CYCLICHARDENING"):
        raise cyclic.refusal("has no *PLASTIC, HARDENING=COMBINED", "Add it.")
    return material


def _plasticity(plastic: Card, cyclic: Card | None, is_abaqus: bool) -> dict[str, Any]:
    plastic.takes("HARDENING")
    rule = plastic.choice("HARDENING", "ISOTROPIC", "KINEMATIC", "COMBINED")
    if cyclic and rule != "COMBINED":
        raise cyclic.refusal("needs *PLASTIC, HARDENING=COMBINED", "Add that parameter.")
    if is_abaqus and rule == "COMBINED":
        message = "with HARDENING=COMBINED is in Abaqus a fit of nonlinear back stresses, which is not supported"
        raise plastic.refusal(message, "Use ISOTROPIC or KINEMATIC.")
    strain, stress = _curve(plastic)
    fy = float(stress[0])
    kinematic = float(rule != "ISOTROPIC")
    if (
        is_abaqus and rule == "KINEMATIC" and strain.size > 1
    ):  # there the line goes on beyond its second point
        if strain.size > 2:
            raise plastic.refusal(
                "with HARDENING=KINEMATIC takes two points in Abaqus", "Remove the others."
            )
        return {
            "fy": fy,
            "hardening": {
                "law": "linear",
                "H": float((stress[1] - fy) / strain[1]),
                "kinematic": 1,
            },
        }
    if cyclic:
        cyclic.takes()
        own, size = _curve(cyclic)
        both = np.union1d(strain, own)
        shift = np.interp(both, strain, stress - fy)
        growth = np.interp(both, own, size - size[0])
        fy = float(size[0])
        strain = both
        stress = size[0] + shift + growth
        kinematic = float(shift[-1] / (stress[-1] - fy)) if stress[-1] != fy else 0.0
        if not np.allclose(shift, kinematic * (shift + growth), rtol=0, atol=1e-5 * abs(fy)):
            message = "rises in another shape than *PLASTIC; only a fixed share of kinematic hardening is supported"
            raise cyclic.refusal(message, "Make one curve's rise a multiple of the other's.")
    points = np.column_stack([strain, stress])[1:].tolist()
    return {"fy": fy} | (
        {"hardening": {"law": "table", "points": points, "kinematic": kinematic}} if points else {}
    )


def _curve(card: Card) -> tuple[Floats, Floats]:
    lines = [line.at_most(3) for line in card.lines()]
    if not lines or lines[0].real(1, 0.0):
        fix = "Start with the yield stress at a plastic strain of 0, and write decimal points."
        raise card.refusal("does not start at no plastic strain", fix)
    for before, line in pairwise(lines):
        if line.real(2, 0.0) != before.real(2, 0.0):
            raise line.refusal(
                "the curve changes with temperature, which is not supported", "Give one curve."
            )
        if line.real(1) <= before.real(1, 0.0):
            raise line.refusal(
                "the plastic strain does not rise", "List the points in rising order."
            )
    return np.array([line.real(1, 0.0) for line in lines]), np.array(
        [line.real(0) for line in lines]
    )
