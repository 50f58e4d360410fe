"""A run as a ParaView time series: a .pvd file, and a folder with a .vtu file for each step and each mode.

Each group of cells, and each bar or beam element, has points of its own, so nothing is averaged across a material's
edge or a joint. A field that an element lacks is NaN there.
"""

import base64
import zlib
from pathlib import Path
from typing import Any
from xml.sax.saxutils import quoteattr

import numpy as np
from numpy.typing import NDArray

from plastica.core.base.arrays import Floats
from plastica.core.base.files import write_atomically
from plastica.core.elements.registry import family_of
from plastica.core.results.queries import fields
from plastica.core.results.run import Run
from plastica.core.solver.events import Snapshot

LINE = 3
CELL_TYPES = {
    "tri3": 5, "tri6": 22, "quad4": 9, "quad8": 23, "quad9": 28,
    "tet4": 10, "tet10": 24, "wedge6": 13, "wedge15": 26, "hex8": 12, "hex20": 25,
}  # fmt: skip
_TYPES = {"f": ("Float64", "<f8"), "i": ("Int64", "<i8"), "u": ("UInt8", "u1")}

Arrays = dict[str, NDArray[Any]]


def write_series(run: Run, path: Path) -> None:
    """A step's time is its number, from the unloaded 0, since a load factor may fall and rise."""
    grid = _Grid(run)
    folder = path.with_name(f"{path.stem}_steps")
    folder.mkdir(exist_ok=True)
    entries = []
    for step in range(1, run.steps + 1):
        about = {
            "stage": run.stage[step - 1 : step],
            "load_factor": run.load_factor[step - 1 : step],
        }
        about |= {
            f"monitor {name}": values[step - 1 : step] for name, values in grid.monitors.items()
        }
        write_atomically(
            folder / f"step-{step:05}.vtu", grid.text(grid.fields(run.snapshot(step)), about)
        )
        entries.append((step, f"step-{step:05}.vtu"))
    for found in run.mode_sets:
        for number, (value, shape) in enumerate(zip(found.values, found.shapes, strict=True), 1):
            name = f"stage-{found.stage}-mode-{number}.vtu"
            motion = grid.at_points(run.mesh.at_nodes(shape)[:, :3])
            write_atomically(
                folder / name, grid.text({"displacement": motion}, {found.kind: np.array([value])})
            )
            entries += [] if run.steps else [(len(entries) + 1, name)]
    lines = "".join(
        f'<DataSet timestep="{time}" file={quoteattr(f"{folder.name}/{name}")}/>\n'
        for time, name in entries
    )
    head = '<?xml version="1.0" encoding="UTF-8"?>\n<VTKFile type="Collection" version="0.1">\n'
    write_atomically(path, f"{head}<Collection>\n{lines}</Collection>\n</VTKFile>\n")


class _Grid:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.mesh = run.mesh
        self.monitors = run.monitors
        self.own: list[NDArray[Any]] = []
        """For each group, the node that each of its points is; -1 on a bar that is embedded in cells."""
        cells = []
        types = []
        groups = []
        for number, group in enumerate(self.mesh.groups):
            count = len(group.nodes)
            if group.traits.fills_cell:
                nodes, local = np.unique(group.nodes, return_inverse=True)
                cell_type = CELL_TYPES[group.cell.name]
            else:
                cell_type = LINE
                if group.traits.lies_in_cell:
                    nodes = np.full(2 * count, -1)
                else:
                    nodes = group.nodes[:, :2].ravel()
                local = np.arange(2 * count)
            cells.append(local.reshape(count, -1) + sum(map(len, self.own)))
            types.append(np.full(count, cell_type, dtype=np.uint8))
            groups.append(np.full(count, number))
            self.own.append(nodes)
        self.nodes = np.concatenate(self.own)
        offsets = np.cumsum(np.concatenate([np.full(len(each), each.shape[1]) for each in cells]))
        joined = {
            "connectivity": np.concatenate([each.ravel() for each in cells]),
            "offsets": offsets,
        }
        self.head = f'<Piece NumberOfPoints="{self.nodes.size}" NumberOfCells="{offsets.size}">\n'
        self.head += _section("Points", {"points": self.at_points(self.mesh.nodes)})
        self.head += _section("Cells", joined | {"types": np.concatenate(types)})
        self.head += _section("CellData", {"group": np.concatenate(groups)})

    def at_points(self, nodal: Floats) -> Floats:
        parts = []
        for group, own in zip(self.mesh.groups, self.own, strict=True):
            if group.traits.fills_cell:
                parts.append(nodal[own])
            else:
                parts.append(family_of(group).segments(group, nodal).reshape(own.size, -1))
        return np.vstack(parts)

    def fields(self, snapshot: Snapshot) -> Arrays:
        motion = self.at_points(self.mesh.at_nodes(snapshot.displacement))
        is_first = np.isin(
            np.arange(self.nodes.size), np.unique(self.nodes, return_index=True)[1]
        ) & (self.nodes >= 0)
        reactions = (
            self.mesh.at_nodes(snapshot.reactions)[self.nodes] * is_first[:, None]
        )  # once, so that they add up
        found: Arrays = {"displacement": motion[:, :3], "reaction": reactions[:, :3]}
        if (self.mesh.dofs[:, 3:] >= 0).any():
            found |= {"rotation": motion[:, 3:6], "reaction-moment": reactions[:, 3:6]}
        for name in fields.available_fields(self.mesh):
            if name not in fields.NODAL_FIELDS:
                found[name] = np.concatenate(
                    [self._field(each, snapshot, name) for each in range(len(self.own))]
                )
        return found

    def _field(self, number: int, snapshot: Snapshot, name: str) -> Floats:
        if self.mesh.groups[number].traits.fills_cell:
            values = fields.at_region_nodes(self.mesh, number, snapshot, name)
            values = None if values is None else values[self.own[number]]
        else:
            values = fields.along_elements(self.mesh, number, snapshot, name, np.array([0.0, 1.0]))
        if values is None:
            return np.full(self.own[number].size, np.nan)
        return values.ravel()

    def text(self, at_points: Arrays, about: Arrays) -> str:
        at_points = at_points | {"node": self.run.node_numbers[self.nodes] * (self.nodes >= 0)}
        return (
            '<?xml version="1.0" encoding="UTF-8"?>\n<VTKFile type="UnstructuredGrid" version="1.0" '
            'byte_order="LittleEndian" header_type="UInt64" compressor="vtkZLibDataCompressor">\n<UnstructuredGrid>\n'
            + _section("FieldData", about)
            + self.head
            + _section("PointData", at_points, ' Vectors="displacement"')
            + "</Piece>\n</UnstructuredGrid>\n</VTKFile>\n"
        )


def _section(tag: str, arrays: Arrays, attributes: str = "") -> str:
    lines = []
    for name, array in arrays.items():
        kind, layout = _TYPES[array.dtype.kind]
        packed = zlib.compress(raw := array.astype(layout).tobytes(), 1)
        sizes = np.array(
            [1, len(raw), len(raw), len(packed)], dtype="<u8"
        ).tobytes()  # of its one block
        label = quoteattr("".join(filter(str.isprintable, name))).replace(">", "&gt;")
        shape = f'NumberOfComponents="{array[0].size}"' + f' NumberOfTuples="{len(array)}"' * (
            tag == "FieldData"
        )
        content = (base64.b64encode(sizes) + base64.b64encode(packed)).decode()
        lines.append(
            f'<DataArray type="{kind}" Name={label} {shape} format="binary">{content}</DataArray>\n'
        )
    return f"<{tag}{attributes}>\n{''.join(lines)}</{tag}>\n"
