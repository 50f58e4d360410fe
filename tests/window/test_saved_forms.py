"""Every reader, with files as people save them, and with files that are damaged."""

import codecs
import random
import re

import pytest
from samples import DECK, INSANE, SAMPLES, drawing, saved

import plastica
from plastica.core.exchange.draft import import_notes
from plastica.core.exchange.importing import open_model


def _lines(change):
    return lambda text: "\n".join(map(change, text.split("\n")))


def _decimal_commas(text):
    return re.sub(r"(?<=\d)\.(?=\d)(?!1 0 8|2 0 8|2\n|1')", ",", text)


FORMS = {
    "mark": lambda text: codecs.BOM_UTF8 + text.encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "upper case": lambda text: text.upper().replace("AÇO UM", "aço um").replace("<?XML", "<?xml"),
    "tabs": _lines(
        lambda line: (
            line.replace(", ", ",\t") if "," in line else re.sub(r"(?<=[\d=]) ", "\t", line)
        )
    ),
    "trailing commas": _lines(lambda line: line + "," * bool(re.search(r"\d$", line))),
    "fortran": lambda text: re.sub(r"(?<=\d)e(?=\d)", "D+", text),
    "semicolons": lambda text: _decimal_commas(text.replace(",", ";")),
    "decimal commas": _decimal_commas,
    "trailing spaces": _lines(lambda line: line + "  " * bool(line)),
    "empty rows": lambda text: text.replace("\n", "\n\n"),
    "title": lambda text: "Beam of 2024\n" + text,
}

# Where the format does not allow the form, or it is ambiguous there: what the message must say.
REFUSED = {
    "model.toml": {
        "code page": "code page",
        "upper case": "format version",
        "trailing commas": "Remove the comma",
        "fortran": "exponent",
        "semicolons": "decimal point",
        "decimal commas": "decimal point",
        "title": "Start a title",
    },
    "deck.inp": {"semicolons": "semicolon", "decimal commas": "decimal points, not commas"},
    "mesh.msh": {"semicolons": "comma", "decimal commas": "comma"},
    "old.msh": {"semicolons": "comma", "decimal commas": "comma"},
    "grid.vtk": {"semicolons": "comma", "decimal commas": "comma"},
    "table.csv": {"decimal commas": "decimal commas"},
    "insane.xml": {"semicolons": "comma", "decimal commas": "comma", "title": "not valid XML"},
    "drawing.dxf": dict.fromkeys(
        ("trailing commas", "fortran", "semicolons", "decimal commas", "empty rows", "title"), "DXF"
    ),
}


def contents(model):
    return repr({key: value for key, value in model.to_dict().items() if key != "title"}).lower()


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", SAMPLES)
def test_a_form_gives_the_clean_result_or_names_its_cause(tmp_path, name, form):
    clean = open_model(saved(tmp_path, name, SAMPLES[name]))
    (folder := tmp_path / "meus cálculos").mkdir()
    path = saved(folder, f"pórtico um {name.upper()}", FORMS[form](SAMPLES[name]))
    if cause := REFUSED[name].get(form):
        with pytest.raises(plastica.ModelError, match=cause):
            open_model(path)
    else:
        assert contents(open_model(path)) == contents(clean)


@pytest.mark.parametrize("name", ["deck.inp", "table.csv", "mesh.msh", "model.toml"])
def test_a_code_page_can_be_named_and_is_never_assumed_in_silence(tmp_path, name):
    path = saved(tmp_path, name, SAMPLES[name].replace("aço um", "сталь").encode("cp1251"))
    assert "сталь" in repr(open_model(path, encoding="cp1251").to_dict())
    assert name == "model.toml" or "code page" in " ".join(import_notes(open_model(path)))


JUNK = [
    "",
    "-1",
    "0",
    "1e999",
    "nan",
    "1e300",
    "9" * 30,
    "x",
    '"',
    "*",
    ",",
    ";",
    "<",
    "\0",
    "é",
    "1.5",
    "²",
    "[",
    "\n",
]


def damaged(text, chance):
    pieces = (
        re.findall(r"[\w.]+|\W", text) if chance.random() < 0.7 else text.splitlines(keepends=True)
    )
    for _ in range(chance.choice([1, 1, 2, 4])):
        at = chance.randrange(len(pieces))
        pieces[at] = chance.choice(
            [chance.choice(JUNK), chance.choice(JUNK), chance.choice(pieces), pieces[at] * 2]
        )
    text = "".join(pieces)
    return text[: chance.randrange(len(text))] if chance.random() < 0.05 else text


@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_gives_a_model_or_a_clear_error(tmp_path, name):
    chance, refusals = random.Random(name), 0
    for _ in range(200):
        path = saved(tmp_path, name, damaged(SAMPLES[name], chance))
        try:
            open_model(path)
        except plastica.ModelError as error:
            assert all(each.message and each.fix and each.file for each in error.problems)
            refusals += 1
    assert 0 < refusals < 200


def _nested_blocks(space, document):
    document.blocks.new("b0").add_line((0, 0), (1, 0))
    for level in range(1, 12):
        document.blocks.new(f"b{level}").add_blockref(f"b{level - 1}", (0, 0)).grid(
            (900, 900), (1, 1)
        )
    space.add_blockref("b11", (0, 0))


ENTITIES = '<!DOCTYPE a [<!ENTITY b "text"><!ENTITY c "&b;&b;">]>'


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.xml", INSANE.replace("<Insane", ENTITIES + "<Insane"), "entities are never expanded"),
        ("a.vtu", f"{ENTITIES}<VTKFile>&c;</VTKFile>", "entities are never expanded"),
        ("a.xml", "<a>" * 100_000, "nested more than 64"),
        ("a.toml", "format = 1\na = " + "[" * 100_000, "not valid TOML"),
        ("a.inp", "*INCLUDE, INPUT=a.inp\n", "within itself"),
        ("a.inp", "*INCLUDE, INPUT=.\n", "no file that can be read"),
        (
            "a.inp",
            DECK.replace("*SURFACE", "*NSET, NSET=Left\nLeft, Left\n" * 9 + "*NO\n*SURFACE"),
            r"\*NO is not",
        ),
        ("a.msh", 'SystemCall "touch ran";\n', r"no \$MeshFormat"),
        ("a.msh", SAMPLES["mesh.msh"].replace("2 1 0 4", "2 1 0 999999999999"), "fewer values"),
        ("a.step", 'SystemCall "touch ran";\n', "not a STEP file"),
        ("a.dxf", drawing(_nested_blocks), "more than 200,000 pieces"),
    ],
    ids=lambda value: value[:12],
)
def test_a_file_past_a_limit_or_with_code_is_refused_at_once(
    tmp_path, monkeypatch, name, text, cause
):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(plastica.ModelError, match=cause):
        open_model(saved(tmp_path, name, text))
    assert [each.name for each in tmp_path.iterdir()] == [name]


def test_a_file_that_is_too_large_is_not_read(tmp_path):
    with (path := tmp_path / "a.inp").open("wb") as file:
        file.truncate(1_000_000_001)
    with pytest.raises(plastica.ModelError, match="larger than 1000 MB"):
        open_model(path)
