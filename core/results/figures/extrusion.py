"""Members drawn with their sections."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.meshing.mesh import Group, Mesh
from plastica.core.model.centrelines import curve_of
from plastica.core.model.checks.beams import local_axes as axes_of_member
from plastica.core.model.model import Model
from plastica.core.results.figures.figure import Cells
from plastica.core.results.figures.member_lines import local_axes
from plastica.core.results.members.fibre_skins import outline_of


def extruded(
    model: Model,
    names: Iterable[str] | None = None,
    colour_of: Callable[[str], Sequence[float]] | None = None,
) -> Cells:
    """The members of a drawing that have a section with a shape."""
    by_section = defaultdict(list)
    parts = []
    for name in model.all_members if names is None else names:
        member = model.all_members[name]
        if (
            member.section
            and member.section in model.sections
            and (curve := curve_of(model, member))
        ):
            for _, ring in outline_of(model.sections[member.section].patches()):
                cells = Cells.sheets((curve[0][:, None] + ring @ curve[1])[None])
                parts.append(cells.painted(colour_of(name)) if colour_of else cells)
        else:
            by_section[member.section or ""].append(name)
    for section, chosen in by_section.items():
        if section not in model.sections or not (patches := model.sections[section].patches()):
            continue
        members = [model.all_members[name] for name in chosen]
        ends = np.zeros((len(chosen), 2, 3))
        ends[..., : model.dimensions] = [
            (model.all_points[each.start], model.all_points[each.end]) for each in members
        ]
        turned: dict[object, Floats] = {}
        with np.errstate(
            invalid="ignore", divide="ignore"
        ):  # the problems list reports a member without axes
            keys = [
                (*span, each.up)
                for span, each in zip((ends[:, 1] - ends[:, 0]).tolist(), members, strict=True)
            ]
            for key, member in dict(zip(keys, members, strict=True)).items():
                turned[key] = np.nan_to_num(axes_of_member(model, member)[1:])
        across = np.array([turned[key] for key in keys])[:, None]
        colours = np.array([colour_of(name) for name in chosen]) if colour_of else None
        for cells in (
            *(Cells.sheets(ends[:, :, None] + ring @ across) for _, ring in outline_of(patches)),
            *(caps(patch.rings, ends, across) for patch in patches),
        ):
            count = len(cells.points) // len(chosen)
            parts.append(
                cells if colours is None else cells.painted(np.repeat(colours, count, axis=0))
            )
    return Cells.joined(parts, 3)


def caps(rings: Sequence[Floats], centres: Floats, across: Floats) -> Cells:
    """A polygon with holes at each of `centres` (members, ends, 3), in the axes `across` (members, ends, 2, 3)."""
    import shapely

    pieces = shapely.get_parts(
        shapely.constrained_delaunay_triangles(
            shapely.make_valid(shapely.Polygon(rings[0], rings[1:]))
        )
    )
    corners = shapely.get_coordinates(pieces).reshape(-1, 4, 2)[:, :3].reshape(-1, 2)
    points = (centres[:, :, None] + corners @ across).reshape(-1, 3)
    return Cells(points, np.arange(len(points)).reshape(-1, 3))


def section_axes(
    mesh: Mesh,
    group: Group,
    elements: Ints,
    curve: Floats,
    stored: Mapping[str, Floats],
    twist: Floats,
) -> Floats:
    """(elements, points, 2, 3): y and z of sections that stay square to a drawn curve, twisted by these angles."""
    along = np.gradient(curve, axis=1)
    along /= np.linalg.norm(along, axis=2, keepdims=True).clip(1e-300)
    z = (stored["axes"] if "axes" in stored else local_axes(mesh, group))[elements, None, 2]
    y = np.cross(z, along)
    y /= np.linalg.norm(y, axis=2, keepdims=True).clip(1e-300)
    z = np.cross(along, y)
    cosine = np.cos(twist)[..., None]
    sine = np.sin(twist)[..., None]
    return np.stack([cosine * y + sine * z, cosine * z - sine * y], axis=2)
