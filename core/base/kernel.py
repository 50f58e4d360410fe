"""Numba kernels that compile when first called, and are cached under a key that sees every callee's source."""

import hashlib
import os
import tempfile
import threading
from collections.abc import Callable
from functools import cache, cached_property, update_wrapper
from pathlib import Path
from types import FunctionType
from typing import Any, ParamSpec, TypeVar, cast

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_building = threading.RLock()


def kernel(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Mark a function for compilation. It releases the GIL, and may call other kernels by their global names."""
    return _compiled(function)


def inlined(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """A kernel for a single point, which is compiled into each loop that calls it."""
    return _compiled(function, forceinline=True)


def lean(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """A kernel that makes no array, and so counts no references to those that it slices or passes on."""
    return _compiled(function, _nrt=False)


def reordered(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """A lean kernel whose sums may be added in any order, which lets them vectorise. NaN still propagates."""
    return _compiled(function, _nrt=False, fastmath={"reassoc", "contract"})


@cache
def specialised(
    template: Callable[Arguments, Result], **replaced: Any
) -> Callable[Arguments, Result]:
    """A kernel with other values for some of its global names: sizes to unroll loops by, or a kernel to call.

    Numba cannot cache a kernel that takes another as an argument.
    """
    original = cast(_Kernel, template)
    return cast(Callable[Arguments, Result], _Kernel(original.function, original.options, replaced))


def _compiled(function: Callable[Arguments, Result], **options: Any) -> Callable[Arguments, Result]:
    usual = {
        "nogil": True,
        "error_model": "numpy",
        "fastmath": False,
        "_nrt": True,
    }  # or they are the caller's
    return cast(
        Callable[Arguments, Result], _Kernel(cast(FunctionType, function), usual | options, {})
    )


class _Kernel:
    """Puts off importing Numba, so that reading a model or opening the window does not pay for it."""

    def __init__(
        self, function: FunctionType, options: dict[str, Any], replaced: dict[str, Any]
    ) -> None:
        self.function = function
        self.options = options
        self.replaced = replaced
        self.dispatcher: Any = None
        update_wrapper(self, function)

    def __call__(self, *arguments: Any) -> Any:
        return (self.dispatcher or self.build())(*arguments)

    def _used(self) -> dict[str, Any]:
        names = self.function.__globals__ | self.replaced
        return {name: names[name] for name in self.function.__code__.co_names if name in names}

    @cached_property
    def key(self) -> str:
        """Of its source and its callees', since Numba misses changes in other files."""
        digest = hashlib.sha256(_source(self.function.__code__.co_filename) + _source(__file__))
        digest.update(self.function.__qualname__.encode())
        for used in self._used().values():
            if isinstance(used, _Kernel):
                digest.update(used.key.encode())
            elif isinstance(used, int | float | tuple):
                digest.update(repr(used).encode())
        return digest.hexdigest()[:16]

    def build(self) -> Any:
        import numba

        with _building:
            if self.dispatcher is None:
                function = self._with_compiled_callees()
                folder = cache_folder()
                usual = numba.config.CACHE_DIR
                numba.config.CACHE_DIR = str(folder / self.key) if folder else ""
                try:  # Numba reads the folder here, once
                    self.dispatcher = numba.njit(function, cache=bool(folder), **self.options)
                finally:
                    numba.config.CACHE_DIR = usual
        return self.dispatcher

    def _with_compiled_callees(self) -> FunctionType:
        """A copy that sees its callees' dispatchers."""
        used = {
            name: each.build() if isinstance(each, _Kernel) else each
            for name, each in self._used().items()
        }
        copy = update_wrapper(
            FunctionType(self.function.__code__, self.function.__globals__ | used), self.function
        )
        copy.__qualname__ += f"_{self.key}" * bool(
            self.replaced
        )  # or two versions could share a symbol
        return cast(FunctionType, copy)


@cache
def _source(path: str) -> bytes:
    return hashlib.sha256(Path(path).read_bytes()).digest()


@cache
def cache_folder() -> Path | None:
    """The user's cache, or None where it cannot be written to: kernels then compile on every start."""
    import platformdirs

    folder = (
        Path(os.environ.get("PLASTICA_CACHE") or platformdirs.user_cache_dir("plastica"))
        / "kernels"
    )
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder
