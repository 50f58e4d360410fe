"""STEP solids through gmsh, and other programs' meshes through meshio."""

import contextlib
import io
import re
import subprocess
import sys
import tempfile
import warnings
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from plastica.core.base.errors import listing
from plastica.core.base.files import marked_encoding, read_bytes
from plastica.core.base.messages import Message
from plastica.core.exchange.draft import (
    MAX_MESH_BYTES,
    Draft,
    why_no_number,
    without_trailing_commas,
)
from plastica.core.exchange.meshes.cells import VERTEX, Block, add_mesh
from plastica.core.exchange.meshes.msh import read_msh

TIME_LIMIT = 600  # seconds

MESHIO_FORMATS = {
    ".vtu": "vtu",
    ".vtk": "vtk",
    ".mesh": "medit",
    ".bdf": "nastran",
    ".nas": "nastran",
    ".vol": "netgen",
}
_KINDS = {
    "vertex": VERTEX, "line": "line2", "line3": "line3", "triangle": "tri3", "triangle6": "tri6", "quad": "quad4",
    "quad8": "quad8", "quad9": "quad9", "tetra": "tet4", "tetra10": "tet10", "wedge": "wedge6", "wedge15": "wedge15",
    "hexahedron": "hex8", "hexahedron20": "hex20",
}  # fmt: skip
_GROUP_DATA = ("gmsh:physical", "medit:ref", "nastran:ref", "netgen:index", "CellEntityIds")


def read_step(draft: Draft) -> None:
    """Quadratic tetrahedra, in millimetres, with a set for each solid and each face."""
    text = draft.text().lstrip()
    if not text.upper().startswith("ISO-10303-21"):
        raise draft.refusal(
            "this is not a STEP file: it does not start with ISO-10303-21", "Export it again."
        )
    with tempfile.TemporaryDirectory(prefix="plastica-") as folder:
        source = Path(folder) / "solid.step"
        target = Path(folder) / "solid.msh"
        source.write_bytes(text.encode("ascii", "replace"))
        command = [sys.executable, "-P", Path(__file__).with_name("step_worker.py"), source, target]
        try:
            done = subprocess.run(
                [*map(str, command), str(draft.options.size or 0)],
                capture_output=True,
                timeout=TIME_LIMIT,
            )
        except subprocess.TimeoutExpired:
            raise draft.refusal(
                Message("the solid was not meshed in {time_limit} s", time_limit=TIME_LIMIT),
                "Give a larger --size.",
            ) from None
        if done.returncode or not target.exists():
            cause = (
                done.stdout.decode(errors="replace")
                .replace("\r", "")
                .partition("\nerror\n")[2]
                .strip()
            )
            message = Message(
                "the solid cannot be meshed: {cause}",
                cause=cause.replace(str(source), draft.path.name) or "gmsh gave up",
            )
            raise draft.refusal(
                message, "Export closed solids from the CAD program, or try another --size."
            )
        read_msh(draft, target.read_bytes())
    draft.data["units"] = {"force": "N", "length": "mm"}
    if len(draft.data["mesh"].get("element_sets", ())) > 1:
        draft.note("solids that touch are bonded.")


def read_other_mesh(draft: Draft) -> None:
    """Only the nodes, the cells and their groups are read. Both are numbered from 1, in the file's order."""
    mesh = _read_with_meshio(draft)
    if unknown := {block.type for block in mesh.cells} - _KINDS.keys():
        raise draft.refusal(
            Message(
                "the mesh has {unknown} cells, which are not supported",
                unknown=listing(sorted(unknown)),
            ),
            "Remesh it.",
        )
    labels = next((mesh.cell_data[key] for key in _GROUP_DATA if key in mesh.cell_data), None)
    blocks = []
    first = 1
    for index, cells in enumerate(mesh.cells):
        numbers = first + np.arange(len(cells.data))
        first = first + len(cells.data)
        if labels and np.size(labels[index]) == numbers.size:
            tags = np.ravel(labels[index])
        else:
            tags = np.zeros(numbers.size)
        for tag in np.unique(tags).tolist():
            groups: tuple[str, ...]
            if tag:
                groups = (f"{('point', 'curve', 'surface', 'volume')[cells.dim]}-{tag:g}",)
            else:
                groups = ()
            nodes = cells.data[tags == tag].astype(np.int64) + 1
            blocks.append(Block(_KINDS[cells.type], numbers[tags == tag], nodes, groups))
    places = np.pad(np.asarray(mesh.points, dtype=float), ((0, 0), (0, 3 - mesh.points.shape[1])))
    add_mesh(draft, np.arange(len(places)) + 1, places, blocks)
    draft.note(
        "only the mesh was read, and its nodes and elements are numbered from 1 in the file's order."
    )


def _tidied(draft: Draft, name: str, text: str) -> str:
    """The text as meshio expects it. It stops at a number that it cannot read, and does not say so."""
    if name in ("vtu", "nastran"):
        return text.lstrip("\n")
    text = without_trailing_commas(text)
    head = ""
    if name == "vtk":
        if not (
            found := re.search(
                r"(?ism)^# *vtk +DataFile +Version +([\d.,]+).*?^[ \t]*ASCII[ \t]*$", text
            )
        ):
            raise draft.refusal(
                "this is not a VTK file: it has no # vtk DataFile line", "Write the mesh again."
            )
        head = f"# vtk DataFile Version {found[1].replace(',', '.')}\nmesh\nASCII\n"
        text = "\n" * text.count("\n", 0, found.end()) + text[found.end() :]
    if found := re.search(r"(?m)^[^#\n]*?(?<!\S)([-+]?\d+[,;]\d\S*)", text):
        raise draft.refusal(*why_no_number(found[1]), text.count("\n", 0, found.start()) + 1)
    text = re.sub(r"(?<=[\d.])[dD](?=[-+]?\d+(?!\S))", "e", text)
    return head + "".join(f"{line}\n" for line in map(str.strip, text.split("\n")) if line)


def _read_with_meshio(draft: Draft) -> Any:
    name = MESHIO_FORMATS[draft.path.suffix.lower()]
    content = read_bytes(draft.path, MAX_MESH_BYTES)
    is_binary = name in ("vtu", "vtk") and (
        b"BINARY" in content[:600] or b'encoding="raw"' in content
    )
    if marked_encoding(content) or not is_binary:
        content = _tidied(draft, name, draft.text(content)).encode()
    if name == "vtu" and b"<!DOCTYPE" in content:
        raise draft.refusal(
            "the file has a DOCTYPE, whose entities are never expanded", "Remove it."
        )
    with tempfile.TemporaryDirectory(prefix="plastica-") as folder:
        (copy := Path(folder) / f"mesh{draft.path.suffix.lower()}").write_bytes(content)
        try:
            with (
                warnings.catch_warnings(action="ignore"),
                contextlib.redirect_stderr(io.StringIO()),
            ):
                mesh = import_module(f"meshio.{name}").read(str(copy))
            if mesh.points.ndim != 2 or not 2 <= mesh.points.shape[1] <= 3:
                raise ValueError("it has no points")
        except Exception as error:  # meshio lets through whatever a damaged file raises
            message = Message(
                "this cannot be read as a {name} mesh: {rstrip}",
                name=name,
                rstrip=str(error)[:200].rstrip(".") or "it is damaged",
            )
            raise draft.refusal(
                message, "Write it again, with decimal points and e in exponents."
            ) from None
    return mesh
