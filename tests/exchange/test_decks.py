"""Abaqus and CalculiX decks. The sample is a bar 2.5 long, of unit area, with E = 210,000, pulled by 84."""

import re

import numpy as np
import pytest
from samples import DECK, saved

import plastica
from plastica.core.exchange.draft import import_notes

MODEL_PART = DECK[: DECK.index("*STEP")]
STRETCH = 84 * 2.5 / 2.1e5


@pytest.fixture
def read(tmp_path):
    return lambda text: plastica.import_model(saved(tmp_path, "deck.inp", text))


def step(*lines, options=""):
    return "\n".join([f"*STEP{options}", "*STATIC", *lines, "*END STEP\n"])


def at_the_ends(results, quantity="ux", at="17"):
    assert results.status == "completed"
    return results.history(quantity, at=at)[np.flatnonzero(np.diff(results.stage, append=0))]


def test_numbers_and_names_survive_a_save_and_a_run(read, tmp_path):
    plastica.save(model := read(DECK), tmp_path / "a.toml")
    assert plastica.load(tmp_path / "a.toml") == model
    assert model.written["supports"][0] == {"at": "Left", "fix": ["ux"]}
    assert model.written["loads"] == [{"case": "step-1", "on": "End", "pressure": -84}]
    results = plastica.solve(model)
    assert at_the_ends(results) == pytest.approx([STRETCH])
    assert at_the_ends(results, "reaction.fx", "Left") == pytest.approx([-84])


def test_loads_add_within_a_step_replace_between_steps_and_go_with_op_new(read):
    steps = step("*CLOAD", "Right, 1, 10.", "*CLOAD", "right, 1, 11.")
    steps += (
        step("*CLOAD", "Right, 1, 42.")
        + step("*DLOAD", "7, P4, -84.")
        + step()
        + step("*CLOAD, OP=NEW")
    )
    assert at_the_ends(plastica.solve(read(MODEL_PART + steps))) == pytest.approx(
        STRETCH * np.array([1, 2, 3, 3, 1])
    )


def test_restraints_come_and_go(read, tmp_path):
    steps = step("*CLOAD", "Right, 1, 21.") + step("*BOUNDARY, FIXED", "Right, 1", "*CLOAD, OP=NEW")
    steps += step("*BOUNDARY", "Right, 1, 1, 0.004") + step("*BOUNDARY", "Right, 1, 1, 0.003")
    steps += step("*BOUNDARY, OP=NEW", "Left, 1", "1, 2, 3", "4, 3", "*CLOAD", "Right, 1, -21.")
    steps += step("*BOUNDARY", "Right, 1")
    model, expected = read(MODEL_PART + steps), [STRETCH, STRETCH, 0.004, 0.003, -STRETCH, 0]
    results = plastica.solve(model)
    assert at_the_ends(results) == pytest.approx(expected, abs=1e-12)
    assert at_the_ends(results, "reaction.fx", "Right") == pytest.approx(
        [0, 84, 336, 252, 0, 84], abs=1e-6
    )
    seen, out = [], tmp_path / "a.results"
    plastica.solve(
        model,
        out=out,
        observers=[seen.append],
        cancelled=lambda: getattr(seen[-1] if seen else 0, "step", 0) == 5,
    )
    assert at_the_ends(plastica.solve(model, out=out, resume=True)) == pytest.approx(
        expected, abs=1e-12
    )


def test_a_support_that_lets_go_of_a_mechanism_is_refused(read):
    with pytest.raises(plastica.ModelError, match="in stage 2, the structure is a mechanism"):
        plastica.solve(read(DECK + step("*BOUNDARY, OP=NEW", "Left, 1")))


def test_equations_share_a_load(read):
    equations = "*EQUATION\n" + "".join(f"2\n{node}, 1, 2.,\n17, 1, -2.\n" for node in (2, 3, 16))
    results = plastica.solve(read(MODEL_PART + equations + step("*CLOAD", "2, 1, 84.")))
    assert at_the_ends(results) == pytest.approx([STRETCH])


