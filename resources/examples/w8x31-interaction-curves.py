"""The interaction curves of Rigobello, Munaiar Neto and Coda, for the column in w8x31-beam-column.toml.

Run it with Python, beside that file. It writes a picture, whose name may be given as an argument.
"""

import sys
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

import plastica

MODEL = Path(__file__).with_name("w8x31-beam-column.toml")
SLENDERNESSES = (20, 60, 100)
AXIAL_SHARES = (0.01, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)

Curve = list[tuple[float, float]]
"""Pairs of Mu / Mp and P / Py."""


def peak(slenderness: float, axial: float, residual: bool, **changes: Any) -> float:
    tables = plastica.load(MODEL, parameters={"slenderness": slenderness, "axial": axial}).to_dict()
    tables["members"]["column"] |= {"element": "positional", "divisions": 4}
    if not residual:
        del tables["sections"]["W8x31"]["residual"]
    results = plastica.solve(plastica.build(**tables | changes))
    if results.status != "completed" or results.peak_load_factor is None:
        sys.exit(f"At L / i = {slenderness} and P / Py = {axial}: {results.reason}")
    return results.peak_load_factor


def curve(slenderness: float, residual: bool, shares: tuple[float, ...] = AXIAL_SHARES) -> Curve:
    alone = {
        "loads": [{"at": "B", "fx": "-1449.6 kN"}],
        "stages": [{"control": "auto", "stop": {"drop": 0.005}}],
    }
    strength = peak(slenderness, 0, residual, **alone)
    return [
        *((peak(slenderness, each, residual), each) for each in shares if each < strength),
        (0.0, strength),
    ]


def draw(curves: dict[tuple[bool, int], Curve]) -> Figure:
    figure = Figure(figsize=(8, 4.2), layout="constrained")
    panes = figure.subplots(1, 2, sharey=True)
    for (residual, slenderness), points in curves.items():
        panes[int(residual)].plot(
            *zip(*points, strict=True), "o-", markersize=4, label=f"L / i = {slenderness}"
        )
    for axes, title in zip(
        panes, ("No residual stress", "Galambos-Ketter residual stress"), strict=True
    ):
        axes.set(title=title, xlabel="$M_u / M_p$", xlim=(0, 1), ylim=(0, 1))
        axes.grid(alpha=0.3)
    panes[0].set_ylabel("$P / P_y$")
    panes[0].legend()
    figure.suptitle("W8x31 about its strong axis, with a bow of L / 1000")
    return figure


if __name__ == "__main__":
    found = {}
    for residual in (False, True):
        for slenderness in SLENDERNESSES:
            points = found[residual, slenderness] = curve(slenderness, residual)
            print(
                f"L / i = {slenderness}, {'with' if residual else 'no'} residual stress; P / Py: Mu / Mp"
            )
            print(
                "  " + "   ".join(f"{axial:.3f}: {moment:.3f}" for moment, axial in points),
                flush=True,
            )
    draw(found).savefig(sys.argv[1] if sys.argv[1:] else "w8x31-interaction-curves.png", dpi=110)
