"""The `plastica` command. Each command imports what it needs, so that none pays for Qt, VTK or another's work."""

import atexit
import gc
import io
import json
import os
import sys
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from plastica.app.cli.doctor import doctor
from plastica.app.cli.exchange_commands import Encoding, convert, report, tell_notes
from plastica.app.cli.refine_command import refine
from plastica.app.cli.study_command import study
from plastica.app.terminal import BAD_INPUT, VERIFICATION_FAILED, say
from plastica.core.base.errors import PlasticaError, Problem
from plastica.core.base.messages import Message

app = typer.Typer(
    help="Nonlinear structural analysis. `plastica` or `plastica FILE` opens the window.",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

ModelFile = Annotated[
    Path, typer.Argument(metavar="FILE", help="A model file, or any file that can be imported.")
]
AsJson = Annotated[
    bool, typer.Option("--json", help="Print JSON, and nothing else, on standard output.")
]


@app.command(hidden=True)
def window(file: Annotated[Path | None, typer.Argument()] = None) -> None:
    """Open the window."""
    if file and not file.exists():
        fix = "Check the path, or see `plastica --help` for the commands."
        raise PlasticaError(Problem("there is no such file or command.", fix, file=str(file)))
    from plastica.app.window.desktop import run_desktop

    raise typer.Exit(run_desktop(file))


@app.command()
def run(
    file: ModelFile,
    out: Annotated[
        Path | None,
        typer.Option(metavar="RESULTS", help="Results file; by default beside the model."),
    ] = None,
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Change a parameter.")
    ] = None,
    monitor: Annotated[
        list[str] | None, typer.Option(metavar="PLACE:QUANTITY", help="Add a monitor.")
    ] = None,
    csv: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the path as a table.")
    ] = None,
    as_json: AsJson = False,
    threads: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Use at most this many threads.")
    ] = None,
    resume: Annotated[
        bool, typer.Option("--resume", help="Carry on a stopped or killed run.")
    ] = False,
    encoding: Encoding = None,
) -> None:
    """Solve a model without the window."""
    if threads:  # the libraries read these as they load
        os.environ |= dict.fromkeys(("MKL_NUM_THREADS", "OMP_NUM_THREADS"), str(threads))
    from plastica.core.base.process import tune_for_solving

    tune_for_solving()
    from plastica.app.cli.run_command import run_model

    raise typer.Exit(
        run_model(file, out, settings or [], monitor or [], csv, as_json, resume, encoding)
    )


@app.command()
def check(file: ModelFile, encoding: Encoding = None) -> None:
    """Validate and mesh a model, and list its errors and warnings."""
    from plastica.core.exchange.importing import open_model
    from plastica.core.meshing.cells.quality import aspect_ratios, quality
    from plastica.core.solver.preparation import prepared_now

    model = open_model(file, encoding=encoding)
    tell_notes(file, model)
    ready = prepared_now(model)
    problems = ready.warnings
    mesh = ready.system.mesh
    if cells := [group for group in mesh.groups if group.traits.fills_cell]:
        worst = min(quality(mesh, group).min() for group in cells)
        longest = max(aspect_ratios(mesh, group).max() for group in cells)
        count = sum(len(group.nodes) for group in cells)
        print(
            f"{file}: {count} elements; worst quality {worst:.2f}, worst aspect ratio {longest:.3g}."
        )
    for problem in problems:
        say(str(problem))
    print(f"{file}: no errors, {len(problems)} warning{'s' * (len(problems) != 1)}.")


@app.command()
def examples(
    copy: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Copy them into this folder, as ID.toml.")
    ] = None,
) -> None:
    """List the examples, or copy them out."""
    from plastica.core.base.files import write_atomically
    from plastica.core.verification.examples import examples as shipped

    if copy:
        copy.mkdir(parents=True, exist_ok=True)
    for name, example in shipped().items():
        print(f"{name:28} {example.title}")
        if copy:
            target = copy / example.path.name
            if not target.exists():
                write_atomically(target, example.text)
            elif target.read_bytes() != example.text.encode():
                say(
                    str(
                        Problem(
                            "it differs from the example, so it is kept.",
                            file=str(target),
                            severity="warning",
                        )
                    )
                )


@app.command()
def verify(
    ids: Annotated[
        list[str] | None, typer.Argument(metavar="[ID]...", help="Examples; by default all.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Solve examples and compare each with its reference values."""
    from plastica.app.terminal import comparison_line
    from plastica.core.verification.examples import example
    from plastica.core.verification.examples import examples as shipped
    from plastica.core.verification.verify import verify as compare

    comparisons = []
    for chosen in [example(name) for name in ids or shipped()]:
        for comparison in compare(chosen):
            comparisons.append(comparison)
            if not as_json:
                print(comparison_line(comparison), flush=True)
    failed = sum(not comparison.passed for comparison in comparisons)
    summary = f"{len(comparisons) - failed} of {len(comparisons)} values are within tolerance."
    print(json.dumps([asdict(comparison) for comparison in comparisons]) if as_json else summary)
    raise typer.Exit(VERIFICATION_FAILED if failed else 0)


@app.command()
def picture(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A results file, or a model file.")],
    out: Annotated[
        Path,
        typer.Argument(
            metavar="OUT", help="A step as .png, the path as .svg, or every step as .gif or .mp4."
        ),
    ],
    field: Annotated[
        str | None, typer.Option(help="A field, or a diagram such as diagram:Mz.")
    ] = None,
    step: Annotated[
        int | None, typer.Option(min=1, help="Counted from 1; by default the last.")
    ] = None,
    scale: Annotated[float | None, typer.Option(help="Of the displacements.")] = None,
    size: Annotated[tuple[int, int], typer.Option(metavar="WIDTH HEIGHT", help="In pixels.")] = (
        1000,
        640,
    ),
) -> None:
    """Draw a model or its results into a file."""
    from plastica.widgets.results.pictures import save_picture_of_file

    save_picture_of_file(file, out, field, step, scale, size)


for _command in (convert, report, study, refine, doctor):
    app.command()(_command)


def main() -> None:
    # The imports make much that lasts and little garbage. Searching it, then and at exit, took a third of a small run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):  # a Windows pipe or a C locale lacks most letters
        sys.stdout.reconfigure(errors="backslashreplace")
    arguments = sys.argv[1:]
    commands = {
        command.callback.__name__ for command in app.registered_commands if command.callback
    }
    if not arguments or (
        len(arguments) == 1 and arguments[0] not in commands and arguments[0][:1] != "-"
    ):
        arguments = ["window", *arguments]
    try:
        app(arguments, prog_name="plastica")
    except PlasticaError as error:
        say(str(error))
        sys.exit(BAD_INPUT)
    except OSError as error:
        say(
            str(
                Problem(
                    Message("{strerror}.", strerror=error.strerror),
                    "Check the path and its permissions.",
                    file=str(error.filename or ""),
                )
            )
        )
        sys.exit(BAD_INPUT)