def test_gravity_acts_in_any_direction(read):
    deck = MODEL_PART.replace("*SOLID", "*DENSITY\n3.\n*SOLID") + step(
        "*DLOAD", "Body, GRAV, 10., 2., 0., 0."
    )
    results = plastica.solve(read(deck + step("*DLOAD", "Body, GRAV, 20., 1., 0., 0.")))
    assert at_the_ends(results, "reaction.fx", "Left") == pytest.approx([-75, -150])


@pytest.mark.parametrize(
    ("cards", "reversed_stress"),
    [
        ("*PLASTIC\n100., 0.\n1100., 1.", -130),
        ("*PLASTIC, HARDENING=KINEMATIC\n100., 0.\n1100., 1.", -90),
        (
            "*PLASTIC, HARDENING=COMBINED\n100., 0.\n350., 1.\n*CYCLIC HARDENING\n100., 0.\n850., 1.",
            -120,
        ),
    ],
)
def test_each_hardening_rule(read, cards, reversed_stress):
    """A plastic strain of 0.01 raises the stress to 110; the reverse flow at each of these stresses is 0.02 or 0.01."""
    strain = {-130: -0.01, -90: 0.01, -120: -0.005}[reversed_stress] + reversed_stress / 2.1e5
    pushes = step("*BOUNDARY", f"Right, 1, 1, {2.5 * (0.01 + 110 / 2.1e5)!r}")
    pushes += step("*BOUNDARY", f"Right, 1, 1, {2.5 * strain!r}")
    results = plastica.solve(read(MODEL_PART.replace("*SOLID", cards + "\n*SOLID") + pushes))
    assert at_the_ends(results, "reaction.fx", "Right") == pytest.approx(
        [110, reversed_stress], rel=1e-6
    )


def test_sets_of_sets_ranges_and_included_files(read, tmp_path):
    (tmp_path / "parts").mkdir()
    nodes = DECK[DECK.index("1, 0.0") : DECK.index("*ELEMENT")]
    saved(tmp_path / "parts", "Nodes.inp", nodes)
    sets = "*NSET, NSET=Low, GENERATE\n2, 3\n*NSET, NSET=High, GENERATE\n16, 17, 1\n*NSET, NSET=Right\nLow, HIGH"
    deck = DECK.replace(nodes, "*INCLUDE, INPUT=parts\\nodes.INP\n").replace(
        "*NSET, NSET=Right\n2, 3, 16, 17", sets
    )
    assert read(deck).written["mesh"]["node_sets"]["Right"] == [2, 3, 16, 17]
    saved(tmp_path / "parts", "Nodes.inp", nodes.replace("1.0, 1.0", "1.0, one"))
    with pytest.raises(plastica.ModelError, match=r'Nodes.inp:7: "one" is not a number'):
        read(deck)


def test_one_part_with_one_instance_as_cae_writes_it(read):
    mesh = DECK[DECK.index("*NODE") : DECK.index("*NSET")]
    deck = f"""*Heading
*Preprint, echo=NO, model=NO
*Part, name=Bar
{mesh}*Nset, nset=Set-1, generate
1, 18, 1
*Solid Section, elset=Body, material=Steel
,
*End Part
*Assembly, name=Assembly
*Instance, name=Bar-1, part=Bar
 1., 0., 0.
 1., 0., 0., 1., 0., 1., 90.
*End Instance
*Nset, nset=Set-1, instance=Bar-1
1, 4, 15, 18
*Elset, elset=_Surf-1_S4, internal, instance=Bar-1
7,
*Surface, type=ELEMENT, name=Surf-1
_Surf-1_S4, S4
*End Assembly
*Material, name=Steel
*Elastic
210000., 0.25
*Boundary
Set-1, YSYMM
Bar-1.1, PINNED
Bar-1.4, 3, 3
*Step, name=Pull, nlgeom=NO
*Static
1., 1., 1e-05, 1.
*Dsload
Surf-1, P, -84.
*Restart, write, frequency=0
*Output, field, variable=PRESELECT
*End Step
"""
    model = read(deck)
    assert set(model.mesh.node_sets) == {"All", "Bar-1.Set-1", "Set-1"}
    assert model.mesh.coordinates[1] == pytest.approx([1, 2.5, 0])
    assert next(iter(model.mesh.parts.values())).integration == "b-bar"
    assert at_the_ends(plastica.solve(model), "uy") == pytest.approx([STRETCH])
    with pytest.raises(plastica.ModelError, match="only one part with one instance"):
        read(
            deck.replace(
                "*End Assembly", "*Instance, name=Bar-2, part=Bar\n*End Instance\n*End Assembly"
            )
        )


