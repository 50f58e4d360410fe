"""Hardening, back stresses and tabulated laws whose stresses or strains are off by a unit's factor."""

from collections.abc import Iterator, Sequence

from plastica.core.base.errors import Address, Mend, Problem, warning_at
from plastica.core.base.messages import Message
from plastica.core.base.units import NUMBER, STRESS, Dimension
from plastica.core.model.checks.unit_slips import Guess, Quantity, Range, is_round, rewriting
from plastica.core.model.model import Model

STRONGEST = 10e9
"""No material carries this stress, in pascals."""
METAL_MODULI: Range = (65e9, 220e9)
STEEL_MODULI: Range = (180e9, 220e9)


def curve_slips(model: Model, name: str, in_members: bool) -> Iterator[Problem]:
    """The material's modulus and strength are taken as right."""
    if model.units is None:
        return
    curves = _Curves(model, name)
    yield from curves.of_hardening()
    yield from curves.of_back_stresses()
    yield from curves.of_table(in_members)
    yield from curves.of_limit_strain()


class _Curves:
    def __init__(self, model: Model, name: str) -> None:
        self.model = model
        self.where: Address = ("materials", name)
        self.material = model.materials[name]
        self.modulus = self.quantity(self.material.modulus, STRESS).si
        self.fy = self.quantity(getattr(self.material, "fy", None) or 0.0, STRESS).si

    def quantity(self, value: float, dimension: Dimension, *keys: str | int) -> Quantity:
        return Quantity(self.model, (*self.where, *keys), value, dimension)

    def of_hardening(self) -> Iterator[Problem]:
        hardening = getattr(self.material, "hardening", None)
        if slope := getattr(hardening, "H", 0.0):
            yield from self._slope(self.quantity(slope, STRESS, "hardening", "H"))
        if self.fy and (rise := getattr(hardening, "a", 0.0)):
            yield from self._rise(self.quantity(rise, STRESS, "hardening", "a"))
        if self.fy and (points := getattr(hardening, "points", ())):
            yield from self._hardening_table(*self._columns(points, "hardening", "points"))

    def of_back_stresses(self) -> Iterator[Problem]:
        for index, back in enumerate(getattr(self.material, "back_stresses", ())):
            slope = self.quantity(back.C, STRESS, "back_stresses", index, "C")
            # One that saturates quickly may start more steeply than E, so it is judged by its limit, C / gamma.
            yield from self._rise(slope, back.gamma) if back.gamma > 1 else self._slope(slope)

    def _slope(self, slope: Quantity) -> Iterator[Problem]:
        """A very small slope is a common aid to convergence, so only a steep one is doubted."""
        if slope.si > 2 * self.modulus and not slope.has_unit:
            message = Message(
                "has {name} = {slope}, which is {ratio:.3g} times its modulus",
                name=slope.where[-1],
                slope=slope,
                ratio=slope.si / self.modulus,
            )
            yield slope.warning(message, slope.guess((self.modulus / 2000, self.modulus / 2)))

    def _rise(self, given: Quantity, divisor: float = 1.0) -> Iterator[Problem]:
        share = given.si / divisor / self.fy
        guess = given.guess((0.02 * self.fy * divisor, 10 * self.fy * divisor))
        is_small = 0 < share < 2e-3 and guess and not given.has_unit and not is_round(given.number)
        if is_small or self._is_beyond_any_hardening(given.si / divisor):
            message = Message(
                "has {name} = {given}, which hardens it by {share:.3g} times its yield stress",
                name=given.where[-1],
                given=given,
                share=share,
            )
            yield given.warning(message, guess)

    def _is_beyond_any_hardening(self, stress: float) -> bool:
        return stress > max(15 * self.fy, 0.03 * self.modulus)

    def _columns(
        self, points: Sequence[tuple[float, float]], *keys: str
    ) -> tuple[list[Quantity], list[Quantity]]:
        """The strains and the stresses of a table, without its zeros."""
        strains = [
            self.quantity(row[0], NUMBER, *keys, index, 0)
            for index, row in enumerate(points)
            if row[0]
        ]
        stresses = [
            self.quantity(row[1], STRESS, *keys, index, 1)
            for index, row in enumerate(points)
            if row[1]
        ]
        return strains, stresses

    def _hardening_table(
        self, strains: list[Quantity], stresses: list[Quantity]
    ) -> Iterator[Problem]:
        if not strains or strains[0].written is None:
            return
        peak = max(stresses, key=lambda each: each.value)
        share = peak.si / self.fy
        # A far point may only prolong a gentle slope, and a low one may be what softening leaves.
        is_high = (
            self._is_beyond_any_hardening(peak.si)
            and peak.si > strains[-1].value * self.modulus / 2
        )
        is_high |= share > 500 and strains[-1].value < 1
        is_low = share < 5e-3 and not is_round(share) and not peak.has_unit
        guess = peak.guess((self.fy, 5 * self.fy))
        if is_high or (is_low and guess):
            message = Message(
                "has a table that reaches {peak}, which is {share:.3g} times its yield stress",
                peak=peak,
                share=share,
            )
            yield _restressed(message, peak, guess, stresses)
        is_nominal = all(is_round(each.value) for each in strains)
        if strains[0].value >= 0.1 and strains[-1].value > 2 and share < 3 and not is_nominal:
            yield _in_per_cent(strains)

    def of_table(self, in_members: bool) -> Iterator[Problem]:
        strains, stresses = self._columns(getattr(self.material, "points", ()), "points")
        if not stresses:
            return
        peak = max(stresses, key=lambda each: abs(each.value))
        sign = 1 if peak.value > 0 else -1
        strength = abs(peak.si)

        def reading(low: float, high: float) -> Guess | None:
            return peak.guess((low, high) if sign > 0 else (-high, -low))

        message = Message(
            "has a table that reaches {peak}, with a modulus of {modulus:.3g} GPa",
            peak=peak,
            modulus=self.modulus / 1000000000.0,
        )
        as_steel = reading(*(each * strength / self.modulus for each in STEEL_MODULI))
        if strength > STRONGEST and not is_round(abs(peak.number)):
            yield _restressed(message, peak, as_steel or reading(10e6, 2500e6), stresses)
        elif strength >= 150e6 and METAL_MODULI[0] <= 100 * self.modulus <= METAL_MODULI[1]:
            yield _in_per_cent(strains)
        elif in_members and as_steel and not peak.has_unit:
            is_steels = 200e6 <= abs(as_steel.value) * peak.scale <= 2500e6
            if is_steels and strength < 2.5e6:
                yield _restressed(message, peak, as_steel, stresses)

    def of_limit_strain(self) -> Iterator[Problem]:
        strain = self.quantity(getattr(self.material, "eps_u", None) or 0.0, NUMBER, "eps_u")
        if 1.5 <= strain.value < 100:
            fix = Message(
                "Write {percent:g} for per cent, or {value:g} for thousandths.",
                percent=strain.value / 100,
                value=strain.value / 1000,
            )
            # Codes give 2.5 to 7.5 per cent, or 10 to 75 thousandths.
            meant = strain.scaled(1e-2 if strain.value < 10 else 1e-3)
            mend = Mend(
                Message("Write eps_u = {value:g}", value=meant.value),
                ((strain.where, meant.written),),
            )
            message = Message("has eps_u = {value:g}, a strain of {value:.0%}", value=strain.value)
            yield warning_at(strain.where, message, fix, self.where, mend=mend)


def _restressed(
    message: str, peak: Quantity, guess: Guess | None, stresses: list[Quantity]
) -> Problem:
    if guess is None:
        return peak.warning(message, None)
    alike = [
        each
        for each in stresses
        if each.has_unit == peak.has_unit and abs(each.value / peak.value) > 2e-3
    ]
    values = {
        each.where: each.scaled(guess.value / peak.value, guess.unit).written for each in alike
    }
    return rewriting(peak.where, message, guess.unit, values)


def _in_per_cent(strains: list[Quantity]) -> Problem:
    largest = max(strains, key=lambda each: abs(each.value))
    message = Message(
        "has a table that runs to a strain of {value:g}, which is {percent:g} per cent",
        value=largest.value,
        percent=100 * largest.value,
    )
    mend = Mend(
        "Read the strains in per cent",
        tuple((each.where, each.scaled(0.01).written) for each in strains),
    )
    fix = "Its strains were probably meant in per cent: divide them by 100."
    return warning_at(largest.where, message, fix, largest.where[:2], mend=mend)
