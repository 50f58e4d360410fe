import codecs
import os
import random
import tomllib
from pathlib import Path

import numpy as np
import pytest
from models import bar, beam, errors_of, plate

import plastica
from plastica.core.model.editing import edits
from plastica.core.model.io.reading import parse
from plastica.core.model.io.writing import to_text
from plastica.core.verification.examples import examples

DATA = Path(__file__).parents[1] / "data"
PORTAL, CYLINDER = ((DATA / name).read_text() for name in ("portal.toml", "cylinder.toml"))


def problems_in(text):
    try:
        return plastica.check(parse(text, Path("model.toml")))
    except plastica.ModelError as error:
        return error.problems


@pytest.mark.parametrize(
    ("text", "old", "new", "message", "fix"),
    [
        (PORTAL, "fy = -1400", "fyy = -1400", 'load 1: there is no key "fyy"', '"fy"'),
        (PORTAL, "qy = -12", "fy = -12", 'no key "fy"', "`at`"),
        (PORTAL, "[monitors]", "[monitor]", 'no key "monitor"', '"monitors"'),
        (
            PORTAL,
            'to = "C", section = "column" }\nright',
            'to = "C", section = "colum" }\nright',
            'no section "colum"',
            '"column"',
        ),
        (PORTAL, '"205 GPa"', '"205 Gpa"', 'no unit "Gpa"', '"GPa"'),
        (PORTAL, '"205 GPa"', '"205 kN"', "a stress is needed", "unit"),
        (
            PORTAL,
            '"205 GPa"',
            '"-205 GPa"',
            'material "steel", E: it must be more than 0',
            "more than 0",
        ),
        (PORTAL, "nu = 0.3", "nu = 0.5", "less than 0.5", "less than"),
        (PORTAL, "nu = 0.3", "nu = 0,3", "not valid TOML", "decimal point"),
        (PORTAL, "nu = 0.3", "nu = nan", "not a finite number", "number"),
        (PORTAL, '"von-mises"', '"vonmises"', 'no type "vonmises"', '"von-mises"'),
        (PORTAL, "format = 1", "format = 2", "in format 2", "Update"),
        (PORTAL, 'force = "kN"', 'force = "KN"', 'no unit of force "KN"', '"kN"'),
        (
            PORTAL,
            'beam = { from = "B", to = "C"',
            'beam = { from = "B", to = "B"',
            "has no length",
            "Move",
        ),
        (PORTAL, "B = [0, 5]", "B = [0, 5, 0]", "2 components", "[x, y]"),
        (
            PORTAL,
            'fix = ["ux", "uy", "rz"]',
            'fix = ["ux", "uy", "Rz"]',
            '"Rz" is not a choice',
            '"rz"',
        ),
        (PORTAL, "fx = 35", "fz = 35", "out of the plane", "y up"),
        (PORTAL, "{ wind = 1.0 }", "{ wnid = 1.0 }", 'case "wnid"', '"wind"'),
        (PORTAL, "tf = 0.019", "tf = 0.19", "no room for a web", "tf"),
        (PORTAL, "steps = 5", "steps = 2.5", "a whole number", "Round"),
        (
            PORTAL,
            'sway = { at = "B"',
            "sway = { at = [1, 1]",
            "not on the structure",
            "nearest node",
        ),
        (PORTAL, 'on = "beam"', 'on = "bean"', '"bean"', '"beam"'),
        (
            CYLINDER,
            'on = ["A", "B"]',
            'on = ["A", "C"]',
            "no member or side runs between",
            "neighbouring",
        ),
        (CYLINDER, "size = 12", "size = 0.012", "would have", "unit"),
        (CYLINDER, 'to = "C", centre = "O"', 'to = "C", centre = "A"', "no circular arc", "equal"),
    ],
)
def test_a_mistake_is_reported_with_its_line_and_fix(text, old, new, message, fix):
    problem = problems_in(text.replace(old, new, 1))[0]
    line = text[: text.index(old)].count("\n") + 1
    assert message in problem.message
    assert fix in problem.fix
    assert problem.file == "model.toml"
    assert line - 2 <= problem.line <= line  # some name the header of the entry


