"""Runs a kernel that Numba compiled earlier without importing Numba, which would take a third of a small run.

The object code holds Numba's own wrapper, so it needs only LLVM to place it and Numba's three C modules. That
reaches into Numba: nothing is stored on a version or a system where it is untested, and kernels then load as usual.
"""

import builtins
import ctypes
import hashlib
import importlib.machinery
import importlib.util
import json
import os
import sys
import uuid
from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

TESTED_NUMBA = ("0.68.",)
LAYOUT = 0x0001 | 0x0002 | 0x0100 | 0x0400
"""NumPy's flags for C order, Fortran order, alignment and writing."""


def kinds_of(arguments: tuple[Any, ...]) -> tuple[Any, ...]:
    """Tells arguments apart at least as finely as Numba's types do, for those that `store` accepts."""
    return tuple(
        [
            (each.dtype, each.ndim, each.flags.num & LAYOUT)
            if (kind := type(each)) is np.ndarray
            else kinds_of(each)
            if kind is tuple
            else kind
            for each in arguments
        ]
    )


def file_for(folder: Path, kinds: tuple[Hashable, ...]) -> Path | None:
    if sys.platform != "linux" or any(name.startswith("NUMBA_") for name in os.environ):
        return None
    return folder / f"{hashlib.sha256(repr((kinds, _host())).encode()).hexdigest()[:24]}.code"


@cache
def _numba_folder() -> Path:
    spec = importlib.util.find_spec("numba")
    assert spec and spec.origin
    return Path(spec.origin).parent


@cache
def _host() -> tuple[object, ...]:
    """A home folder may be shared between machines, and between installations."""
    import llvmlite.binding as llvm  # type: ignore[import-untyped]

    numba = hashlib.sha256((_numba_folder() / "_version.py").read_bytes()).hexdigest()
    processor = llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    return sys.version, np.__version__, numba, llvm.llvm_version_info, processor


def _is_plain(value: Any) -> bool:
    if type(value) is tuple:
        return all(map(_is_plain, value))
    return (
        value is None
        or type(value) in (np.ndarray, int, float, bool)
        or isinstance(value, np.number | np.bool_)
    )


def store(path: Path, dispatcher: Any, arguments: tuple[Any, ...]) -> None:
    """Keep the code that has just been compiled for these arguments, if it can run on its own."""
    import numba

    if not (numba.__version__.startswith(TESTED_NUMBA) and _is_plain(arguments)):
        return
    result = dispatcher.overloads.get(tuple(map(dispatcher.typeof_pyval, arguments)))
    if result is None or result.environment.consts or result.library.has_dynamic_globals:
        return
    if not (code := result.library._compiled_object):  # it came from Numba's cache
        return
    module = result.library._final_module
    needed = {
        each.name for each in (*module.functions, *module.global_variables) if each.is_declaration
    }
    if not all(
        name.startswith("llvm.") or name in _symbols() or hasattr(ctypes.pythonapi, name)
        for name in needed
    ):
        return
    names = (
        result.fndesc.llvm_cpython_wrapper_name,
        result.target_context.get_env_name(result.fndesc),
    )
    content = json.dumps(names).encode() + b"\n" + code
    with suppress(OSError):
        draft = path.with_suffix(f".{uuid.uuid4().hex}")
        draft.write_bytes(hashlib.sha256(content).digest() + content)
        draft.replace(path)


def load(path: Path) -> Callable[..., Any] | None:
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    if hashlib.sha256(stored[32:]).digest() != stored[:32]:
        return None
    import llvmlite.binding as llvm

    names, _, code = stored[32:].partition(b"\n")
    wrapper, environment_name = json.loads(names)
    functions = _linker()
    machine = llvm.Target.from_default_triple().create_target_machine()
    engine = llvm.create_mcjit_compiler(
        llvm.parse_assembly(""), machine
    )  # its own, so that no names can clash
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    environment = functions.Environment({})
    ctypes.c_void_p.from_address(engine.get_global_value_address(environment_name)).value = id(
        environment
    )
    address = engine.get_function_address(wrapper)
    engine.detach()  # never freed: a thread may still be in this code as the program ends
    return functions.make_function(sys.modules[__name__], "kernel", "", address, environment, ())


@cache
def _linker() -> ModuleType:
    """Tells LLVM of what Numba's code calls. Returns the module that makes Python functions of that code."""
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    for name, address in _symbols().items():
        llvm.add_symbol(name, address)
    _c_module("core.runtime._nrt_python").memsys_use_cpython_allocator()
    return _c_module("_dynfunc")


@cache
def _symbols() -> dict[str, int]:
    helpers = _c_module("_helperlib").c_helpers | _c_module("_dynfunc").c_helpers
    runtime = _c_module("core.runtime._nrt_python").c_helpers
    errors = {
        name: each
        for name, each in vars(builtins).items()
        if isinstance(each, type) and issubclass(each, BaseException)
    }
    return (
        {f"numba_{name}": address for name, address in helpers.items()}
        | {
            name if name.startswith("_") else f"NRT_{name}": address
            for name, address in runtime.items()
        }
        | {f"PyExc_{name}": id(each) for name, each in errors.items()}
        | {"_Py_NoneStruct": id(None)}
    )


@cache
def _c_module(name: str) -> ModuleType:
    full_name = f"numba.{name}"
    if "numba" in sys.modules:
        return importlib.import_module(full_name)
    folder = _numba_folder().joinpath(*name.split(".")[:-1])
    spec = importlib.machinery.PathFinder.find_spec(full_name, [str(folder)])
    assert spec and spec.loader
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    sys.modules.pop(full_name, None)  # so that importing Numba later binds it to its package
    return module
