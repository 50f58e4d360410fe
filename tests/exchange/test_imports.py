"""Meshes, solids, drawings, INSANE models and tables."""

import io
import math
import subprocess
import sys

import meshio
import numpy as np
import openpyxl
import pytest
from samples import INSANE, MESH, OLD_MESH, TABLE, column_of_2006, drawing, saved

import plastica
from plastica.core.exchange.draft import Options, import_notes
from plastica.core.exchange.tables.reading import paste_tables, read_curve
from plastica.core.meshing.cells.kinds import CELLS
from plastica.core.model.editing.edits import with_values

STEEL = {"steel": {"type": "elastic", "E": 200000, "nu": 0.25}}

WRITTEN_BY_GMSH = """
import sys, gmsh
gmsh.initialize()
gmsh.option.setNumber("General.Terminal", 0)
occ = gmsh.model.occ
occ.addBox(0, 0, 0, 20, 10, 10)
occ.synchronize()
gmsh.write("box.step")
for at, (name, recombine) in enumerate((("hex20", True), ("wedge15", False))):
    occ.addRectangle(0, 20 + 20 * at, 0, 10, 10, 100 * (at + 1))
    occ.extrude([(2, 100 * (at + 1))], 0, 0, 10, [1], recombine=True)
    occ.synchronize()
    if recombine:
        gmsh.model.mesh.setRecombine(2, 100)
        gmsh.model.mesh.setTransfiniteSurface(100)
gmsh.model.addPhysicalGroup(3, [tag for _, tag in gmsh.model.getEntities(3)], name="all of it")
gmsh.model.addPhysicalGroup(3, [1], name="box")
gmsh.model.addPhysicalGroup(2, [2], name="end")
for name, value in {"MeshSizeMin": 10, "MeshSizeMax": 10, "ElementOrder": 2, "SecondOrderIncomplete": 1}.items():
    gmsh.option.setNumber("Mesh." + name, value)
gmsh.model.mesh.generate(3)
for version in (2.2, 4.1):
    for binary in (0, 1):
        gmsh.option.setNumber("Mesh.MshFileVersion", version)
        gmsh.option.setNumber("Mesh.Binary", binary)
        gmsh.write(f"{version}-{binary}.msh")
"""


@pytest.fixture
def read(tmp_path):
    return lambda name, content, **options: plastica.import_model(
        saved(tmp_path, name, content), **options
    )


def notes(model):
    return " ".join(import_notes(model))


def pulled(model, on):
    """In steel, under a tension of 10 on a set."""
    data = model.to_dict()
    for part in data["mesh"]["parts"].values():
        part["material"] = "steel"
    held = [{"on": {axis: 0}, "fix": [f"u{axis}"]} for axis in "xyz"[: model.dimensions]]
    return plastica.solve(
        plastica.build(**data, materials=STEEL, supports=held, loads=[{"on": on, "pressure": -10}])
    )


def test_gmsh_meshes_in_every_form_and_a_step_solid(tmp_path):
    subprocess.run(
        [sys.executable, "-c", WRITTEN_BY_GMSH], cwd=tmp_path, check=True, capture_output=True
    )
    for name in ("2.2-0", "2.2-1", "4.1-0", "4.1-1"):
        mesh = plastica.import_model(tmp_path / f"{name}.msh").mesh
        assert {part.element for part in mesh.parts.values()} == {"tet10", "hex20", "wedge15"}
        volume = 0
        for part in mesh.parts.values():
            cell, places = (
                CELLS[part.element],
                mesh.coordinates[np.searchsorted(mesh.numbers, part.cells[:, 1:])],
            )
            assert places[:, cell.edges[:, 2]] == pytest.approx(
                places[:, cell.edges[:, :2]].mean(axis=2), abs=1e-9
            )
            volume += (
                np.linalg.det(cell.gradients(cell.rule().points) @ places[:, None])
                @ cell.rule().weights
            ).sum()
        assert volume == pytest.approx(4000)
        assert len(mesh.element_sets["all of it"]) == sum(
            len(part.cells) for part in mesh.parts.values()
        )
        at_the_end = np.isclose(mesh.coordinates[:, 0], 20)
        assert set(mesh.node_sets["end"]) == set(mesh.numbers[at_the_end])
        assert len(mesh.face_sets["end"]) >= 2  # the triangles of a square
        assert set(mesh.face_sets["end"][:, 0]) < set(mesh.element_sets["box"])
    step = (tmp_path / "box.step").read_text().replace("\n", "\r\n").encode("utf-16")
    solid = plastica.import_model(saved(tmp_path, "peça um.STP", step), size=10)
    assert pulled(solid, "face-2").field("sxx")[1] == pytest.approx(10)
    with pytest.raises(plastica.ModelError, match="cannot be meshed"):
        plastica.import_model(saved(tmp_path, "cut.step", step[:3000]))


