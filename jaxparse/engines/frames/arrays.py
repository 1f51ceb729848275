"""Arrow arrays over NumPy's memory. `pyarrow.array` would copy it, and import pandas."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from jaxparse.trees.strings import Strings

if TYPE_CHECKING:
    from jaxtyping import Bool, Shaped


def arrow_array(
    values: Strings | Shaped[np.ndarray, " rows"],
    kind: pa.DataType | None = None,
    is_valid: Bool[np.ndarray, " rows"] | None = None,
) -> pa.Array:
    """Strings, or numbers whose type `kind` is by default their own. They are null unless `is_valid`."""
    if isinstance(values, Strings):
        kind, buffers = pa.string(), [values.offsets.astype(np.int32), values.data]
    else:
        kind = kind or pa.from_numpy_dtype(values.dtype)
        buffers = [np.packbits(values, bitorder="little") if values.dtype == bool else values]
    validity = None if is_valid is None else pa.py_buffer(np.packbits(is_valid, bitorder="little"))
    return pa.Array.from_buffers(kind, len(values), [validity, *map(pa.py_buffer, buffers)])
