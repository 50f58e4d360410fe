"""`plastica convert` and `plastica report`"""

from pathlib import Path
from typing import Annotated, Any

import typer

from plastica.app.terminal import say
from plastica.core.base.errors import PlasticaError, Problem

Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="The file's code page, such as cp1252.")
]
Step = Annotated[int | None, typer.Option(metavar="N", help="The step to show, counted from 1.")]


def convert(
    source: Annotated[
        Path, typer.Argument(metavar="IN", help="A model, a results file, or any importable file.")
    ],
    target: Annotated[
        Path,
        typer.Argument(metavar="OUT", help=".toml, .inp, .py; of results, .csv, .xlsx or .pvd."),
    ],
    kind: Annotated[
        str | None,
        typer.Option("--as", metavar="KIND", help="A drawing as frame, region or section."),
    ] = None,
    layer: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Read only these layers of a drawing.")
    ] = None,
    tolerance: Annotated[
        float | None, typer.Option(metavar="GAP", help="Join a drawing's ends this close.")
    ] = None,
    into: Annotated[
        Path | None, typer.Option(metavar="MODEL", help="Add a drawing or a table to this model.")
    ] = None,
    size: Annotated[
        float | None, typer.Option(metavar="MM", help="The size of a STEP solid's elements.")
    ] = None,
    decimal: Annotated[
        str | None, typer.Option(metavar="MARK", help="A table's decimal mark: . or ,")
    ] = None,
    encoding: Encoding = None,
    table: Annotated[
        str | None, typer.Option(metavar="NAME", help="What a CSV file holds; by default path.")
    ] = None,
    step: Step = None,
) -> None:
    """Convert a file, by the endings of IN and OUT."""
    from plastica.app.exporting import write_export
    from plastica.core.exchange.importing import IMPORTS, import_model, open_model
    from plastica.core.results.results import open_results

    if target.resolve() == source.resolve():
        raise PlasticaError(
            Problem("it would be written over itself.", "Name another file.", file=str(target))
        )
    options: dict[str, Any] = {
        "kind": kind,
        "layers": layer or (),
        "tolerance": tolerance,
        "size": size,
        "decimal": decimal,
    }
    if source.suffix.lower() in IMPORTS or into or any(options.values()):
        found: Any = import_model(
            source, into=open_model(into) if into else None, encoding=encoding, **options
        )
        tell_notes(source, found)
    else:
        if source.suffix.lower() == ".results":
            found = open_results(source)
        else:
            found = open_model(source, encoding=encoding)
    for note in write_export(found, target, step, table):
        say(f"{target}: note: {note}")
    print(f"Wrote {target}.")


def report(
    results: Annotated[Path, typer.Argument(metavar="RESULTS", help="A results file.")],
    target: Annotated[
        Path, typer.Argument(metavar="OUT", help="A file that ends in .html or .pdf.")
    ],
    step: Step = None,
    measured: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Draw a measured curve on the path.")
    ] = None,
) -> None:
    """Write a calculation report."""
    from plastica.app.exporting import REPORTS, write_export
    from plastica.core.results.results import open_results

    if target.suffix.lower() not in REPORTS:
        raise PlasticaError(
            Problem("a report is HTML or PDF.", "End the name in .html or .pdf.", file=str(target))
        )
    write_export(open_results(results), target, step, measured=measured or ())
    print(f"Wrote {target}.")


def tell_notes(source: Path, model: Any) -> None:
    from plastica.core.exchange.draft import import_notes
    from plastica.core.exchange.importing import IMPORTS

    for note in import_notes(model) if source.suffix.lower() in IMPORTS else ():
        say(f"{source}: note: {note}")