def test_only_some_entities_in_groups_or_none(read):
    assert read("a.msh", MESH).written["mesh"]["face_sets"] == {"aço um": [[2, 4]]}
    assert read("a.msh", MESH).mesh.node_sets["aço um"].tolist() == [11, 14]
    bare = read(
        "a.msh",
        MESH[: MESH.index("$Phys")] + MESH[MESH.index("$Entities") :].replace("1 7 0", "0 0"),
    )
    assert set(bare.written["mesh"]) == {"nodes", "parts"}


def two_halves(second):
    nodes = "\n".join(f"{1 + i + 3 * j} {i} {j} 0" for j in range(2) for i in range(3))
    head = OLD_MESH[: OLD_MESH.index("$Nodes")]
    return (
        f"{head}$Nodes\n6\n{nodes}\n$EndNodes\n$Elements\n3\n1 1 "
        f"1 7 3 6\n2 3 0 1 2 5 4\n3 3 0 {second}\n$EndElements\n"
    )


def test_a_clockwise_element_is_turned_and_a_bow_tie_refused(read):
    model = read("a.msh", two_halves("2 5 6 3"))
    assert "wound the other way" in notes(model)
    assert pulled(model, "aço um").field("sxx")[1] == pytest.approx(10)
    with pytest.raises(plastica.ModelError, match="element 3") as refusal:
        pulled(read("a.msh", two_halves("2 3 5 6")), {"x": 2})
    assert refusal.value.problems[0].where[:2] == ("mesh", "parts")


@pytest.mark.parametrize("ending", [".vtu", ".vtk", ".mesh", ".bdf", ".vol"])
def test_other_meshes_through_meshio(tmp_path, ending):
    corners = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 2.5]]
    meshio.write_points_cells(
        tmp_path / f"a{ending}", np.array(corners, float), [("tetra", np.array([[0, 1, 2, 3]]))]
    )
    mesh = plastica.import_model(tmp_path / f"a{ending}").mesh
    (part,) = mesh.parts.values()
    assert (part.element, mesh.coordinates.tolist()) == ("tet4", corners)
    assert np.linalg.det(np.diff(mesh.coordinates[part.cells[0, 1:] - 1], axis=0)) == pytest.approx(
        2.5
    )


def test_a_mirrored_block_lands_on_its_own_side(read):
    def draw(space, document):
        block = document.blocks.new("bent")
        block.add_lwpolyline([(0, 0), (0, 3), (4, 3)])
        space.add_blockref("bent", (10, 0), dxfattribs={"xscale": -1, "layer": "rafters"})

    model = read("a.dxf", drawing(draw))
    assert list(model.points.values()) == [(10, 0), (10, 3), (6, 3)]
    assert list(model.members) == ["rafters-1", "rafters-2"]


def test_mirrored_arcs_and_bulges_keep_their_side(read):
    def draw(space, document):
        block = document.blocks.new("curved")
        block.add_arc((0, 0), 2, 0, 90)
        block.add_lwpolyline([(0, 2, 0), (0, 4, 1), (0, 6, 0)], format="xyb")
        space.add_blockref("curved", (10, 0), dxfattribs={"xscale": -1})
        space.add_arc((-20, 0), 2, 0, 90, dxfattribs={"extrusion": (0, 0, -1)})

    places = set(read("a.dxf", drawing(draw)).points.values())
    assert {(8, 0), (10, 2), (9, 5), (18, 0), (20, 2)} <= places
    assert all(x <= 10 or 18 <= x <= 20 for x, _ in places)


