"""Moduli, strengths, weights and angles of materials that are off by a unit's factor.

A law says little of what it stands for: von Mises serves steel and clay, and Hooke's law anything. So a value is
doubted only where it disagrees with the material's other values or with its use, or where no material has it.
"""

import math
from collections.abc import Iterator

from plastica.core.base.errors import Problem
from plastica.core.base.messages import Message
from plastica.core.base.units import NUMBER, STANDARD_GRAVITY, STRESS, UNIT_WEIGHT, Dimension
from plastica.core.model.checks.curve_slips import curve_slips
from plastica.core.model.checks.unit_slips import Guess, Quantity, Range, is_round, rewriting
from plastica.core.model.model import Model

STEEL: Range = (180e9, 220e9)
ALUMINIUM: Range = (65e9, 75e9)
CONCRETE: Range = (19e9, 50e9)
TIMBER: Range = (6e9, 19e9)
SOIL: Range = (1e6, 1e9)
STIFFEST = 1300e9
"""Diamond's modulus, with a margin."""
SOFTEST_MEMBER = 2.5e9
SOFTEST_SOIL = 0.2e6

METAL_STRENGTH: Range = (100e6, 2000e6)
CONCRETE_STRENGTH: Range = (10e6, 150e6)
ELASTIC_STRAIN: Range = (1e-5, 0.2)
"""Strength over modulus. Metals and concrete have about 0.001, and the softest plastics 0.1."""

WEIGHT: Range = (3e3, 120e3)
"""From light timber to lead."""
STEEL_WEIGHT: Range = (75e3, 81e3)
CONCRETE_WEIGHT: Range = (22.5e3, 26e3)

_CRUSHING = ("eps_c2", "eps_c1", "eps_c", "eps_cu")
_CONCRETE_STRAINS = (
    (_CRUSHING, (1.5, 30), 1e-3),
    (_CRUSHING, (0.21, 0.45), 1e-2),
    (("eps_t", "eps_tu"), (0.11, 0.45), 1e-3),
)
"""Keys, the figures that they have in thousandths or in per cent, and the factor that mends those."""


def _within(value: float, usual: Range) -> bool:
    return usual[0] <= value <= usual[1]


def material_slips(
    model: Model, in_members: set[str], in_beams: set[str], used: set[str]
) -> Iterator[Problem]:
    """Of the materials that are used: by any member, by beams, or by anything."""
    is_any_ordinary = any(_Doubts(model, name).modulus_in_si <= STIFFEST for name in used)
    for name in (each for each in model.materials if each in used):
        doubts = _Doubts(model, name, name in in_members, name in in_beams)
        found = list(doubts.of_stiffness_and_strength(may_be_rigid=is_any_ordinary))
        yield from found or curve_slips(model, name, name in in_members)
        yield from doubts.of_weight()
        yield from doubts.of_pure_numbers()


