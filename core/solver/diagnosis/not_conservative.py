"""The fixes of the warnings that a load is not conservative, by which those warnings are known."""

from plastica.core.base.messages import Message

USE_A_PAIR_OF_FORCES = Message("To have them found, apply it as a pair of forces.")
HOLD_THE_EDGE = Message(
    "Where the structure goes on past the edge of the pressure, hold or guide that edge."
)
USE_A_TRACTION = Message(
    "If the load does keep its direction, give it as a traction: tx, ty or tz."
)

NOT_CONSERVATIVE = (USE_A_PAIR_OF_FORCES, HOLD_THE_EDGE, USE_A_TRACTION)
"""Each has no arguments, so it is its own code, even in a file that stored only the English."""
