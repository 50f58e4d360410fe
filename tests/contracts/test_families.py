"""The laws that every registered kind of element obeys, and a family that plugs in."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from models import solved, system_of
from specimens import AREA, BAR_AREA, UNIT_WEIGHT, E, L, Specimen
from toy_element import CoilFamily

import plastica
from plastica.core.base.errors import PlasticaError
from plastica.core.elements import actions
from plastica.core.elements.registry import FAMILIES, NEW_FIELDS, family_of, register_family
from plastica.core.meshing.cells.kinds import CELLS
from plastica.core.model.schema.element_traits import TRAITS
from plastica.core.results.queries.fields import FIELDS

KINDS = [*FAMILIES, "coil"]
GEOMETRIES = ["linear", "nonlinear"]


@pytest.fixture(autouse=True)
def coil():
    register_family(CoilFamily())
    yield
    del FAMILIES["coil"], TRAITS["coil"], NEW_FIELDS["extension"]


def tables_of(kind, yields=False):
    """The same bar, in whatever the kind's traits call for."""
    traits = TRAITS[kind]
    if traits.follows_member:
        tables = Specimen("space", "euler" if traits.bends else "truss").tables(yields)
        tables["members"]["bar"]["element"] = kind
        return tables
    if CELLS[traits.cell].dimension == 3:
        return Specimen("space", traits.cell, "", traits.lies_in_cell).tables(yields)
    return Specimen("plane", traits.cell, "plane-stress", traits.lies_in_cell).tables(yields)


def built(kind, geometry="linear", yields=False):
    system = system_of(tables_of(kind, yields), analysis={"geometry": geometry})
    number = [group.kind for group in system.mesh.groups].index(kind)
    return system.mesh, system.mesh.groups[number], system.elements[number]


def rigid_motion(mesh, angle, is_finite):
    """A shift, and a turn about z."""
    cos = np.cos(angle) if is_finite else 1.0
    sin = np.sin(angle) if is_finite else angle
    motion = np.zeros(mesh.dofs.shape)
    turned = mesh.nodes @ np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
    motion[:, :3] = turned - mesh.nodes + angle * np.array([0.3, -2, 1])
    motion[:, 5] = angle
    displacement = np.zeros(mesh.dof_count)
    displacement[mesh.dofs[mesh.dofs >= 0]] = motion[mesh.dofs >= 0]
    return displacement


def carried_along(mesh, block, nodal):
    """`nodal` with the elements' own unknowns, such as inner nodes, in equilibrium."""
    size = mesh.dof_count
    own = np.setdiff1d(block.dofs, mesh.dofs)
    displacement = np.zeros(size)
    block.update(displacement)
    for share in (*np.linspace(0.1, 1, 10), 1, 1, 1, 1):
        change = nodal(share) - displacement
        change[own] = 0
        K = np.zeros((size, size))
        np.add.at(K, (block.dofs[:, :, None], block.dofs[:, None]), block.stiffness)
        unbalanced = summed(block, block.forces, size) + K @ change
        change[own] = -np.linalg.solve(K[np.ix_(own, own)], unbalanced[own])
        displacement = displacement + change
        block.update(displacement)
    return displacement


def summed(block, values, size):
    return np.bincount(block.dofs.ravel(), values.ravel(), size)


@pytest.mark.parametrize("geometry", GEOMETRIES)
@pytest.mark.parametrize("kind", KINDS)
def test_the_tangent_is_the_slope_of_the_forces(kind, geometry):
    mesh, _, block = built(kind, geometry, yields=True)
    here, direction = np.random.default_rng(1).standard_normal((2, mesh.dof_count))
    here *= 5e-3 if TRAITS[kind].follows_member else 5e-4
    step = 1e-9

    def forces(displacement):
        block.update(displacement)
        return summed(block, block.forces, mesh.dof_count)

    slope = (forces(here + step * direction) - forces(here - step * direction)) / (2 * step)
    block.update(here)
    predicted = summed(block, block.stiffness @ direction[block.dofs][..., None], mesh.dof_count)
    assert predicted == pytest.approx(slope, abs=1e-4 * np.abs(slope).max())


@pytest.mark.parametrize(
    ("kind", "geometry"),
    [*((kind, "linear") for kind in KINDS), *((kind, "nonlinear") for kind in FAMILIES)],
)
def test_a_rigid_motion_gives_no_force(kind, geometry):
    """A coil keeps its direction, so it is of first order only."""
    mesh, _, block = built(kind, geometry)
    is_finite = geometry == "nonlinear"
    carried_along(mesh, block, lambda share: rigid_motion(mesh, 0.7 * share, is_finite))
    assert np.abs(block.forces).max() < 1e-10 * E * AREA


