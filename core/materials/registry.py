"""The materials by name: the built-in ones, then those that installed packages offer through an entry point."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from importlib import metadata

from plastica.core.base.expressions import InvalidError
from plastica.core.base.messages import Message
from plastica.core.materials.contract import Material, Solid

GROUP = "plastica.materials"


class Registry(Mapping[str, type[Material]]):
    """Other packages are looked at only for a name that is not built in, or for the whole list."""

    def __init__(self, built_in: Mapping[str, type[Material]]) -> None:
        self.built_in = built_in

    @cached_property
    def _offered(self) -> dict[str, type[Material] | str]:
        """Each plug-in, or why it cannot be used."""
        return {
            each.name: _loaded(each)
            for each in metadata.entry_points(group=GROUP)
            if each.name not in self.built_in
        }

    def __contains__(self, name: object) -> bool:
        return name in self.built_in or name in self._offered

    def __getitem__(self, name: str) -> type[Material]:
        found = self.built_in.get(name) or self._offered[name]
        if isinstance(found, str):
            raise InvalidError(
                Message('the plug-in "{name}" {found}', name=name, found=found),
                "Repair or remove the package that offers it.",
                "type",
            )
        return found

    def __iter__(self) -> Iterator[str]:
        yield from self.built_in
        yield from (name for name, found in self._offered.items() if not isinstance(found, str))

    def __len__(self) -> int:
        return sum(1 for _ in self)


def _loaded(entry: metadata.EntryPoint) -> type[Material] | str:
    try:
        found = entry.load()
    except Exception as error:  # another package's code may raise anything, and must not stop ours
        return Message(
            "cannot be loaded from {value}: {error}", value=entry.value, error=repr(error)
        )
    if not (isinstance(found, type) and issubclass(found, Material)):
        return "is no subclass of plastica.Material"
    if found.model_fields["type"].default != entry.name:
        return Message('does not have type = "{name}"', name=entry.name)
    # Without its own yield stress a law would pass for linear, and be solved as such.
    needed = ["yield_stress", "respond_continuum" if issubclass(found, Solid) else "modulus"]
    if found.serves_members and found.point_law is Material.point_law:
        needed.append("respond_uniaxial")
    base = Solid if issubclass(found, Solid) else Material
    missing = [name for name in needed if getattr(found, name) is getattr(base, name)]
    if missing:
        return Message("does not define {missing}", missing=" or ".join(missing))
    return found