def test_near_misses_are_joined_with_a_note_and_layers_are_chosen(read):
    def draw(space, document):
        for start, end in [
            ((0, 0), (0, 3000)),
            ((0.4, 3000), (4000, 3000)),
            ((2000, 0), (2000, 2999)),
            ((0, 3000), (0, 0)),
        ]:
            space.add_line(start, end, dxfattribs={"layer": "steel"})
        space.add_text("title")
        space.add_line((0, 0), (4000, 0), dxfattribs={"layer": "grid"})
        document.layers.add("grid").off()

    model = read("a.dxf", text := drawing(draw, units=4))
    assert (len(model.points), len(model.members), model.units.length) == (5, 4, "mm")
    for told in (
        "near-misses were joined at 2 ends; the widest gap was 1,",
        "1 TEXT",
        "frozen were left out: grid",
        "lay over",
    ):
        assert told in notes(model)
    assert len(read("a.dxf", text, layers="GRID").members) == 1
    base = plastica.build(
        units={"force": "kN", "length": "m"}, points={"foot": [0, 0]}, materials=STEEL
    )
    base = with_values(
        base, {("sections", "steel"): {"type": "general", "material": "steel", "A": 1}}
    )
    joined = read("a.dxf", text, into=base)
    assert (joined.members["steel-1"].start, joined.members["steel-1"].section) == ("foot", "steel")
    assert joined.points[joined.members["steel-1"].end] == (0, 3)


def slotted(space, document):
    space.add_lwpolyline([(0, 0, 0), (4, 0, 1), (4, 2, 0), (0, 2, 0)], format="xyb", close=True)
    space.add_circle((2, 1), 0.5)
    space.add_circle((0.5, 0.5), 0.1, dxfattribs={"layer": "rebar"})


def test_outlines_make_a_region_with_its_arcs_and_holes(read):
    data = read("a.dxf", drawing(slotted), layers="0").to_dict()
    data["regions"]["region"] |= {"material": "steel", "thickness": 1, "size": 0.4}
    materials = {"steel": {**STEEL["steel"], "unit_weight": 1}}
    held = [{"on": {"x": 0}, "fix": ["ux", "uy"]}]
    results = plastica.solve(
        plastica.build(**data, materials=materials, supports=held, loads=[{"self_weight": 1}])
    )
    assert results.reactions()[:, 1].sum() == pytest.approx(8 + math.pi / 2 - math.pi / 4, rel=1e-4)


def test_outlines_make_a_section_with_bars(read):
    model = read("girder.dxf", drawing(slotted), kind="section")
    properties = plastica.analyse_section(model, "girder").properties()
    assert properties["A"] == pytest.approx(8 + math.pi / 4, rel=1e-4)
    assert properties["Iz"] == pytest.approx(4 * 8 / 12 + math.pi / 8 - math.pi / 64, rel=1e-3)
    assert model.written["sections"]["girder"]["bars"] == [
        {"y": 0.5, "z": 0.5, "diameter": 0.2, "material": "rebar"}
    ]


@pytest.mark.parametrize(
    ("corners", "message"),
    [
        ([(0, 0), (2, 0), (2, 1), (0, 0.5)], r"open at \(0, 0"),
        ([(0, 0), (2, 2), (2, 0), (0, 2), (0, 0)], r"cross at \(1, 1\)"),
    ],
)
def test_a_faulty_outline_is_located(read, corners, message):
    with pytest.raises(plastica.ModelError, match=message):
        read("a.dxf", drawing(lambda space, _: space.add_lwpolyline(corners)), kind="region")


CARREIRA = "<Fc>83000</Fc><Ft>8300</Ft><ec>{}</ec><et>0.0002</et><E0>46060000</E0>"


@pytest.mark.parametrize(
    ("law", "values", "forces", "largest"),
    [
        (
            "ConcreteCarreira",
            CARREIRA.format(0.002),
            [111.44, 2228.65, 4331.6, 2658.7, 1082.1, 725.3],
            4586.4,
        ),
        (
            "ConcreteCarreira",
            CARREIRA.format(0.0025),
            [111.44, 2210.33, 4058.8, 4639.7, 4216.2, 2424.6],
            4661.4,
        ),
        (
            "ConcreteNBR6118",
            "<Fck>136700</Fck>",
            [187.45, 3009.32, 4461.6, 4661.3, 4661.3, 720],
            4661.3,
        ),
    ],
)
def test_the_column_of_appendix_b(read, law, values, forces, largest):
    """The closed form is N = 0.047488 times the concrete's stress, plus 0.0016 times the steel's."""
    results = plastica.solve(
        read(
            "a.xml", column_of_2006(f'<Material class="{law}" label="Concrete">{values}</Material>')
        )
    )
    assert 6000 * results.load_factor[[0, 19, 39, 59, 74, 119]] == pytest.approx(forces, rel=5e-4)
    assert 6000 * results.peak_load_factor == pytest.approx(largest, rel=5e-4)
    assert results.monitors["2:ux"][-1] == pytest.approx(-0.0024)


