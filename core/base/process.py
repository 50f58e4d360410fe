"""Settings for a process that exists to solve: the command line, and a study's workers. A script's is left alone."""

import ctypes
import gc
import importlib.util
import os
import sys
from contextlib import suppress

UNUSED = ("f2py", "testing", "ma", "ctypeslib", "fft")
"""Parts of NumPy that SciPy's `from numpy import *` would load."""
M_TRIM_THRESHOLD = -1
M_MMAP_THRESHOLD = -3


def tune_for_solving() -> None:
    """Call it before NumPy is imported."""
    os.environ["OPENBLAS_NUM_THREADS"] = (
        "1"  # a solve uses no more, and starting the others takes time
    )
    os.environ.setdefault(
        "PYDANTIC_DISABLE_PLUGINS", "1"
    )  # looking for them reads every installed package
    gc.set_threshold(200_000)  # the imports make much that lasts and little garbage
    _keep_freed_memory()
    import numpy

    for name in UNUSED:
        full_name = f"numpy.{name}"
        if (
            full_name not in sys.modules
            and (spec := importlib.util.find_spec(full_name))
            and spec.loader
        ):
            spec.loader = importlib.util.LazyLoader(spec.loader)
            module = sys.modules[full_name] = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(numpy, name, module)


def _keep_freed_memory() -> None:
    """glibc hands large arrays back to the system at once, and each iteration would pay to touch them again."""
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):
            configure = ctypes.CDLL(None).mallopt
            configure(M_MMAP_THRESHOLD, 2**25)
            configure(M_TRIM_THRESHOLD, 2**28)
