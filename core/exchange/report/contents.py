"""What a calculation report says, in order."""

import datetime
import hashlib
from collections.abc import Iterator, Sequence

import numpy as np

from plastica.core.base import units
from plastica.core.base.arrays import Floats
from plastica.core.base.errors import ResultsError
from plastica.core.base.expressions import InvalidError, Scope
from plastica.core.base.messages import Message
from plastica.core.exchange.report import pictures
from plastica.core.exchange.report.balance import reactions_part
from plastica.core.exchange.report.blocks import (
    Block,
    Heading,
    Paragraph,
    Report,
    Table,
    labelled,
    number,
    table,
)
from plastica.core.exchange.report.canvas import INK, SERIES, Series, chart
from plastica.core.exchange.report.model_part import (
    assumptions,
    materials_and_sections,
    model_part,
    summary,
)
from plastica.core.exchange.tables.reading import MeasuredCurve
from plastica.core.model.schema.monitors import SECTION_FORCES
from plastica.core.model.schema.places import spot_label
from plastica.core.results.figures.modes import words_for
from plastica.core.results.queries import continua, fields
from plastica.core.results.queries.diagrams import diagrams_at
from plastica.core.results.queries.summary import CRITICAL_NAMES
from plastica.core.results.queries.tables import member_table
from plastica.core.results.run import Run
from plastica.core.solver.diagnosis.not_conservative import NOT_CONSERVATIVE

PATH_ROWS = 16
MOST_CHARTS = 4
_CONTOURS = ("displacement", "von-mises", "equivalent-plastic-strain", "crack-width")
_EXTREMES = (
    "von-mises",
    "s1",
    "s3",
    "equivalent-plastic-strain",
    "crack-width",
    "crushing",
    "bar-stress",
)
_ENDINGS = {
    "stopped": "The analysis stopped before its end",
    "cancelled": "The analysis was cancelled before its end",
    "unfinished": "The analysis is unfinished: it is still running, or it was killed",
}


def report_of(run: Run, step: int | None = None, measured: Sequence[MeasuredCurve] = ()) -> Report:
    """Diagrams and reactions are those of `step`, by default the peak of the last stage."""
    chosen = run.chosen(step, run.peak)
    digest = hashlib.sha256(run.model_text.encode()).hexdigest()
    blocks = [
        *_summary(run, chosen, digest),
        *model_part(run),
        *assumptions(run),
        *materials_and_sections(run),
    ]
    if chosen:
        firsts = run.milestones()
        blocks += [*_path(run, chosen, measured, firsts), *_events(run, firsts)]
        blocks += [*_state(run, chosen), *reactions_part(run, chosen)]
    blocks += [*_modes(run), *_quality(run)]
    rows = [[role, "", "", ""] for role in ("Prepared", "Checked", "Approved")]
    blocks += [Heading("Signatures"), Table(["", "Name", "Signature", "Date"], rows, is_form=True)]
    numbers = iter(range(1, len(blocks)))
    blocks = [
        Heading(f"{next(numbers)}  {each.text}")
        if isinstance(each, Heading) and each.level == 1
        else each
        for each in blocks
    ]
    return Report(
        run.model.title or "Untitled model", f"Plastica {run.version} · model {digest[:12]}", blocks
    )


def _summary(run: Run, chosen: int, digest: str) -> Iterator[Block]:
    reason = run.reason
    yield Heading("Summary")
    if run.status != "completed":
        cause = f": {reason.message} {reason.fix}" if reason else "."
        yield Paragraph(f"{_ENDINGS[run.status]}{cause}", is_warning=True)
    rows = [
        (
            "Outcome",
            _sentence(reason.message)
            if reason and run.status == "completed"
            else run.status.capitalize(),
        )
    ]
    if run.steps:
        rows.append(_highest(run))
        rows.append(("State that is reported", _sentence(run.state(chosen))))
        rows.append(
            (
                "Largest displacement there",
                run.display.text(run.largest_displacement[chosen - 1], units.LENGTH),
            )
        )
    for found in run.mode_sets:
        words = words_for(found)
        rows.append(
            (f"Lowest {words.name}", f"{words.text(found.values[0])}, in stage {found.stage}")
        )
    rows += [
        ("Program", f"Plastica {run.version}"),
        ("Report written", datetime.date.today().isoformat()),
    ]
    yield Table((), [*rows, ("Model's SHA-256", f"{digest[:32]} {digest[32:]}")])
    yield Heading("Warnings", 2)
    warnings = [
        Paragraph(f"{_sentence(each.message)} {each.fix}", is_warning=True) for each in run.warnings
    ]
    yield from warnings or [Paragraph("The analysis gave no warnings.")]
    for title, sentences in (
        ("Checks that passed", run.passed_checks),
        ("Not checked", run.assumptions),
    ):
        if sentences:
            yield Heading(title, 2)
            yield from map(Paragraph, sentences)


