"""Solves every example, and compares the work of its loads with the energy of its material points."""

import sys

import plastica
from plastica.core.verification.examples import examples

ALLOWED = 0.01


def main() -> int:
    worst = 0.0
    for name in sys.argv[1:] or examples():
        results = plastica.solve(plastica.load(examples()[name].path))
        if results.stage.size:
            worst = max(worst, imbalance := results.energy.imbalance)
            print(
                f"{name:32} {results.stage.size:4} steps   out of balance by {imbalance:.3%}",
                flush=True,
            )
    print(f"At most {worst:.3%}.")
    return int(worst > ALLOWED)


if __name__ == "__main__":
    sys.exit(main())
