"""The observer that draws a progress bar in a terminal."""

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from plastica.core.solver.events import Event, Preparing, StageStarted, StepConverged


class ProgressBar(Progress):
    reads_results = False

    def __init__(self) -> None:
        columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
        super().__init__(
            *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
        )
        self.task = self.add_task("reading", total=None)

    def __call__(self, event: Event) -> None:
        if isinstance(event, Preparing):
            self.update(self.task, description=event.activity)
        elif isinstance(event, StageStarted):
            self.remove_task(self.task)
            self.task = self.add_task(f"stage {event.stage}", total=event.steps)
        elif isinstance(event, StepConverged):
            self.update(
                self.task,
                advance=1,
                description=f"stage {event.stage}, load factor {event.load_factor:<10.5g}",
            )