def _highest(run: Run) -> tuple[str, str]:
    stage = int(run.stage[-1])
    value = f"{run.load_factor[run.peak - 1]:.5g}"
    if run.model.stages and run.model.stages[stage - 1].divides_strength:
        limit = run.model.stages[stage - 1].strength_limit
        if run.status != "completed" or run.load_factor[-1] > limit - 1e-6:
            return "Highest strength divisor", f"{value}, in stage {stage}, which found no collapse"
        return "Factor of safety", f"{value}, by strength reduction in stage {stage}"
    own = np.abs(run.load_factor[run.stage == stage])
    remark = "the run ended there, so it need not be a collapse load"
    if own[-1] < abs(run.load_factor[run.peak - 1]):
        remark = "the load fell after it"
    elif own.size >= 8 and own[-1] - own[-own.size // 4] < 0.01 * own[-1]:
        remark = "it rose by under 1 % over the last quarter of the steps"
    return "Highest load factor", f"{value}, in stage {stage} at step {run.peak}; {remark}"


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def _path(
    run: Run, chosen: int, measured: Sequence[MeasuredCurve], firsts: dict[str, float]
) -> Iterator[Block]:
    display = run.display
    monitors = run.model.monitors
    columns = {name: (values, monitors[name].dimension) for name, values in run.monitors.items()}
    moving = {
        name: each
        for name, each in columns.items()
        if each[1] in (units.LENGTH, units.ANGLE) and each[0].any()
    }
    moving = moving or {"Largest displacement": (run.largest_displacement, units.LENGTH)}
    yield Heading("Equilibrium path")
    for index, (name, (values, dimension)) in enumerate(list(moving.items())[:MOST_CHARTS]):
        x = np.append(0, values) * display.factor(dimension)
        series = []
        for stage in np.unique(run.stage).tolist():
            steps = np.flatnonzero(run.stage == stage) + 1
            factors = np.append(0, run.load_factor[steps - 1])
            series.append(
                Series(
                    f"stage {stage}",
                    x[[steps[0] - 1, *steps]],
                    factors,
                    SERIES[(stage - 1) % len(SERIES)],
                )
            )
        for curve in measured if index == 0 else ():
            series.append(
                Series(
                    "measured",
                    _in_units(run, curve, dimension) * display.factor(dimension),
                    curve.y,
                    INK,
                    True,
                )
            )
        named = {
            f"step {chosen}": chosen,
            **{f"first {kind}": step for kind, step in firsts.items()},
        }
        marks = [(*_on_path(run, x, step), label) for label, step in named.items()]
        labels = labelled(display, name, dimension), "Load factor"
        yield chart(series, labels, marks).figure(f"The load factor against “{name}”.")
    yield from table(
        ["Monitor", "Reads"], [[name, summary(run, each)] for name, each in monitors.items()]
    )
    ends = np.flatnonzero(np.diff(run.stage, append=0))
    picked = np.unique(
        [
            *np.linspace(0, run.steps - 1, PATH_ROWS).round().astype(int),
            *ends[-PATH_ROWS:],
            chosen - 1,
        ]
    )
    listed = dict(list((columns or moving).items())[:5])
    rows = [
        [str(i + 1), str(run.stage[i]), f"{run.load_factor[i]:.5g}",
         *(number(display, values[i], dimension, np.abs(values).max()) for values, dimension in listed.values())]
        for i in picked.tolist()
    ]  # fmt: skip
    yield from (
        [Paragraph(f"{len(rows)} of the {run.steps} steps:")] if len(rows) < run.steps else ()
    )
    yield Table(
        [
            "Step",
            "Stage",
            "Load factor",
            *(labelled(display, name, each[1]) for name, each in listed.items()),
        ],
        rows,
        0,
    )


def _on_path(run: Run, x: Floats, step: float) -> tuple[float, float]:
    """Where the path is at a step, which may have a fraction. `x` starts at the unloaded state."""
    index = max(int(np.ceil(step)) - 1, 0)
    before = (
        run.load_factor[index - 1] if index and run.stage[index - 1] == run.stage[index] else 0.0
    )
    share = step - index
    return x[index] + share * (x[index + 1] - x[index]), before + share * (
        run.load_factor[index] - before
    )


def _in_units(run: Run, curve: MeasuredCurve, dimension: units.Dimension) -> Floats:
    try:
        return curve.x * Scope(run.display.model_units).magnitude(f"1 {curve.units[0]}", dimension)
    except InvalidError as error:
        raise ResultsError(
            Message(
                "the measured curve's first column cannot be drawn: {message}.",
                message=error.message,
            ),
            fix=error.fix,
        ) from None


def _events(run: Run, firsts: dict[str, float]) -> Iterator[Block]:
    events = list[tuple[float, int, float, str, str]]()
    for each in run.first_limits():
        place = f"{each.member}, at {each.position:.2f} of its length" + (
            f"; NBR 6118 domain {each.domain}" if each.domain else ""
        )
        events.append((each.step + 1, each.stage, each.load_factor, f"first {each.kind}", place))
    for kind, step in firsts.items():
        if kind not in {each.kind for each in run.first_limits()}:
            index = int(np.ceil(step)) - 1
            events.append(
                (index + 1, run.stage[index], run.load_factor[index], f"first step with {kind}", "")
            )
    for count, hinge in enumerate(run.hinges(), 1):
        place = f"{hinge.member}, at {hinge.position:.2f} of its length"
        events.append(
            (hinge.step + 1, hinge.stage, hinge.load_factor, f"plastic hinge {count}", place)
        )
    for point in run.critical_points:
        events.append(
            (point.after_step + 1, point.stage, point.load_factor, CRITICAL_NAMES[point.kind], "")
        )
    rows = [
        [what, place, str(stage), f"{step:g}", f"{factor:.5g}"]
        for step, stage, factor, what, place in sorted(events)
    ]
    yield Heading("Events")
    nothing = Paragraph("Nothing cracked, yielded or crushed, and no critical point was found.")
    yield from table(["Event", "Where", "Stage", "By step", "Load factor"], rows, 2) or [nothing]


def _state(run: Run, chosen: int) -> Iterator[Block]:
    mesh = run.mesh
    display = run.display
    snapshot = run.snapshot(chosen)
    known = fields.available_fields(run.mesh)
    yield Heading("Displacements and internal forces")
    if run.model.continua:
        yield from filter(
            None,
            (pictures.contour_picture(run, chosen, name) for name in _CONTOURS if name in known),
        )
        rows = []
        for name in (each for each in _EXTREMES if each in known):
            places, values = continua.at_points_and_nodes(mesh, snapshot, name)
            at = int(np.nanargmin(values) if name == "s3" else np.nanargmax(values))
            place = spot_label(
                tuple(
                    float(f"{each * display.factor(units.LENGTH):.4g}")
                    for each in places[at, : run.model.dimensions]
                )
            )
            rows += (
                [[known[name].label, place, display.text(values[at], known[name].dimension)]]
                if values[at]
                else []
            )
        yield from table(["Extreme", labelled(display, "At", units.LENGTH), "Value"], rows, 2)
    else:
        yield from (pictures.deformed_picture(run, step) for step in sorted({chosen, run.steps}))
    if not run.model.all_members:
        return
    diagrams = diagrams_at(mesh, snapshot)
    yield from filter(
        None,
        (
            pictures.diagram_picture(run, diagrams, chosen, name)
            for name in SECTION_FORCES
            if name in known
        ),
    )
    names, *forces = member_table(mesh, snapshot)
    sizes = np.abs([each.values for each in forces])
    beside = [sizes.max() * 1e-1 for _ in forces]
    order = np.argsort(
        -(sizes / np.maximum(sizes.max(axis=1, keepdims=True), 1e-300)).max(axis=0), kind="stable"
    )
    rows = [
        [
            names.values[i],
            *(
                number(display, each.values[i], each.dimension, size)
                for each, size in zip(forces, beside, strict=True)
            ),
        ]
        for i in (order if len(order) > 60 else range(len(order)))
    ]
    ranked = " The most heavily loaded come first." * (len(order) > 60)
    yield Paragraph(
        f"The section forces of largest size in each member, at {run.state(chosen)}.{ranked}"
    )
    yield from table(
        ["Member", *(labelled(display, each.name, each.dimension) for each in forces)], rows, 1
    )


def _modes(run: Run) -> Iterator[Block]:
    for index, found in enumerate(run.mode_sets):
        yield from [] if index else [Heading("Modes")]
        yield pictures.mode_picture(run, found)
        rows = [[str(mode), f"{value:.6g}"] for mode, value in enumerate(found.values, 1)]
        yield from table(["Mode", words_for(found).heading], rows, 1)


def _quality(run: Run) -> Iterator[Block]:
    analysis = run.model.analysis
    rows = [
        (
            "Method",
            f"{analysis.iteration}; {analysis.criterion} criterion, to {analysis.tolerance:g}",
        )
    ]
    if run.steps:
        unstable = np.flatnonzero(run.negative_pivots) + 1
        stability = "no step has a negative pivot"
        if not run.system.can_lose_stability:
            stability = "not watched: first-order theory cannot lose it"
        elif not run.system.is_symmetric or any(
            each.fix in NOT_CONSERVATIVE for each in run.warnings
        ):
            stability = "not watched: the stiffness is unsymmetric, so its pivots do not tell"
        rows += [
            (
                "Steps",
                f"{run.steps}, in {run.iterations.sum()} iterations; {run.cuts.sum()} attempts were cut",
            ),
            (
                "Largest unbalanced force",
                f"{run.equilibrium_error.max():.1e} of the largest force carried",
            ),
            (
                "Stability",
                f"{unstable.size} steps are unstable under load control, from step {unstable[0]}"
                if unstable.size
                else stability,
            ),
        ]
        if "quality" in fields.available_fields(run.mesh):
            worst = fields.sampled(run.mesh, run.snapshot(1), "quality")[1].min()
            rows.append(("Worst element's shape", f"{worst:.2f}, where 1 is ideal and 0 is flat"))
    rows.append(
        ("Mesh", "one mesh was solved, so this report does not show that a finer one agrees")
    )
    yield from (Heading("Quality of the solution"), Table((), rows))
