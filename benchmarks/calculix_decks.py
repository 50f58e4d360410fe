"""Runs every deck of Debian's calculix-ccx-test through the importer, and compares with CalculiX itself.

    python benchmarks/calculix_decks.py [NAME...]

Needs the packages calculix-ccx and calculix-ccx-test. Each deck that is read is also solved by `ccx`, with its output
requests replaced by one for every node, and with its direct solver. The error is the largest difference in displacement
at the end of any step, over the largest displacement of all steps; for modes, the largest relative difference.
"""

import gzip
import re
import sys
import tempfile
from collections import Counter
from pathlib import Path

import calculix
import numpy as np

import plastica
from plastica.core.exchange.draft import import_notes
from plastica.core.exchange.importing import import_model
from plastica.core.results.results import run_of

INSTALLED = Path("/usr/share/doc/calculix-ccx-test/examples/test")
LINEAR = 1e-5
NONLINEAR = 0.01
FINITE_PLASTICITY = 0.03
MODES = 0.01


def unpack(folder: Path) -> list[Path]:
    for path in INSTALLED.iterdir():
        if not re.search(r"\.(frd|rout)\b", path.name):
            content = path.read_bytes()
            (folder / path.name.removesuffix(".gz")).write_bytes(
                gzip.decompress(content) if path.suffix == ".gz" else content
            )
    return sorted(folder.glob("*.inp"))


def printing_every_node(deck: str, nodes: np.ndarray) -> str:
    deck = re.sub(r"(?im)^\*(node|el|section) ?(print|file|output).*\n([^*].*\n)*", "", deck)
    deck = re.sub(r"(?i), *solver=iterative ?\w+", "", deck)  # its iterative solvers stop at 0.2 %
    every = "*NSET, NSET=EVERYNODE\n" + "".join(f"{node}\n" for node in nodes)
    deck = re.sub(r"(?im)^\*step", lambda match: every + match[0], deck, count=1)
    return re.sub(
        r"(?im)^\*end ?step", "*NODE PRINT, NSET=EVERYNODE, FREQUENCY=100000\nU\n*END STEP", deck
    )


def errors_of(
    results: plastica.Results, theirs: calculix.Printed
) -> list[tuple[str, float, float]]:
    """Each is a name, an error and its limit."""
    model = results.model
    nodes = run_of(results).as_it_stands().node_numbers
    errors = []
    is_plastic = any(not each.is_elastic for each in model.materials.values())
    is_large = model.analysis.geometry != "linear"
    if is_plastic and is_large:
        limit = FINITE_PLASTICITY
    elif is_plastic or is_large:
        limit = NONLINEAR
    else:
        limit = LINEAR
    if ends := np.flatnonzero(np.diff(results.stage, append=0)).tolist():
        assert len(ends) == len(theirs.displacements), "the steps differ in number"
        ours = np.array([results.displacements(step)[:, :3] for step in ends])
        peer = np.array([[each[node] for node in nodes] for _, each in theirs.displacements])
        errors.append(("displacements", np.abs(ours - peer).max() / np.abs(peer).max(), limit))
    for found, values in zip(results.mode_sets, theirs.modes, strict=True):
        errors.append((found.kind, np.abs(np.array(found.values) / values - 1).max(), MODES))
    return errors


def judged(errors: list[tuple[str, float, float]]) -> tuple[bool, str]:
    text = ", ".join(f"{name} {error:.1e} of {most:g}" for name, error, most in errors)
    return bool(errors) and all(error <= most for _, error, most in errors), text


def against_calculix(path: Path, results: plastica.Results) -> tuple[bool, str]:
    deck = printing_every_node(
        path.read_text("latin-1"), run_of(results).as_it_stands().node_numbers
    )
    return judged(errors_of(results, calculix.solve(deck)))


def compare(path: Path) -> tuple[str, str]:
    try:
        results = plastica.solve(model := import_model(path))
    except plastica.PlasticaError as error:
        first = error.problems[0]
        return "refused", f"line {first.line}: {first.message}" if first.line else first.message
    if results.status != "completed":
        return "stopped", results.reason.message
    agrees, text = against_calculix(path, results)
    if agrees:
        return "matches", text
    # A difference is explained only where the import warns of it, and a second comparison shows its cause.
    notes = " ".join(import_notes(model))
    if "expands plane stress" in notes:
        path.write_text(
            re.sub(r"(?im)^(\*elastic.*\n[^,]*),.*", r"\1, 0.", path.read_text("latin-1"))
        )
        agrees, second = against_calculix(path, plastica.solve(import_model(path)))
        text += f"; with no Poisson's ratio, {second}"
    elif "modes of C3D8I" in notes:
        agrees, second = judged(
            errors_of(results, calculix.read(path.with_suffix(".dat.ref").read_text()))
        )
        text += f"; against the package's own reference, {second}"
    return "explained" if agrees else "DIFFERS", text


def main() -> None:
    outcomes = Counter[str]()
    with tempfile.TemporaryDirectory() as folder:
        for path in unpack(Path(folder)):
            if path.stem in (sys.argv[1:] or [path.stem]):
                outcome, text = compare(path)
                outcomes[outcome] += 1
                print(f"{outcome:10}{path.stem:24}{text}", flush=True)
    print(
        ", ".join(f"{count} {outcome}" for outcome, count in outcomes.most_common()),
        f"of {outcomes.total()} decks",
    )
    sys.exit(bool(outcomes["DIFFERS"]))


if __name__ == "__main__":
    main()