@pytest.mark.parametrize("kind", KINDS)
def test_mass_weight_and_energy(kind):
    mesh, group, block = built(kind)
    volume = L * (BAR_AREA if group.traits.lies_in_cell else AREA)
    shift = np.zeros(mesh.dof_count)
    shift[mesh.dofs[:, 1]] = 1
    shift = carried_along(mesh, block, lambda _, nodal=shift: nodal)
    moved = shift[block.dofs] * group.used
    weight = np.einsum("ei,eij,ej", moved, block.weights(), moved)
    assert weight == pytest.approx(UNIT_WEIGHT * volume)

    loads = block.own_weight(np.eye(3 if (mesh.dofs[:, 2] >= 0).all() else 2)[1])
    loads = actions.combine(loads, 1.0, block.equivalents(loads))
    assert loads.keys() <= block.accepts
    assert np.vdot(loads[actions.NODAL_FORCES], moved) == pytest.approx(weight)

    displacement = 1e-5 * np.random.default_rng(1).standard_normal(mesh.dof_count)
    block.update(displacement)
    block.commit()
    work = np.vdot(block.forces, displacement[block.dofs]) / 2  # Clapeyron's theorem
    assert block.energy(displacement).stored == pytest.approx(work, rel=1e-6)


@pytest.mark.parametrize("kind", KINDS)
def test_fields_have_places_and_the_outline_spans_the_bar(kind):
    mesh, group, block = built(kind)
    family = family_of(group)
    stored = block.fields({})
    for name in family.readers.keys() - {"crack-width", "crushing", "failed"}:
        assert name in FIELDS
        places = family.field_places(mesh, group, stored, name)
        assert places.shape == (*family.readers[name](stored).shape, 3)
    corners = [mesh.nodes[faces] for faces in family.faces(group).values()]
    corners.append(family.segments(group, mesh.nodes))
    heights = np.concatenate([each[..., 1].ravel() for each in corners])
    assert np.ptp(heights) == pytest.approx(L)


def test_an_unknown_family_is_named():
    _, group, _ = built("truss")
    with pytest.raises(PlasticaError, match='no family of "shell" elements'):
        family_of(replace(group, kind="shell"))
    with pytest.raises(PlasticaError, match="shell"):
        plastica.build(
            **tables_of("truss")
            | {"members": {"bar": {"from": "A", "to": "B", "element": "shell"}}}
        )


def test_only_elements_and_exporters_compare_the_name_of_a_kind():
    names = "|".join(FAMILIES)
    switch = re.compile(
        rf'((group|each|\])\.kind|\.element) (==|!=|in|not in) \(?"({names})"|isinstance\(.*, \w+Block'
    )
    root = Path(__file__).parents[2]
    sources = [
        path for folder in ("core", "widgets", "app") for path in (root / folder).rglob("*.py")
    ]
    assert sources
    found = [
        path
        for path in sources
        if not {"elements", "exchange"} & set(path.relative_to(root).parts)
        and switch.search(path.read_text("utf-8"))
    ]
    assert not found


def test_a_kind_is_registered_once():
    with pytest.raises(ValueError, match="already"):
        register_family(CoilFamily())


def test_a_block_refuses_an_action_by_name():
    with pytest.raises(PlasticaError, match="a temperature, which coil elements do not take"):
        solved(tables_of("coil"), loads=[{"on": "bar", "temperature": 20}])


def test_a_family_plugs_in(tmp_path):
    plastica.export(plastica.build(**tables_of("coil")), tmp_path / "coil.toml")
    assert 'element = "coil"' in (tmp_path / "coil.toml").read_text()

    results = plastica.solve(plastica.load(tmp_path / "coil.toml"))
    extension = 100 * L / (E * AREA)
    assert results.monitors["u"][-1] == pytest.approx(extension)
    assert results.history("N", on="bar")[-1] == pytest.approx(100)
    places, values = results.field("extension")
    assert places == pytest.approx(np.array([[0, L / 2, 0]]))
    assert values == pytest.approx([extension])
    assert results.energy.stored[-1] == pytest.approx(100 * extension / 2)

    plastica.export(results, tmp_path / "coil.html")
    report = (tmp_path / "coil.html").read_text()
    assert CoilFamily.theory in report

    for field in ("extension", "N"):
        plastica.save_picture(results, tmp_path / f"{field}.png", field=field)
    assert (tmp_path / "extension.png").read_bytes() != (tmp_path / "N.png").read_bytes()