@pytest.mark.parametrize(
    ("tables", "changes", "message"),
    [
        (beam(), {"supports": []}, "no supports"),
        (beam(), {"loads": []}, "no loads"),
        (beam(), {"loads": [{"on": "beam", "pressure": 1}]}, "pressure on a member"),
        (beam(), {"loads": [{"self_weight": 1}]}, "no unit_weight"),
        (beam(), {"stages": [{"control": "arc-length"}]}, "nothing ends this stage"),
        (beam(), {"stages": [{"control": "auto", "target": 1}]}, "finds its own way"),
        (beam(), {"units": None, "points": {"A": [0, 0], "B": ["6 m", 0]}}, "names no units"),
        (bar(), {"loads": [{"on": "AB", "qy": 1}]}, "only at its ends"),
        (bar(divisions=3), {}, "takes no `divisions`"),
        (bar(element="euler"), {}, "no Iz"),
        (plate(), {"loads": [{"on": "plate", "qy": 1}]}, "no member, side or face"),
        (
            plate(),
            {"points": {"A": [0, 0], "B": [2, 1], "C": [2, 0], "D": [0, 1]}},
            "crosses itself",
        ),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(tables, changes, message):
    assert message in errors_of(tables, **changes)


def test_a_case_that_no_stage_applies_is_a_warning():
    (problem,) = problems_in(PORTAL.replace("{ wind = 1.0 }", "{ gravity = 1.0 }"))
    assert (problem.severity, 'case "wind"' in problem.message) == ("warning", True)


def test_damaged_files_give_only_clear_errors():
    generator, refused = random.Random(5), 0
    values = [0, -1, 1e300, "", "x", True, [], [[]], {}, {"a": 1}, ["A"], [1, 2, 3, 4], [{}], "1 m"]
    for _ in range(1500):
        data = tomllib.loads(generator.choice([PORTAL, CYLINDER]))
        parent, key = data, generator.choice(list(data))
        while isinstance(parent[key], dict | list) and generator.random() < 0.8:
            parent = parent[key]
            key = generator.choice(list(parent) if isinstance(parent, dict) else range(len(parent)))
        parent[key] = generator.choice(values)
        try:
            plastica.build(**data)
        except plastica.ModelError as error:
            refused += 1
            assert error.problems
            assert all(problem.fix for problem in error.problems), error
    assert refused > 1000


@pytest.mark.parametrize(
    "encode",
    [
        lambda text: codecs.BOM_UTF8 + text.encode(),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
    ],
)
def test_files_as_windows_saves_them(tmp_path, encode):
    text = PORTAL.replace("Portal frame", "Pórtico")
    (path := tmp_path / "pórtico um.toml").write_bytes(encode(text))
    assert plastica.load(path) == parse(text)


def test_a_code_page_is_not_guessed(tmp_path):
    (path := tmp_path / "a.toml").write_bytes(PORTAL.replace("Portal", "Pórtico").encode("cp1252"))
    with pytest.raises(plastica.ModelError, match=r"a.toml:2: byte 0xF3 is not UTF-8"):
        plastica.load(path)


def test_a_model_cannot_be_changed():
    model = parse(PORTAL)
    model.to_dict()["points"]["A"][0] = 9
    with pytest.raises(TypeError):
        model.points["A"] = (1, 1)
    with pytest.raises(ValueError, match="frozen"):
        model.materials["steel"].E = 1
    assert model == parse(PORTAL)


def test_build_takes_numpy_values_and_keeps_its_own_copy():
    tables = beam() | {"points": {"A": np.zeros(2), "B": (np.float32(6), np.int64(0))}}
    model = plastica.build(**tables)
    tables["members"]["beam"]["to"] = "A"
    assert model == plastica.build(**beam())


def test_saving_changes_only_the_lines_that_were_edited():
    model = edits.with_values(
        parse(PORTAL), {("materials", "steel", "E"): "210 GPa", ("stages", 1, "target"): 0.3}
    )
    assert to_text(model) == PORTAL.replace('"205 GPa" ', '"210 GPa" ').replace(
        "target = 0.2 ", "target = 0.3 "
    )


def test_renaming_follows_every_reference_and_keeps_the_layout():
    assert to_text(edits.rename(parse(PORTAL), "points", "B", "eaves")) == PORTAL.replace(
        '"B"', '"eaves"'
    ).replace("\nB =", "\neaves =")
    assert to_text(edits.rename(parse(CYLINDER), "curves", "bore", "inner")) == CYLINDER.replace(
        "bore", "inner"
    )
    renamed = to_text(edits.rename(parse(PORTAL), "materials", "steel", "S235"))
    assert tomllib.loads(renamed) == tomllib.loads(
        PORTAL.replace('"steel"', '"S235"').replace(".steel]", ".S235]")
    )
    assert (
        renamed.index("[materials.S235]")
        < renamed.index("# one material serves")
        < renamed.index("[sections")
    )


def test_deleting_takes_what_depends_on_it():
    model = edits.delete(parse(PORTAL), [("points", "B")])
    assert list(model.members) == ["right"]
    assert [load.at for load in model.loads] == [("C",)]
    assert (len(model.stages), list(model.monitors)) == (1, ["base-shear"])
    assert edits.delete(parse(PORTAL), [("materials", "steel")]).members["beam"].section is None


def test_comments_stay_with_their_entries_as_others_come_and_go():
    model = edits.delete(parse(PORTAL), [("loads", 0)])
    model = edits.with_values(model, {("loads", 2): {"at": "C", "mz": 3}, ("points", "E"): [1, 2]})
    text = to_text(model)
    assert parse(text) == model
    assert "qy = -12                           # per length" in text
    assert text.count("#") == PORTAL.count("#")


@pytest.mark.parametrize("name", examples())
def test_examples_survive_being_written_afresh(name):
    model = plastica.load(examples()[name].path)
    assert parse(to_text(plastica.build(**model.to_dict()))) == model


def test_a_failed_save_leaves_the_old_file_whole(tmp_path, monkeypatch):
    (path := tmp_path / "model.toml").write_text(PORTAL)

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(plastica.ModelError, match="No space left"):
        plastica.save(parse(CYLINDER), path)
    assert path.read_text() == PORTAL
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("name", "points", "bars"),
    [("lee-frame", 240, 596), ("cantilever-2d", 42, 101), ("cantilever-3d", 84, 366)],
)
def test_lattices_have_the_counts_in_the_paper(name, points, bars):
    model = plastica.load(examples()[f"lattice-{name}"].path)
    assert (len(model.all_points), len(model.all_members)) == (points, bars)
