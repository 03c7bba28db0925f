"""Putting values into an Arrow column of any type, and changing nothing else of it."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import types


def whole(values: pa.Array | pa.ChunkedArray) -> pa.Array:
    """`values` as one array, with its chunks joined."""
    return values.combine_chunks() if isinstance(values, pa.ChunkedArray) else values


def is_text(kind: pa.DataType) -> bool:
    """Whether `kind` is any of Arrow's string types."""
    return types.is_string(kind) or types.is_large_string(kind) or types.is_string_view(kind)


def is_modelled(kind: pa.DataType) -> bool:
    """Whether its cells can be numbers or categories. Lists, structs, bytes and periods cannot."""
    kind = kind.value_type if types.is_dictionary(kind) else kind
    tests = (types.is_integer, types.is_floating, types.is_decimal, types.is_boolean, types.is_duration)
    return is_text(kind) or types.is_null(kind) or any(test(kind) for test in tests)


def with_values(old: pa.Array, where: np.ndarray, new: pa.Array) -> pa.Array:
    """`old`, with `new` in the cells that the mask `where` marks."""
    kind = old.type
    if types.is_dictionary(kind):
        # Its categories keep their order, used or not.
        new = _cast(new, kind.value_type)
        unseen = new.filter(pc.invert(pc.is_in(new, old.dictionary))).unique()
        dictionary = pa.concat_arrays([old.dictionary, unseen])
        indices = pc.replace_with_mask(old.indices, where, pc.index_in(new, dictionary).cast(kind.index_type))
        return pa.DictionaryArray.from_arrays(indices, dictionary, ordered=kind.ordered)
    if types.is_null(kind):
        # A column with no value at all has no type yet.
        old, kind = old.cast(new.type), new.type
    plain = pa.large_string() if types.is_string_view(kind) else kind
    order = np.where(where, len(old) + np.cumsum(where) - 1, np.arange(len(old)))
    return pa.concat_arrays([old.cast(plain), _cast(new, plain)]).take(order).cast(kind)


def _cast(values: pa.Array, kind: pa.DataType) -> pa.Array:
    if types.is_decimal(kind):
        return (
            pc.round(values.cast(pa.float64()), kind.scale).cast(kind)
            if not is_text(values.type)
            else values.cast(kind)
        )
    if types.is_duration(kind):
        return values.cast(pa.int64()).cast(kind)
    if types.is_float16(kind):
        return pa.array(values.cast(pa.float64()).to_numpy().astype(np.float16))
    return values.cast(kind)
