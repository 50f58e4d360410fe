"""Numba kernels that compile when first called, and are cached under a key that sees every callee's source."""

import hashlib
import os
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache, update_wrapper
from pathlib import Path
from types import FunctionType
from typing import Any, ParamSpec, TypeVar, cast

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_building = threading.RLock()


def inlined(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """A kernel for a single point, which is compiled into each loop that calls it."""
    return cast(Callable[Arguments, Result], _Kernel(cast(FunctionType, function), inline=True))


def kernel(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Mark a function for compilation. It releases the GIL, and may call other kernels by their global names."""
    return cast(Callable[Arguments, Result], _Kernel(cast(FunctionType, function)))


class _Kernel:
    """Puts off importing Numba, so that reading a model or opening the window does not pay for it."""

    def __init__(self, function: FunctionType, inline: bool = False) -> None:
        self.function, self.inline = function, inline
        self.dispatcher: Any = None
        self.key = ""
        update_wrapper(self, function)

    def __call__(self, *arguments: Any) -> Any:
        return (self.dispatcher or self.build())(*arguments)

    def build(self) -> Any:
        import numba

        with _building:
            if self.dispatcher is None:
                function = self._with_compiled_callees()
                folder = _cache_folder()
                usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder / self.key) if folder else ""
                try:  # Numba reads the folder here, once
                    self.dispatcher = numba.njit(
                        function, nogil=True, cache=bool(folder), error_model="numpy", forceinline=self.inline
                    )
                finally:
                    numba.config.CACHE_DIR = usual
                _load_without_the_compiler(self.dispatcher)
        return self.dispatcher

    def _with_compiled_callees(self) -> FunctionType:
        """A copy that sees its callees' dispatchers. Sets `key`, since Numba misses changes in other files."""
        code, names = self.function.__code__, dict(self.function.__globals__)
        digest = hashlib.sha256(Path(code.co_filename).read_bytes())
        for name in code.co_names:
            used = names.get(name)
            if isinstance(used, _Kernel):
                names[name] = used.build()
                digest.update(used.key.encode())
            elif isinstance(used, int | float | tuple):
                digest.update(repr(used).encode())
        self.key = digest.hexdigest()[:16]
        return cast(FunctionType, update_wrapper(FunctionType(code, names), self.function))


def _load_without_the_compiler(dispatcher: Any) -> None:
    """Numba imports its whole compiler before it reads a cached kernel, which takes 0.4 s; its runtime is enough.

    This reaches into Numba, so on a version that is laid out differently it does nothing.
    """
    with suppress(AttributeError, ImportError):
        from numba.core.runtime import rtsys

        stored = dispatcher._cache
        read, guard, start_runtime = stored._load_overload, stored._guard_against_spurious_io_errors, rtsys.initialize

        def load(signature: Any, context: Any) -> Any:
            start_runtime(context)
            with guard():
                return read(signature, context)

        stored.load_overload = load


@cache
def _cache_folder() -> Path | None:
    """The user's cache, or None where it cannot be written to: kernels then compile on every start."""
    import platformdirs

    folder = Path(os.environ.get("PLASTICA_CACHE") or platformdirs.user_cache_dir("plastica")) / "kernels"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder
