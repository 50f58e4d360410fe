"""The tools that lay bars in a body, and bearing plates on it."""

from functools import partial

from plastica.core.model.editing import reinforcing
from plastica.core.model.schema.places import Position
from plastica.widgets.language import later, tr
from plastica.widgets.viewport.tools.basic import Option, Tool
from plastica.widgets.viewport.tools.picking import Picker
from plastica.widgets.viewport.tools.shapes import WITH_REGIONS, RectangleTool


class BarTool(Tool):
    spaces = WITH_REGIONS
    hints = (
        later("Click where the bar starts, or type its position."),
        later("Click each bend and its end, then press Enter. Its form makes a row of them."),
    )
    options = (
        Option(
            "bar",
            later("Kind of reinforcement"),
            {later("Rebar"): "bar", later("Stirrups"): "stirrups"},
        ),
    )

    def take(self, picker: Picker, position: Position) -> None:
        if position in self.picked[-1:]:
            self.finish(picker)
        else:
            self.picked.append(position)

    def finish(self, picker: Picker) -> None:
        path = self.picked
        self.picked = []
        if len(path) > 1:
            self.editor.apply(
                tr("Add bar"), partial(reinforcing.add_bars, path=path, kind=self.settings["bar"])
            )


class PlateTool(RectangleTool):
    hints = (
        later("Click one end or corner of the bearing plate, on the body's surface."),
        later("Click the opposite one. Supports and loads then go on the point in its middle."),
    )

    def take(self, picker: Picker, position: Position) -> None:
        if self.picked:
            self.editor.apply(
                tr("Add plate"),
                partial(reinforcing.add_plate, start=self.picked.pop(), end=position),
            )
        else:
            self.picked = [position]
