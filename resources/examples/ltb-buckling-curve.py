"""Collapse moments of the beam in ltb-inelastic.toml at many spans, over the buckling curves of Eurocode 3.

Run it with Python, beside that file. It writes a picture, whose name may be given as an argument.
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import plastica

MODEL = Path(__file__).with_name("ltb-inelastic.toml")
SPANS = (1000, 1500, 2000, 2500, 3000, 4000, 5000, 6500, 8000, 10000)
PLASTIC_MOMENT = 235 * (150 * 10.7 * 289.3 + 7.1 * 278.6**2 / 4) / 1e6


def reduction(slenderness: float, alpha: float, plateau: float, beta: float) -> float:
    """EN 1993-1-1, equations 6.56 and 6.57."""
    phi = (1 + alpha * (slenderness - plateau) + beta * slenderness**2) / 2
    return min(1.0, 1 / slenderness**2, 1 / (phi + (phi**2 - beta * slenderness**2) ** 0.5))


def point(span: float) -> tuple[float, float]:
    """The relative slenderness, and the collapse moment over the plastic one."""
    model = plastica.load(MODEL, parameters={"span": span})
    results = plastica.solve(model)
    if results.status != "completed":
        sys.exit(f"At a span of {span} mm: {results.reason}")
    perfect = model.to_dict()
    perfect.update(analysis={}, stages=[{"control": "buckling", "modes": 1}])
    del perfect["members"]["beam"]["bow"]
    critical = plastica.solve(plastica.build(**perfect)).modes()[0][0]
    return (PLASTIC_MOMENT / critical) ** 0.5, results.load_factor.max() / PLASTIC_MOMENT


def draw(points: dict[float, tuple[float, float]]) -> Figure:
    figure = Figure(figsize=(7, 4.4), layout="constrained")
    axes, along = figure.subplots(), np.linspace(0.01, 2, 200)
    axes.plot(
        along,
        np.minimum(1, along**-2),
        ":",
        color="grey",
        label="Plastic and elastic critical moments",
    )
    axes.plot(
        along,
        [reduction(each, 0.21, 0.2, 1) for each in along],
        label="Eurocode 3, general case: curve a",
    )
    axes.plot(
        along,
        [reduction(each, 0.34, 0.4, 0.75) for each in along],
        "--",
        label="Eurocode 3, rolled: curve b",
    )
    axes.plot(
        *zip(*points.values(), strict=True), "ko", label="Positional elements, with the span in m"
    )
    for span, place in points.items():
        axes.annotate(
            f"{span / 1000:g}",
            place,
            (-5, -6),
            textcoords="offset points",
            ha="right",
            va="top",
            size=8,
        )
    axes.set(
        xlabel=r"Relative slenderness $\sqrt{M_p / M_{cr}}$",
        ylabel="$M_u / M_p$",
        xlim=(0, 2),
        ylim=(0, 1.1),
    )
    axes.set_title("IPE 300 under uniform moment: bow of L / 1000, ECCS residual stress")
    axes.grid(alpha=0.3)
    axes.legend(loc="lower left")
    return figure


if __name__ == "__main__":
    found = {}
    print("span, mm   slenderness   Mu / Mp   curve a")
    for span in SPANS:
        slenderness, ratio = found[float(span)] = point(span)
        print(
            f"{span:8} {slenderness:13.3f} {ratio:9.3f} {reduction(slenderness, 0.21, 0.2, 1):9.3f}",
            flush=True,
        )
    draw(found).savefig(sys.argv[1] if sys.argv[1:] else "ltb-buckling-curve.png", dpi=110)