def test_bars_become_members_and_keep_their_sets(read):
    deck = """*NODE
1, 0., 0., 0.
2, 3., 0., 4.
3, 6., 0., 0.
*NSET, NSET=Feet
1, 3
*ELEMENT, TYPE=T3D2, ELSET=Bars
1, 1, 2
2, 2, 3
*MATERIAL, NAME=M
*ELASTIC
1000., .3
*SOLID SECTION, ELSET=Bars, MATERIAL=M
2.
*BOUNDARY
Feet, 1, 3
2, 2
"""
    results = plastica.solve(read(deck + step("*CLOAD", "2, 3, -16.")))
    assert at_the_ends(results, "uz", "2") == pytest.approx([-10 * 5 / 2000 / 0.8])
    assert at_the_ends(results, "reaction.fz", "Feet") == pytest.approx([16])


def test_steps_of_modes_and_nlgeom_become_stages(read):
    modes = "*STEP, PERTURBATION\n*BUCKLE\n4\n*CLOAD\nRight, 1, -1.\n*END STEP\n"
    modes += "*STEP, PERTURBATION\n*FREQUENCY\n2\n*END STEP\n"
    model = read(
        DECK.replace("*STEP", "*STEP, NLGEOM").replace("*STATIC", "*STATIC, DIRECT\n0.5, 2.")
        + modes
    )
    assert model.analysis.geometry == "nonlinear"
    assert [
        (each.control, getattr(each, "modes", None) or each.steps) for each in model.stages
    ] == [
        ("load", 4),
        ("buckling", 4),
        ("frequency", 2),
    ]


def test_a_mesh_alone_opens_to_be_given_a_material(read):
    model = read(DECK[: DECK.index("*NSET")] + "*ELEMENT, TYPE=CPS4, ELSET=Base\n8, 1, 2, 3, 4\n")
    assert model.mesh.node_sets["Base"].tolist() == [1, 2, 3, 4]
    assert "without materials" in " ".join(import_notes(model))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("*STEP", "*TRANSFORM, NSET=Left\n*STEP", r":28: \*TRANSFORM is not supported"),
        ("*STATIC", "*DYNAMIC", r":29: \*DYNAMIC is not supported"),
        ("*STATIC", "*STATIC, RIKS", r":29: \*STATIC has the parameter RIKS"),
        ("*DSLOAD", "*DSLOAD, AMPLITUDE=A", r":30: \*DSLOAD has the parameter AMPLITUDE"),
        ("End, P, -8.4e1", "Body, CENTRIF, 1.", r':31: the load "CENTRIF"'),
        ("C3D8", "S8R", r":12: \*ELEMENT of type S8R"),
        ("*ELASTIC", "*ELASTIC, TYPE=ORTHO", r":21: \*ELASTIC with TYPE=ORTHO"),
        (
            "2.1e5, 0.25",
            "2.1e5, 0.25, 20.\n1e5, 0.25, 500.",
            r":23: \*ELASTIC has more than one line",
        ),
        ("2.1e5, 0.25", "210000,0,25", r":22: this could be a Poisson's ratio of 0.25"),
        ("2.1e5, 0.25", "-2.1e5, 0.25", r":20: material .* must be more than 0"),
        ("4, 3\n", "4, 11, 11, 20.\n", r":27: degree of freedom 11"),
        ("Left, 1\n", "Lefft, 1\n", r':25: there is no node set "Lefft".\n  Did you mean "Left"'),
        ("*END STEP\n", "", r":28: \*STEP has no \*END STEP"),
        ("*END STEP\n", "*END STEP\n" + step(options=", NLGEOM"), r":33: \*STEP changes NLGEOM"),
        (
            "*END STEP\n",
            "*END STEP\n*STEP\n*FREQUENCY\n3\n*END STEP",
            r":34: \*FREQUENCY would ignore",
        ),
    ],
)
def test_what_would_change_the_answer_is_refused_by_name_and_line(read, old, new, message):
    with pytest.raises(plastica.ModelError, match=re.escape("deck.inp") + message):
        read(DECK.replace(old, new, 1))
