"""Shares a loop between the cores. Kernels release the GIL, so plain threads do, and any thread may start one."""

import contextvars
import os
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache
from typing import TypeVar

MOST_THREADS = 16
"""Beyond this, handing out the ranges costs more than they save."""

Result = TypeVar("Result")
_local = threading.local()


def thread_count() -> int:
    """What `--threads` or OMP_NUM_THREADS allows, and otherwise every core that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        cores = len(os.sched_getaffinity(0))
    else:
        cores = os.cpu_count() or 1
    asked = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    return min(int(asked) if asked.isdecimal() and int(asked) else cores, MOST_THREADS)


def in_parallel(count: int, work: Callable[[int, int], object], least: int = 1) -> None:
    """Call `work(start, stop)` over ranges that cover `range(count)`, at once on several threads.

    Each call must write only what belongs to its own range; the results then do not depend on the thread count.
    No range is shorter than `least`: waking a thread costs about 0.1 ms, so give the count that takes thrice that.
    """
    parts = count // max(least, 1)
    if parts < 2 or getattr(_local, "is_busy", False) or (parts := min(parts, thread_count())) < 2:
        work(0, count)
        return

    def run(part: int) -> None:
        _local.is_busy = (
            True  # a loop inside this one stays on its thread, or the pool would wait for itself
        )
        try:
            work(count * part // parts, count * (part + 1) // parts)
        finally:
            _local.is_busy = False

    # The context carries NumPy's error settings.
    others = [
        _pool(os.getpid()).submit(contextvars.copy_context().run, run, part)
        for part in range(1, parts)
    ]
    try:
        run(0)
    finally:
        wait(others)
    for other in others:
        other.result()


def on_a_lasting_thread(work: Callable[..., Result], *arguments: object) -> Result:
    """For calls into OpenMP, which keeps a team of workers for ever for each thread that has entered it."""
    if threading.current_thread() is threading.main_thread():
        return work(*arguments)
    return _host(os.getpid()).submit(work, *arguments).result()


@cache
def _host(process: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(1, thread_name_prefix="plastica-kernel-host")


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One for each process, since threads do not survive a fork."""
    return ThreadPoolExecutor(MOST_THREADS, thread_name_prefix="plastica-kernel")
