"""Writing a model or a run in another form, by the file's ending. A PDF needs Qt, so this is not in the core."""

import os
from collections.abc import Iterable
from pathlib import Path

from plastica.core.base.errors import PlasticaError, Problem, listing, suggestion
from plastica.core.base.files import write_atomically
from plastica.core.base.messages import Message
from plastica.core.base.units import Display
from plastica.core.model.io.writing import save
from plastica.core.model.model import Model
from plastica.core.results.results import Results, run_of
from plastica.core.results.run import Run

OF_MODELS = (".toml", ".inp", ".py")
OF_RESULTS = (".csv", ".xlsx", ".pvd", ".html", ".pdf")
REPORTS = (".html", ".pdf")


def export(
    source: Model | Results,
    path: str | os.PathLike[str],
    *,
    step: int | None = None,
    table: str | None = None,
    measured: Iterable[str | os.PathLike[str]] = (),
) -> tuple[str, ...]:
    """Write a model (.toml, .inp for CalculiX, .py for OpenSeesPy) or results (.csv, .xlsx, .pvd, .html, .pdf).

    `step` indexes the state that tables and reports show: by default the last for tables, and the peak for a report.
    `table` chooses what a CSV file holds. A report draws the `measured` curves on its path. Returns notes on where
    another solver's file differs from the model.
    """
    if step is not None and isinstance(source, Results):
        step = step + 1 if step >= 0 else source.stage.size + step + 1
    return write_export(source, Path(path), step, table, [Path(each) for each in measured])


def write_export(
    source: Model | Results,
    path: Path,
    step: int | None = None,
    table: str | None = None,
    measured: Iterable[Path] = (),
    display: Display | None = None,
) -> tuple[str, ...]:
    """Here `step` counts from 1."""
    ending = path.suffix.lower()
    measured = list(measured)
    if ending not in OF_MODELS + OF_RESULTS:
        raise _refusal(
            path,
            f'files that end in "{path.suffix}" are not written',
            f"Use {listing(OF_MODELS + OF_RESULTS, 9)}.",
        )
    uses = {
        "step": (step is not None, (".csv", ".xlsx", *REPORTS)),
        "table": (table, (".csv",)),
        "measured": (measured, REPORTS),
    }
    for name in (
        name for name, (given, endings) in uses.items() if given and ending not in endings
    ):
        raise _refusal(path, f"`{name}` means nothing for this kind of file", "Leave it out.")
    if ending in OF_MODELS:
        return _write_model(source, path, ending)
    if isinstance(source, Model):
        raise _refusal(
            path,
            "this kind of file holds results, and a model has none",
            "Run it, and convert its results.",
        )
    if not (source.stage.size or source.mode_sets):
        raise _refusal(path, "the run has no step to write", "Run the model again.")
    run = run_of(source).as_it_stands(display)
    if ending == ".pvd":
        from plastica.core.exchange.meshes.paraview import write_series

        if not path.parent.is_dir():
            raise _refusal(
                path, "cannot be written: there is no such folder", "Choose a folder that exists."
            )
        write_series(run, path)
    elif ending in REPORTS:
        write_atomically(path, _report(run, ending, step, measured))
    else:
        from plastica.core.exchange.tables.spreadsheets import TABLES, csv_text, workbook

        if table not in (None, *TABLES):
            raise _refusal(path, f'there is no table "{table}"', suggestion(table, TABLES))
        step = run.chosen(step, run.steps)
        write_atomically(
            path, workbook(run, step) if ending == ".xlsx" else csv_text(run, table or "path", step)
        )
    return ()


def _refusal(path: Path, message: str, fix: str) -> PlasticaError:
    return PlasticaError(
        Problem(Message("{message}.", message=Message(message)), fix, file=str(path))
    )


def _write_model(source: Model | Results, path: Path, ending: str) -> tuple[str, ...]:
    model = source if isinstance(source, Model) else source.model
    if ending == ".toml":
        save(model, path)
        return ()
    if ending == ".inp":
        from plastica.core.exchange.abaqus.writing import calculix_deck

        text, notes = calculix_deck(
            model, None if isinstance(source, Model) else run_of(source).as_it_stands()
        )
    else:
        from plastica.core.exchange.opensees.script import opensees_script

        text, notes = opensees_script(model)
    write_atomically(path, text)
    return tuple(notes)


def _report(run: Run, ending: str, step: int | None, measured: list[Path]) -> str | bytes:
    from plastica.core.exchange.report.contents import report_of
    from plastica.core.exchange.report.markup import html_of
    from plastica.core.exchange.tables.reading import read_curve

    report = report_of(run, step, [read_curve(each) for each in measured])
    if ending == ".html":
        return html_of(report)
    try:
        from plastica.app.pdf_report import pdf_of
    except ImportError as error:
        raise PlasticaError(
            Message("a PDF needs Qt, which cannot be loaded: {error}.", error=error),
            fix="Write the report as .html.",
        ) from None
    return pdf_of(report)
