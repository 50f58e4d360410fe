"""Where variants are solved: in child processes, or on a Dask cluster. Both yield answers as they arrive."""

import os
import queue
import subprocess
import sys
import threading
import time
import uuid
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

from plastica.core.base.errors import PlasticaError
from plastica.core.base.messages import Message
from plastica.core.studies.plan import Plan, Variant
from plastica.core.studies.worker import failure, solve_variant

Answers = Generator[tuple[Variant, str] | None, None, None]
"""None is yielded while waiting, so that the caller can cancel by closing the generator."""

POLL = 0.1
ATTEMPTS = 3
LOST = "its worker died each time that it was tried; the likeliest cause is too little memory."
SENT_AHEAD = 2000
CONNECT_SECONDS = 10


def solve_locally(plan: Plan, variants: Sequence[Variant], workers: int) -> Answers:
    waiting = queue.SimpleQueue[Variant]()
    answers = queue.SimpleQueue[tuple[Variant, str]]()
    for variant in variants:
        waiting.put(variant)
    crew = [_LocalWorker(plan, waiting, answers) for _ in range(min(workers, len(variants)))]
    try:
        for worker in crew:
            worker.start()
        for _ in variants:
            while True:
                try:
                    answer = answers.get(timeout=POLL)
                    break
                except queue.Empty:
                    yield None
            yield answer
    finally:
        for worker in crew:
            worker.stop()
        for worker in crew:
            worker.finish()


class _LocalWorker(threading.Thread):
    """Feeds one process, and replaces it if it dies.

    `multiprocessing` would run the user's script again in each child, and lose the whole pool with one of them.
    """

    def __init__(
        self,
        plan: Plan,
        waiting: queue.SimpleQueue[Variant],
        answers: queue.SimpleQueue[tuple[Variant, str]],
    ) -> None:
        super().__init__(name="plastica-study", daemon=True)
        self.plan = plan
        self.waiting = waiting
        self.answers = answers
        self.process: subprocess.Popen[str] | None = None
        self._lock = threading.Lock()
        self._is_stopped = False

    def run(self) -> None:
        try:
            with suppress(queue.Empty):
                while not self._is_stopped:
                    variant = self.waiting.get_nowait()
                    tries = (self._ask(self.plan.task(variant)) for _ in range(ATTEMPTS))
                    self.answers.put(
                        (variant, next(filter(None, tries), failure(LOST, is_final=False)))
                    )
        finally:
            self._end_process()

    def _ask(self, task: str) -> str | None:
        with self._lock:
            if self._is_stopped:
                return None
            try:
                process = self.process = self.process or _start_process()
            except OSError as error:
                return failure(
                    Message("no worker could be started: {strerror}.", strerror=error.strerror),
                    is_final=False,
                )
        assert process.stdin and process.stdout
        with suppress(OSError):
            print(task, file=process.stdin, flush=True)
            if (answer := process.stdout.readline()).endswith("\n"):
                return answer
        self._end_process()
        return None

    def _end_process(self) -> None:
        if self.process:
            self.process.communicate()  # it ends with its input
            self.process = None

    def stop(self) -> None:
        with self._lock:
            self._is_stopped = True
            if process := self.process:
                process.terminate()

    def finish(self) -> None:
        if self.is_alive():
            self.join(2)
            if process := self.process:  # deep in a factorisation
                process.kill()
            self.join()


def _start_process() -> subprocess.Popen[str]:
    """On one thread, so that a variant's digits do not depend on how many workers there are."""
    threads = dict.fromkeys(("OMP_NUM_THREADS", "MKL_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "plastica.core.studies"],
        stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=os.environ | threads,
    )  # fmt: skip


def solve_on_cluster(
    plan: Plan, variants: Sequence[Variant], address: str, notify: Callable[[str], None]
) -> Answers:
    """The scheduler hands a lost worker's variants to the others."""
    with _connect(address) as client:
        if not client.nthreads():
            notify(
                Message(
                    "The scheduler has no worker yet. Start one with: dask worker {address}",
                    address=address,
                )
            )
        run = uuid.uuid4().hex
        waiting = iter(variants)
        done: queue.SimpleQueue[Any] = queue.SimpleQueue()
        sent: dict[Any, Variant] = {}
        heard = time.monotonic()
        while True:
            for variant in islice(waiting, SENT_AHEAD - len(sent)):
                future = client.submit(
                    solve_variant, plan.task(variant), key=f"plastica-{run}-{variant.number}"
                )
                sent[future] = variant
                future.add_done_callback(done.put)
            if not sent:
                return
            try:
                future = done.get(timeout=POLL)
            except queue.Empty:
                heard = time.monotonic() if client.status == "running" else heard
                if time.monotonic() - heard > CONNECT_SECONDS:
                    raise _cluster_error(address, "the connection was lost") from None
                yield None
            else:
                yield sent.pop(future), _answer(future, address)


def _answer(future: Any, address: str) -> str:
    from distributed import KilledWorker

    try:
        answer = future.result()
    except KilledWorker:
        answer = failure(LOST, is_final=False)
    except Exception as error:  # `solve_variant` raises nothing, so the cluster could not run it
        raise _cluster_error(
            address, f"{type(error).__name__}: {str(error).partition(chr(10))[0]}"
        ) from None
    future.release()
    return answer


def _cluster_error(address: str, cause: str) -> PlasticaError:
    fix = "Check that the scheduler runs, and that it and every worker have this version of Plastica. Then run again."
    return PlasticaError(
        Message(
            "the cluster at {address} could not go on ({cause}).", address=address, cause=cause
        ),
        fix=fix,
    )


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        fix = 'Install it with pip install "plastica[cluster]".'
        raise PlasticaError(
            "a study on a cluster needs Dask, which is not installed.", fix=fix
        ) from None
    if not address.strip():  # Dask would start a cluster of its own
        raise PlasticaError(
            "the scheduler's address is empty.", fix="Give the one that `dask scheduler` prints."
        )
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (
        Exception
    ) as error:  # Dask raises many kinds, for a bad address, a refusal and a missing certificate
        fix = "Give the address that `dask scheduler` prints; for tls://, set Dask's certificates too."
        raise PlasticaError(
            Message(
                "no Dask scheduler answers at {address} ({error}).", address=address, error=error
            ),
            fix=fix,
        ) from None