def test_a_plate_in_todays_insane_form(read):
    assert plastica.solve(read("a.xml", INSANE)).history("ux", at="3") == pytest.approx(
        [84 * 2.5 / 2.1e5]
    )
    with pytest.raises(plastica.ModelError, match=r"a.xml:37: <LineLoad> is not supported"):
        read("a.xml", INSANE.replace("</Loading>", '<LineLoad elm="1"/></Loading>'))


def test_a_frame_in_todays_insane_form(read):
    """A cantilever of two elements, with a hinge and a roller at its far end, so that it is propped."""
    text = INSANE.replace("PlaneStress", "PlaneFrame").replace(
        "<Thickness>0.5</Thickness>", "<Area>1</Area><Iz>0.01</Iz>"
    )
    nodes = "".join(
        f'<Node label="{label}"><Coord>{x} 0 0</Coord><NodeValues><Restraints>{held}</Restraints></NodeValues></Node>'
        for label, x, held in (
            (1, 0, "true true true"),
            (2, 2, "false false false"),
            (3, 4, "false true true"),
        )
    )
    hinge = '<ElementNodeValues><Liberations node="3">false false true</Liberations></ElementNodeValues>'
    elements = "".join(
        f'<Element class="FrameElement" label="{n}"><Incidence>{n} {n + 1}</Incidence>{hinge * (n - 1)}'
        "<AnalysisModel>PlaneFrame</AnalysisModel><ElmDegenerations>plate</ElmDegenerations></Element>"
        for n in (1, 2)
    )
    lists = f"<NodeList>{nodes}</NodeList><ElementList>{elements}</ElementList></Model>"
    loads = '<LoadingList><Loading label="pull"><NodeLoad node="2">0 -8 0</NodeLoad></Loading></LoadingList>'
    model = read(
        "a.xml",
        text[: text.index("<NodeList>")] + lists + loads + text[text.index("<ScalarFunctions>") :],
    )
    assert plastica.solve(model).history("reaction.fy", at="3") == pytest.approx([5])


def workbook(sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
    book.save(content)
    return content.getvalue()


def test_tables_make_a_model_that_runs(read):
    deflection = -1.4 * 2.5**3 / (3 * 2.1e8 * 0.1 * 0.2**3 / 12)
    rows = [
        [float(cell) if cell[-1].isdigit() else cell for cell in line.split(",")]
        for line in TABLE.splitlines()
    ]
    sheets = {"frame": [["A title"], [], *rows[4:]], "library": rows[:4]}
    for model in (read("a.csv", TABLE), read("a.xlsx", workbook(sheets))):
        assert plastica.solve(model).history("uy", at="B") == pytest.approx([deflection])
    with pytest.raises(plastica.ModelError, match='row 2 of sheet "p" has no saved value'):
        read("a.xlsx", workbook({"p": [["name", "x", "y"], ["A", "=1+1", 0]]}))


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("Node\tX [cm]\tY [cm]\n7\t12,5\t1.250,5", (0.125, 12.505)),
        ("name;x;y\n7;1,250;0,5", (1.25, 0.5)),
        ('name,x,y\n7,"1,250.5",1.250', (1250.5, 1.25)),
        ("name  x (mm)  y (mm)\n7  1.5D3  −2", (1.5, -0.002)),
        ("name;x;y\n7;1 250,5;3", (1250.5, 3)),
    ],
)
def test_pasted_numbers_in_any_locale(text, place):
    assert paste_tables(plastica.build(units={"force": "kN", "length": "m"}), text).points[
        "7"
    ] == pytest.approx(place)


@pytest.mark.parametrize(
    ("text", "mark", "x"),
    [("name\tx\ty\nA\t1,250\t3", ".", 1250), ("name;x;y\nA;1.250;3", ",", 1250)],
)
def test_an_ambiguous_number_is_never_guessed(text, mark, x):
    with pytest.raises(plastica.ModelError, match=r"clipboard:2: .* could be 1.250 or 1250"):
        paste_tables(plastica.build(), text)
    assert paste_tables(plastica.build(), text, Options(decimal=mark)).points["A"] == (x, 3)


def test_a_measured_curve():
    curve = read_curve("Test 3, March\n\nflecha (mm);carga (kN)\n0;0\n1,5;44,9\n\n6;142,7;\n")
    assert (curve.labels, curve.units) == (("flecha", "carga"), ("mm", "kN"))
    assert (curve.x.tolist(), curve.y.tolist()) == ([0, 1.5, 6], [0, 44.9, 142.7])
    with pytest.raises(plastica.ModelError, match="decimal commas"):
        read_curve("u,P\n0,0\n1,5,44,9\n")
