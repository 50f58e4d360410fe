"""How each kind of mode is named and shown."""

from dataclasses import dataclass

from plastica.core.solver.events import ModesFound


@dataclass(frozen=True)
class ModeWords:
    name: str
    """Of its eigenvalue."""
    unit: str = ""
    swings: bool = False
    """It is a vibration, and not a shape that stands still."""

    @property
    def heading(self) -> str:
        name = self.name.capitalize()
        return f"{name} ({self.unit})" if self.unit else name

    def text(self, value: float) -> str:
        return f"{value:.5g} {self.unit}".rstrip()


_WORDS = {
    "buckling": ModeWords("buckling factor"),
    "frequency": ModeWords("frequency", "Hz", swings=True),
}


def words_for(found: ModesFound) -> ModeWords:
    return _WORDS.get(found.kind, ModeWords(f"{found.kind} value"))
