"""A process to be killed: it saves two models in turn while it solves the first, and tells each committed step."""

import itertools
import threading

import plastica


def save_and_solve(folder, pipe):
    models = [plastica.load(folder / name) for name in ("first.toml", "second.toml")]

    def save():
        for model in itertools.cycle(models):
            plastica.save(model, folder / "saved.toml")

    def tell(event):
        if isinstance(event, plastica.StepConverged):
            if event.step == 1:
                threading.Thread(target=save).start()
            pipe.send(event.step)

    plastica.solve(models[0], out=folder / "run.results", observers=[tell])
