"""A column of each Arrow type, with missing values."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa

ROWS = 60
SIZE = np.random.default_rng(0).uniform(1, 9, ROWS).round(1)
GAPS = [None if at % 9 == 0 else float(size) for at, size in enumerate(SIZE)]
WORDS = [size and ("big" if size > 5 else "small") for size in GAPS]
FILLED = {
    "string view": pa.array(WORDS, pa.string_view()),
    "large string": pa.array(WORDS, pa.large_string()),
    "dictionary": pa.array(WORDS).dictionary_encode(),
    "ordered": pa.DictionaryArray.from_arrays(
        pa.array([size and 2 * (size > 5) for size in GAPS], pa.int8()),
        ["small", "unused", "big"],
        ordered=True,
    ),
    "dictionary of numbers": pa.array([size and round(size) for size in GAPS]).dictionary_encode(),
    "decimal": pa.array([size and Decimal(str(size)) for size in GAPS], pa.decimal128(9, 2)),
    "uint8": pa.array([size and round(size) for size in GAPS], pa.uint8()),
    "float32": pa.array(GAPS, pa.float32()),
    "bool": pa.array([size and size > 5 for size in GAPS]),
}
DURATIONS = pa.array([size and round(1000 * size) for size in GAPS], pa.duration("ms"))
PASSED = {
    "list": pa.array([word and [word] for word in WORDS]),
    "struct": pa.array([word and {"is": word} for word in WORDS]),
    "map": pa.array([word and [(word, 1)] for word in WORDS], pa.map_(pa.string(), pa.int8())),
    "binary": pa.array([word and word.encode() for word in WORDS]),
    "date": pa.array([size and round(size) for size in GAPS], pa.date32()),
    "time": pa.array([size and round(size) for size in GAPS], pa.time32("ms")),
    "period": pa.array(pd.Series([size and f"202{round(size)}-01" for size in GAPS], dtype="period[M]")),
}
