"""Any file that can be opened, by its ending. Each reader is imported only when it is needed."""

import gc
import math
import os
from collections.abc import Iterable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Literal

from plastica.core.base.errors import ModelError, Problem, listing
from plastica.core.base.messages import Message
from plastica.core.exchange.draft import Draft, Options
from plastica.core.model.io.reading import Parameters, load
from plastica.core.model.model import Model


@dataclass(frozen=True)
class Format:
    name: str
    endings: tuple[str, ...]
    reader: str
    options: tuple[str, ...] = ()
    """What it takes, beside `encoding`."""


FORMATS = (
    Format("Abaqus or CalculiX deck", (".inp",), "abaqus.reading.read_deck"),
    Format("Gmsh mesh", (".msh",), "meshes.msh.read_msh"),
    Format(
        "Other mesh",
        (".vtu", ".vtk", ".mesh", ".bdf", ".nas", ".vol"),
        "meshes.others.read_other_mesh",
    ),
    Format("STEP solid", (".step", ".stp"), "meshes.others.read_step", ("size",)),
    Format(
        "DXF drawing", (".dxf",), "dxf.reading.read_dxf", ("into", "kind", "layers", "tolerance")
    ),
    Format("INSANE model", (".xml",), "insane.reading.read_insane"),
    Format(
        "CSV or XLSX table",
        (".csv", ".tsv", ".xlsx"),
        "tables.reading.read_tables",
        ("into", "decimal"),
    ),
)
IMPORTS = {ending: each for each in FORMATS for ending in each.endings}


def import_model(
    path: str | os.PathLike[str],
    *,
    into: Model | None = None,
    kind: Literal["frame", "region", "section"] | None = None,
    layers: Iterable[str] = (),
    tolerance: float | None = None,
    size: float | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
) -> Model:
    """Read another program's file, by its ending. What was assumed or left out heads the model's text as comments.

    A drawing or a table can be added `into` a model. A drawing is read as a `kind`, from its `layers`, and ends within
    `tolerance` are joined. A STEP solid is meshed to `size`, in millimetres. `decimal` is a table's decimal mark.
    """
    path = Path(path)
    options = Options(
        kind,
        (layers,) if isinstance(layers, str) else tuple(layers),
        size,
        tolerance,
        encoding,
        decimal,
    )
    draft = Draft(path, options, into)
    if (found := IMPORTS.get(path.suffix.lower())) is None:
        raise draft.refusal(
            Message('files that end in "{suffix}" are not imported', suffix=path.suffix),
            Message("Use {imports}.", imports=listing(IMPORTS, 20)),
        )
    for name, value in {"into": into, **vars(options)}.items():
        if value not in (None, ()) and name not in (*found.options, "encoding"):
            raise draft.refusal(
                Message("`{name}` means nothing for this kind of file", name=name), "Leave it out."
            )
        if name in ("size", "tolerance") and value is not None and not 0 <= value < math.inf:
            raise draft.refusal(
                Message("`{name}` must be a length, but is {value}", name=name, value=value),
                "Correct it.",
            )
    if kind not in (None, "frame", "region", "section") or decimal not in (None, ".", ","):
        raise draft.refusal(
            Message('"{kind}" is not a choice', kind=kind or decimal),
            "Use frame, region or section; and . or , as the mark.",
        )
    module, _, function = found.reader.rpartition(".")
    was_collecting = gc.isenabled()
    gc.disable()  # searching millions of fresh rows for cycles would take longer than reading them
    try:
        getattr(import_module(f"plastica.core.exchange.{module}"), function)(draft)
        return draft.model()
    except MemoryError:
        raise draft.refusal(
            "the file needs more memory than there is", "Use a coarser mesh."
        ) from None
    finally:
        if was_collecting:
            gc.enable()


def open_model(
    path: Path, parameters: Parameters | None = None, encoding: str | None = None
) -> Model:
    """A model file, or any file that can be imported."""
    if path.suffix.lower() not in IMPORTS:
        return load(path, parameters=parameters, encoding=encoding)
    for name in parameters or ():
        fix = "Convert it to a model file, and define the parameter there."
        raise ModelError(
            Problem(
                Message('an imported file has no parameter "{name}" to set.', name=name),
                fix,
                file=str(path),
            )
        )
    return import_model(path, encoding=encoding)
