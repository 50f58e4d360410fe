"""What the command line prints, and its exit codes."""

import sys
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from plastica.core.verification.verify import Comparison

VERIFICATION_FAILED = 1
BAD_INPUT = 2
STOPPED_EARLY = 3


def say(message: str) -> None:
    """Print on standard error, without any control character that a user's names could carry to the terminal."""
    print(
        "".join(each if each.isprintable() or each == "\n" else "?" for each in message),
        file=sys.stderr,
    )


def comparison_line(row: "Comparison") -> str:
    value = "not reached" if row.value is None else f"{row.value:.6g}"
    error = "" if row.error is None else f"error {row.error:.1e} of {row.tolerance:g}"
    return f"{'ok' if row.passed else 'FAILED':7}{row.id:23}{row.quantity:52}{value:>12} / {row.reference:<10g} {error}"
