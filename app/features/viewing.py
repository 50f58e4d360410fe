"""The commands that choose what the picture shows of the model, and from where."""

from functools import partial
from typing import TYPE_CHECKING

from plastica.core.model.editing import selections, transforms

if TYPE_CHECKING:
    from plastica.app.window.main_window import MainWindow


def install(window: "MainWindow") -> None:
    viewport = window.workspace.viewport
    document = window.document

    def in_space() -> bool:
        return window.is_open and document.model.translations == 3

    def has_shapes() -> bool:
        return window.is_open and any(where[0] in transforms.SHAPES for where in document.selection)

    def is_on(option: str) -> bool:
        return getattr(viewport.looks, option)

    def toggle(option: str) -> None:
        if option not in ("supports", "loads"):
            window.presenter.show_model()
        viewport.set_looks(**{option: not is_on(option)})

    def hide() -> None:
        viewport.set_looks(hidden=viewport.looks.hidden | set(document.selection))
        document.select([])

    def isolate() -> None:
        kept = transforms.closure(document.model, document.selection)
        viewport.set_looks(hidden=frozenset(selections.everything(document.model)) - set(kept))

    window.bind("fit", viewport.fit)
    window.bind("view_slanted", viewport.reset_view)
    for axis, name in enumerate(("view_side", "view_front", "view_top")):
        window.bind(name, partial(viewport.look_along, axis), in_space)
    for step, name in ((1, "storey_up"), (-1, "storey_down")):
        window.bind(
            name,
            partial(window.workspace.options.step_level, step),
            lambda: in_space() and document.model.dimensions == 3,
        )
    window.bind("hide", hide, has_shapes)
    window.bind("isolate", isolate, has_shapes)
    unhide = partial(viewport.set_looks, hidden=frozenset(), only_in_plane=False)
    window.bind(
        "unhide",
        unhide,
        lambda: window.is_open and (viewport.looks.hidden or viewport.looks.only_in_plane),
    )
    for name, path in list(window.commands.paths.items()):
        verb, _, option = name.partition("_")
        if path == "&View/&Show" and verb == "show":
            window.bind(name, partial(toggle, option), checked=partial(is_on, option))
        elif path == "&View/&Show" and verb == "colour":
            is_chosen = partial(lambda by: viewport.looks.colour_by == by, option)
            window.bind(name, partial(viewport.set_looks, colour_by=option), checked=is_chosen)
    window.workspace.options.set_menu(window.commands.menu("&View/&Show"))
