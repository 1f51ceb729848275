"""The benchmarks' own splits, for a user's training script."""

import os
from pathlib import Path

from jaxparse.evaluate.datasets.catalogue import load_splits
from jaxparse.text.examples import Split


def load_dataset(name: str, data_dir: str | os.PathLike[str] | None = None) -> list[Split]:
    """A public data set, divided as `jaxparse eval` divides it: one split, or one for each fold.

    A split has `train`, `dev` and `test`. Each has `texts`, and `targets` that are 0 for negative and 1 for
    positive. `dev` is None where the benchmark has no development part, as under cross-validation. SST's
    `train` holds its labelled phrases too, and its `groups` number the sentences that they were cut from.

    Args:
        name: `sst`, `pl05`, `mpqa`, `cr`, `rt-critics`, `chinese`, or `tweets`, where 0.5 is neutral.
        data_dir: The folder that has a folder of that name. By default `$JAXPARSE_DATA`, or else the user's
            cache, into which SST and PL05 are downloaded.
    """
    return load_splits(name, None if data_dir is None else Path(data_dir))