class _Doubts:
    def __init__(
        self, model: Model, name: str, in_members: bool = False, in_beams: bool = False
    ) -> None:
        self.model = model
        self.name = name
        self.material = model.materials[name]
        self.in_members = in_members
        self.in_beams = in_beams
        self.is_soil = getattr(self.material, "is_soil", False)
        self.modulus = self.quantity(STRESS, "E", "Ec")
        self.crushing = self.quantity(STRESS, "fc", "fck")
        self.strength = self.quantity(STRESS, "fy", "fc", "fck", "c", "ft")
        self.weight = self.quantity(UNIT_WEIGHT, "unit_weight")
        self.modulus_in_si = Quantity(model, (), self.material.modulus, STRESS).si

    def quantity(self, dimension: Dimension, *keys: str) -> Quantity | None:
        """The first of these that the law has, and that is not zero."""
        for key in keys:
            if isinstance(value := getattr(self.material, key, None), float) and value > 0:
                return Quantity(self.model, ("materials", self.name, key), value, dimension)
        return None

    def _weighs(self, usual: Range) -> bool:
        return bool(self.weight and _within(self.weight.si, usual))

    @property
    def _is_steel(self) -> bool:
        """By what else is said of it: its grade, its weight, or a rolled profile that is made of it."""
        is_rolled = any(
            each.material == self.name and hasattr(each, "name")
            for each in self.model.sections.values()
        )
        is_graded = getattr(self.material, "grade", None) and not self.crushing
        return bool(is_rolled or is_graded or self._weighs(STEEL_WEIGHT))

    def of_stiffness_and_strength(self, may_be_rigid: bool) -> Iterator[Problem]:
        found = self._by_size(may_be_rigid) if self.model.units else []
        yield from found or self._by_strain()
        tension = self.quantity(STRESS, "ft", "fctk")
        if tension and self.crushing and tension.value > 2 * self.crushing.value and not found:
            message = Message(
                "has {name} = {tension}, which is above its strength in compression",
                name=tension.where[-1],
                tension=tension,
            )
            yield tension.warning(
                message, tension.guess((0.02 * self.crushing.si, 0.3 * self.crushing.si))
            )

    def _by_size(self, may_be_rigid: bool) -> list[Problem]:
        """Values that nothing of this kind has, and that another unit explains."""
        guesses: list[tuple[Quantity, Guess]] = []
        modulus = self.modulus_in_si
        if self.modulus and (guess := self._meant_modulus(self.modulus, may_be_rigid)):
            guesses.append((self.modulus, guess))
            modulus = guess.value * self.modulus.scale
        if self.strength and (guess := self._meant_strength(self.strength, modulus)):
            guesses.append((self.strength, guess))
            tension = self.quantity(STRESS, "ft", "fctk")
            is_alike = (
                self.crushing
                and tension
                and _within(tension.value / self.crushing.value, (0.02, 0.3))
            )
            if tension and is_alike and tension.written:  # in the same wrong unit
                guesses.append(
                    (tension, tension.scaled(guess.value / self.strength.value, guess.unit))
                )
        if not guesses:
            is_chosen = self.modulus and (
                is_round(self.modulus.number) or self._is_rigid(self.modulus, may_be_rigid)
            )
            if self.modulus and self.modulus.si > STIFFEST and not is_chosen:
                return [
                    self.modulus.warning(
                        Message(
                            "has E = {modulus}, which is stiffer than diamond", modulus=self.modulus
                        ),
                        None,
                    )
                ]
            return []
        first, guess = guesses[0]
        factor = guess.value / first.value
        times = f"{float(f'{max(factor, 1 / factor):.3g}'):,.0f}"
        if factor > 1:
            message = Message(
                "has {name} = {first}, which is {times} times less than is usual",
                name=first.where[-1],
                first=first,
                times=times,
            )
        else:
            message = Message(
                "has {name} = {first}, which is {times} times more than is usual",
                name=first.where[-1],
                first=first,
                times=times,
            )
        return [
            rewriting(
                first.where,
                message,
                guess.unit,
                {each.where: meant.written for each, meant in guesses},
            )
        ]

    def _is_rigid(self, modulus: Quantity, may_be_rigid: bool) -> bool:
        """Whether a very high modulus is chosen."""
        is_link = may_be_rigid and (self.material.is_elastic or not self.strength)
        return is_link or (is_round(modulus.number) and not self.strength)

    def _meant_modulus(self, modulus: Quantity, may_be_rigid: bool) -> Guess | None:
        if modulus.si > STIFFEST:
            if self._is_rigid(modulus, may_be_rigid):
                return None
            if self.crushing:
                return modulus.guess(CONCRETE)
            return modulus.guess(STEEL, CONCRETE, ALUMINIUM, TIMBER)
        if self._is_steel:
            if modulus.si < 25e9:
                return modulus.guess(STEEL, ALUMINIUM)
            return None
        if self.crushing and not self.is_soil:
            if modulus.si < 0.5e9:
                return modulus.guess((10e9, CONCRETE[1]))
            return None
        if modulus.si >= SOFTEST_MEMBER or (self.material.nu > 0.45 and not self.is_soil):  # rubber
            return None
        if self.strength and self.strength.value > ELASTIC_STRAIN[1] * modulus.value:
            is_metal = _within(self.strength.si, METAL_STRENGTH)
            if is_metal:
                return modulus.guess(STEEL, ALUMINIUM)
            return self._as_soil(modulus)
        if self.is_soil:
            return self._as_soil(modulus)
        if modulus.has_unit:
            return None
        return self._by_its_figure(modulus)

    def _as_soil(self, modulus: Quantity) -> Guess | None:
        if modulus.si < SOFTEST_SOIL and self.is_soil:
            return modulus.guess(SOIL)
        return None

    def _by_its_figure(self, modulus: Quantity) -> Guess | None:
        """A bare 210000 or 30000 under kN and m may be a soil's, so something else must speak against that."""
        is_light_or_unknown = not self.weight or self.weight.si < 1e3 or self.weight.si > 1e6
        has_metals_strength = self.strength and self.strength.guess((200e6, METAL_STRENGTH[1]))
        is_plate = any(
            body.is_plane_stress and self.model.material_of(name) == self.name
            for name, body in self.model.continua.items()
        )
        is_typical = modulus.number in (210, 205, 210e3, 205e3, 206e3, 29e3, 29e6)
        may_be_steel = is_light_or_unknown and (
            self.in_members or is_plate or is_typical or has_metals_strength
        )
        if may_be_steel and (guess := modulus.guess(STEEL)):
            return guess
        if modulus.si > 0.5e9 or is_round(modulus.number):
            return None
        if self.in_beams and is_light_or_unknown:
            return modulus.guess(CONCRETE, ALUMINIUM, (8e9, TIMBER[1]))
        if self._weighs(CONCRETE_WEIGHT) and (self.in_members or self.material.nu <= 0.2):
            return modulus.guess(CONCRETE)
        if self.in_members and self._weighs((3e3, 8e3)):
            return modulus.guess(TIMBER)
        return None

    def _meant_strength(self, strength: Quantity, modulus: float) -> Guess | None:
        if self.crushing and not self.is_soil:
            if _within(strength.si, (0.5e6, 400e6)):
                return None
            return strength.guess(CONCRETE_STRENGTH)
        is_metal = strength.where[-1] == "fy" and _within(modulus, (ALUMINIUM[0], STEEL[1]))
        if is_metal and not _within(strength.si, (10e6, 5000e6)) and not is_round(strength.number):
            return strength.guess(METAL_STRENGTH)
        return None

    def _by_strain(self) -> Iterator[Problem]:
        """Strength over modulus has no unit, so it tells in any model."""
        if not (self.modulus and self.strength):
            return
        strain = self.strength.value / self.modulus.value
        is_nominal = is_round(self.strength.number) and not _within(self.strength.number, (2, 1e5))
        is_meant = is_nominal or strain == 1  # a law that never yields, or of unit strength
        if (
            _within(strain, ELASTIC_STRAIN)
            or is_meant
            or (self.is_soil and strain < ELASTIC_STRAIN[0])
        ):
            return
        key = self.strength.where[-1]
        message = Message(
            "has {key} = {strength} and E = {modulus}, so it is elastic up to a strain of {strain:.2g}",
            key=key,
            strength=self.strength,
            modulus=self.modulus,
            strain=strain,
        )
        usual = (3e-4, 1e-2)
        softer = self.modulus.guess((self.strength.si / usual[1], self.strength.si / usual[0]))
        weaker = self.strength.guess((self.modulus.si * usual[0], self.modulus.si * usual[1]))
        # Without units, the figure that is 210 or 355 is the one that was left in GPa or in MPa.
        blames_modulus = strain > 1e-3 and (self.modulus.number < 1e3 or not self.is_soil)
        if softer and blames_modulus:
            yield self.modulus.warning(message, softer)
        else:
            yield self.strength.warning(message, weaker)

    def of_weight(self) -> Iterator[Problem]:
        if not self.model.units:
            return
        if (weight := self.weight) and not is_round(weight.number):
            kinds = ((STEEL, STEEL_WEIGHT), (CONCRETE, CONCRETE_WEIGHT))
            own = [usual for modulus, usual in kinds if _within(self.modulus_in_si, modulus)]
            guess = None
            if not _within(weight.si, (0.1e3, 1e6)):
                guess = weight.guess(*own, STEEL_WEIGHT, (14e3, 28e3), WEIGHT)
            elif own and weight.si < own[0][0] / 5:  # tonnes for kilonewtons
                guess = weight.guess(*own)
            if guess or weight.si > 1e7:
                yield weight.warning(
                    Message(
                        "has unit_weight = {weight}, which no such material has", weight=weight
                    ),
                    guess,
                )
        density = self.quantity(Dimension(1, -4), "density")
        if density and not is_round(density.number) and not _within(density.si, (10, 1e5)):
            factors = (
                unit / density.scale for unit in (1.0, 1e3, 1e12, 1e9)
            )  # kg/m³, t/m³, t/mm³ and kg/mm³
            fitting = (
                each for each in factors if _within(density.si * each * STANDARD_GRAVITY, WEIGHT)
            )
            if factor := next(fitting, None):
                yield density.warning(
                    Message("has a density of {si:.3g} kg/m³", si=density.si),
                    density.scaled(factor),
                )

    def of_pure_numbers(self) -> Iterator[Problem]:
        expansion = self.quantity(NUMBER, "expansion")
        if (
            expansion and expansion.value > 2e-3 and expansion.value != 1
        ):  # with 1, a temperature is a strain
            factors = (
                each for each in (1e-6, 1e-5, 1e-3) if 3e-6 <= expansion.value * each <= 3e-5
            )
            guess = expansion.scaled(factor) if (factor := next(factors, None)) else None
            if guess or not is_round(expansion.value):
                yield expansion.warning(
                    Message(
                        "expands by {value:g} for each degree; steel has 1.2e-5",
                        value=expansion.value,
                    ),
                    guess,
                )
        friction = self.quantity(NUMBER, "phi")
        if friction and 0.15 < friction.value < 0.95 and friction.written and not friction.has_unit:
            angles = filter(None, (friction, self.quantity(NUMBER, "psi")))
            values = {
                each.where: each.scaled(math.degrees(1), "rad").written
                for each in angles
                if each.written
            }
            degrees = math.degrees(friction.value)
            message = Message(
                "has a friction angle of {value:g} degrees, which as radians would be {degrees:.3g}",
                value=friction.value,
                degrees=degrees,
            )
            yield rewriting(friction.where, message, "rad", values)
        for keys, doubted, factor in _CONCRETE_STRAINS:
            for key in keys:
                if (
                    (strain := self.quantity(NUMBER, key))
                    and _within(strain.value, doubted)
                    and strain.written
                ):
                    message = Message(
                        "has {key} = {value:g}, a strain of {value:.0%}",
                        key=key,
                        value=strain.value,
                    )
                    yield strain.warning(message, strain.scaled(factor))
