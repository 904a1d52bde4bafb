"""How the loops are compiled. Indices are unsigned, which spares a check on every access."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.uint32]

signed: Any = np.int64
unsigned: Any = np.uint32

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}


def cached(function: Callable[..., Any], **options: Any) -> Any:
    try:
        return numba.jit(function, cache=True, **_OPTIONS, **options)
    except RuntimeError:
        # No folder can hold the cache.
        return numba.jit(function, **_OPTIONS, **options)


def cached_on_any_thread(function: Callable[..., Any]) -> Any:
    """For a loop that is long enough to be worth letting go of the interpreter."""
    return cached(function, nogil=True)


def inner(function: Callable[..., Any]) -> Any:
    """For a function that only compiled code calls."""
    options: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True}
    return numba.jit(function, **options)
