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
from plastica.core.exchange.importing import import_model
from plastica.core.exchange.run_view import RunView

INSTALLED = Path("/usr/share/doc/calculix-ccx-test/examples/test")
LINEAR, NONLINEAR, FINITE_PLASTICITY, MODES = 1e-5, 0.01, 0.03, 0.01


def unpack(folder: Path) -> list[Path]:
    for path in INSTALLED.iterdir():
        if not re.search(r"\.(ref|frd|rout)\b", path.name):
            content = path.read_bytes()
            (folder / path.name.removesuffix(".gz")).write_bytes(
                gzip.decompress(content) if path.suffix == ".gz" else content
            )
    return sorted(folder.glob("*.inp"))


def printing_every_node(deck: str, nodes: np.ndarray) -> str:
    deck = re.sub(r"(?im)^\*(node|el|section) ?(print|file|output).*\n([^*].*\n)*", "", deck)
    deck = re.sub(r"(?i), *solver=iterative\w+", "", deck)  # its iterative solvers stop at 0.2 %
    every = "*NSET, NSET=EVERYNODE\n" + "".join(f"{node}\n" for node in nodes)
    deck = re.sub(r"(?im)^\*step", lambda match: every + match[0], deck, count=1)
    return re.sub(r"(?im)^\*end ?step", "*NODE PRINT, NSET=EVERYNODE, FREQUENCY=100000\nU\n*END STEP", deck)


def compare(path: Path) -> tuple[str, str]:
    try:
        results = plastica.solve(model := import_model(path))
    except plastica.PlasticaError as error:
        first = error.problems[0]
        return "refused", f"line {first.line}: {first.message}" if first.line else first.message
    if results.status != "completed":
        return "stopped", results.reason.message
    run = RunView(results)
    theirs = calculix.solve(printing_every_node(path.read_text("latin-1"), run.node_numbers))
    is_plastic = any(not each.is_elastic for each in model.materials.values())
    is_large = model.analysis.geometry != "linear"
    limit = FINITE_PLASTICITY if is_plastic and is_large else NONLINEAR if is_plastic or is_large else LINEAR
    errors = []
    if ends := np.flatnonzero(np.diff(results.stage, append=0)).tolist():
        assert len(ends) == len(theirs.displacements), "the steps differ in number"
        ours = np.array([results.displacements(step)[:, :3] for step in ends])
        peer = np.array([[each[node] for node in run.node_numbers] for _, each in theirs.displacements])
        errors.append(("displacements", np.abs(ours - peer).max() / np.abs(peer).max(), limit))
    for found, peer_values in zip(results.mode_sets, theirs.modes, strict=True):
        errors.append((found.kind, np.abs(np.array(found.values) / peer_values - 1).max(), MODES))
    text = ", ".join(f"{name} {error:.1e} of {most:g}" for name, error, most in errors)
    return "matches" if errors and all(error <= most for _, error, most in errors) else "DIFFERS", text


def main() -> None:
    outcomes = Counter[str]()
    with tempfile.TemporaryDirectory() as folder:
        for path in unpack(Path(folder)):
            if path.stem in (sys.argv[1:] or [path.stem]):
                outcome, text = compare(path)
                outcomes[outcome] += 1
                print(f"{outcome:9}{path.stem:24}{text}", flush=True)
    print(", ".join(f"{count} {outcome}" for outcome, count in outcomes.most_common()), f"of {outcomes.total()} decks")
    sys.exit(bool(outcomes["DIFFERS"]))


if __name__ == "__main__":
    main()
