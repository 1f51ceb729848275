"""The model file: a NumPy `.npz` archive of arrays and a JSON header, with no pickle."""

import dataclasses
import io
import json
import zipfile
import zlib
from pathlib import Path
from typing import IO, Any

import numpy as np

from jaxparse.errors import InputError
from jaxparse.grammar.grammar import Decoding, Grammar
from jaxparse.grammar.rules import Pattern, Rule
from jaxparse.grammar.trie import Trie
from jaxparse.store.atomic import atomic_write
from jaxparse.text.vocabulary import Vocabulary

MODEL_FORMAT = 1
# The grammar's fields that hold named arrays.
_FOLDERS = ("network", "opinions")
# What zipfile, NumPy and json raise for bytes that are not what they expect.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError, OSError, RuntimeError)


def write_grammar(grammar: Grammar, path: Path) -> None:
    with atomic_write(path, "wb") as file:
        file.write(grammar_bytes(grammar))


def grammar_bytes(grammar: Grammar) -> bytes:
    header = {
        "format": MODEL_FORMAT,
        "vocabulary": grammar.vocabulary.entries,
        "rules": [dataclasses.asdict(rule) for rule in grammar.rules],
        "scopes": list(grammar.scopes.items()),
        "decoding": dataclasses.asdict(grammar.decoding),
        "overridden": sorted(grammar.overridden),
        "about": grammar.about,
    }
    file = io.BytesIO()
    np.savez_compressed(
        file,
        header=np.frombuffer(json.dumps(header).encode(), np.uint8),
        parents=grammar.trie.parents,
        lasts=grammar.trie.lasts,
        is_entry=grammar.is_entry,
        logits=grammar.logits,
        scores=grammar.scores,
        allow_pickle=False,
        **{f"{part}/{name}": array for part in _FOLDERS for name, array in getattr(grammar, part).items()},
    )
    return file.getvalue()


def read_grammar(file: IO[bytes], path: Path) -> Grammar:
    """`path` names the file in messages."""
    try:
        with np.lib.npyio.NpzFile(file) as arrays:
            header = json.loads(arrays["header"].tobytes())
            if header["format"] <= MODEL_FORMAT:
                return _grammar(header, arrays)
    except _DAMAGE as error:
        raise InputError(f"{path} is damaged, or is not a jaxparse model ({error})") from error
    raise InputError(
        f"{path} has model format {header['format']}, newer than this jaxparse reads ({MODEL_FORMAT}); "
        "upgrade jaxparse"
    )


def _grammar(header: dict[str, Any], arrays: Any) -> Grammar:
    def pattern(parts: list[list[str]]) -> Pattern:
        return Pattern(*map(tuple, parts))

    trie = Trie(arrays["parents"], arrays["lasts"])
    values = [arrays[name] for name in ("is_entry", "logits", "scores")]
    if any(array.shape != (len(trie),) for array in (trie.lasts, *values)):
        raise ValueError("its arrays differ in length")
    if (trie.parents < 0).any() or (trie.parents[1:] >= np.arange(1, len(trie))).any() or trie.parents[0]:
        raise ValueError("its dictionary is not a trie")
    rules = tuple(
        Rule(**{**rule, "pattern": pattern(rule["pattern"]), "coefficients": tuple(rule["coefficients"])})
        for rule in header["rules"]
    )
    return Grammar(
        Vocabulary(header["vocabulary"]),
        trie,
        values[0],
        values[1],
        values[2],
        rules,
        {pattern(parts): tuple(weights) for parts, weights in header["scopes"]},
        Decoding(**header["decoding"]),
        frozenset(header["overridden"]),
        header["about"],
        *(
            {name.partition("/")[2]: arrays[name] for name in arrays if name.startswith(f"{part}/")}
            for part in _FOLDERS
        ),
    )
