"""Undo, redo and saving, over a long run of random edits."""

import random
from collections import Counter
from functools import partial

import numpy as np
import pytest
from models import shipped

import plastica
from plastica.app.session.document import Document
from plastica.core.base.errors import ModelError
from plastica.core.model.editing import (
    drawing,
    edits,
    operations,
    selections,
    setups,
    starters,
    transforms,
)
from plastica.core.model.editing.restating import in_units
from plastica.core.model.editing.transforms import Motion
from plastica.core.model.io.writing import to_text
from plastica.core.verification.examples import example

MOST_MEMBERS = 12


def random_edit(dice, model):
    """One of the edits behind the tools, the dialogs and the forms, on whatever the dice pick."""
    scale = {"m": 1, "cm": 100, "mm": 1000}[model.units.length]

    def place():
        return tuple(scale * float(dice.randrange(6)) for _ in range(model.dimensions))

    def some(*tables):
        every = [where for table in tables for where in selections.entries_of(model, table)]
        return dice.sample(every, min(len(every), dice.randint(1, 3)))

    shapes, members = some("members", "points"), some("members")
    spot = {"at": dice.choice(list(model.points))} if model.points else {"at": list(place())}
    named = some("points", "members", "sections", "materials", "monitors", "parameters")[0]
    shift, doomed = (
        Motion.translation(place()),
        some("members", "points", "supports", "loads", "monitors", "stages"),
    )
    choices = {
        "member": partial(
            drawing.add_member, start=place(), end=place(), joins=dice.random() < 0.8
        ),
        "point": partial(drawing.add_point, position=place()),
        "support": partial(drawing.add_support, place=spot),
        "load": partial(drawing.add_load, place=spot, case=dice.choice(["", "wind"])),
        "monitor": partial(drawing.add_monitor, place=spot),
        "entry": partial(
            starters.add_entry, table=dice.choice(["materials", "sections", "parameters", "masses"])
        ),
        "rename": partial(
            edits.rename,
            table=named[0],
            old=named[1],
            new=dice.choice(['a "b"', "é.1", "k", "7", "#"]),
        ),
        "delete": partial(edits.delete, addresses=doomed),
        "move": partial(transforms.move, addresses=shapes, motion=shift),
        "turn": partial(
            transforms.move, addresses=shapes, motion=Motion.rotation(place(), 2, dice.random())
        ),
        "copy": partial(transforms.copy, addresses=shapes, motions=[shift], attached=True),
        "mirror": partial(
            transforms.copy, addresses=shapes, motions=[Motion.reflection(place(), np.eye(3)[0])]
        ),
        "extrude": partial(transforms.sweep, addresses=shapes, motions=[shift]),
        "paste": lambda model: transforms.paste(model, transforms.extract(model, shapes), shift),
        "divide": partial(operations.Divide().applied_to, selection=members),
        "units": partial(
            in_units, force=dice.choice(["N", "kN"]), length=dice.choice(["m", "cm", "mm"])
        ),
        "analysis": dice.choice(
            [setups.Linear(), setups.Buckling(), setups.PushToCollapse()]
        ).applied_to,
    }
    for _, name in members[:1]:
        choices["hinge"] = partial(
            drawing.toggle_hinge, name=name, end=dice.choice(["start", "end"])
        )
        choices["spread"] = partial(drawing.add_load, place={"on": name})
        choices["form"] = partial(
            edits.with_values, values={(*at, "divisions"): dice.randint(1, 9) for at in members}
        )
    if (
        len(model.members) > MOST_MEMBERS
        or sum(map(len, (model.points, model.loads, model.monitors))) > 30
    ):
        return "delete", choices["delete"]
    return dice.choice(list(choices.items()))


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("vogel-portal", 60),
        pytest.param("vogel-portal", 500, marks=pytest.mark.slow),
        ("two-storey-space", 60),
    ],
)
def test_random_edits_are_undone_redone_and_saved_without_loss(tmp_path, name, count):
    dice, document, path = random.Random(8), Document(), tmp_path / "model.toml"
    document.open(plastica.load(example(name).path), name)
    states = [document.model]
    while len(states) <= count:
        try:
            document.apply(*random_edit(dice, document.model))
        except ModelError:
            assert document.model is states[-1]
        if document.model is not states[-1]:
            states.append(document.model)
            document.save(path)
            reopened = plastica.load(path)
            assert reopened.to_dict() == document.model.to_dict(), document.done[-1][0]
            assert dict(reopened) == dict(
                document.model
            )  # as validated: an edit reads only what it changed
            assert to_text(reopened) == path.read_text("utf-8")
    assert len(Counter(label for label, _ in document.done)) >= (20 if count == 500 else 10)

    for state in states[-2::-1]:
        document.undo()
        assert document.model == state
    assert document.model.to_dict() == shipped(name)  # nothing was changed in place
    assert to_text(document.model) == example(name).text
    for state in states[1:]:
        document.redo()
        assert document.model == state
    assert document.model == plastica.load(path)
