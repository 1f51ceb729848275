"""Checks the shapes and dtypes that functions' annotations give, when a test calls them."""

import inspect
from functools import wraps
from typing import Any

from jaxtyping import AbstractArray, install_import_hook

install_import_hook(
    ["jaxparse.chart", "jaxparse.neural.encoder", "jaxparse.learn", "jaxparse.evaluate.measures"],
    "shapes.checked",
)


def checked(function):
    """A type checker for `jaxtyped` that lets NumPy and JAX arrays stand for each other."""
    signature = inspect.signature(function)
    wanted = {
        name: kind.dtype[Any, kind.dim_str]
        for name, kind in function.__annotations__.items()
        if isinstance(kind, type) and issubclass(kind, AbstractArray)
    }

    def check(name, value):
        if name in wanted and hasattr(value, "shape") and not isinstance(value, wanted[name]):
            raise TypeError(f"{name} is {value.dtype}{list(value.shape)}, and not {wanted[name].__name__}")

    @wraps(function)
    def wrapper(*arguments, **named):
        for name, value in signature.bind(*arguments, **named).arguments.items():
            check(name, value)
        check("return", result := function(*arguments, **named))
        return result

    return wrapper if wanted else function
