"""Loading a BERT model's Hugging Face files: a folder, `owner/model` or `owner/model@revision`."""

import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path

import jax.numpy as jnp
import numpy as np

from jaxparse.errors import InputError
from jaxparse.neural.encoder.bert import Architecture, Encoder, nnx
from jaxparse.neural.encoder.wordpieces import WordPieces

# The commits of the hub that the bundled models and the published results were made with.
KNOWN_REVISIONS = {
    "sentence-transformers/all-MiniLM-L6-v2": "1110a243fdf4706b3f48f1d95db1a4f5529b4d41",
    "google-bert/bert-base-chinese": "8f23c25b06e129b6c986331a13d8d025a92cf0ea",
    "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2": "e8f8c211226b894fcb81acc59f3b34ba3efd5f42",
    "intfloat/e5-small-v2": "ffb93f3bd4047442299a41ebb6fa998a38507c52",
}
FOLDER_ADVICE = (
    "give a folder with its config.json, tokenizer.json and model.safetensors "
    "to --encoder, or in training to encoder.model"
)

_LAYER_PARTS = {
    "query": "attention.self.query",
    "key": "attention.self.key",
    "value": "attention.self.value",
    "merge": "attention.output.dense",
    "attention_norm": "attention.output.LayerNorm",
    "expand": "intermediate.dense",
    "contract": "output.dense",
    "output_norm": "output.LayerNorm",
}


class DownloadError(InputError):
    """An encoder is neither in the cache nor to be had from the hub. `cause` is the hub's message."""

    cause = ""


def load_encoder(model: str) -> Encoder:
    from safetensors.numpy import load_file

    architecture = _architecture(model)
    encoder = nnx.eval_shape(lambda: Encoder(architecture, nnx.Rngs(0)))
    with _reading(model, "model.safetensors") as path:
        # The original BERT checkpoints have a prefix, and older names for LayerNorm's parameters.
        stored = {
            re.sub(r"^bert\.", "", name).replace(".gamma", ".weight").replace(".beta", ".bias"): weight
            for name, weight in load_file(path).items()
        }
        for place, variable in nnx.to_flat_state(state := nnx.state(encoder)):
            weight = _stored_weight(stored, place)
            if weight.shape != variable.shape:
                raise ValueError(f"{place[0]} has the shape {weight.shape}, against config.json")
            variable.set_value(jnp.asarray(weight, jnp.float32))
    nnx.update(encoder, state)
    return encoder


def load_wordpieces(model: str) -> WordPieces:
    with _reading(model, "tokenizer.json") as path:
        return WordPieces(json.loads(path.read_bytes()))


def pinned(model: str) -> str:
    """A name for the same files that holds in any working directory, and whatever the hub comes to serve."""
    folder = _locate(model, "model.safetensors").parent
    # The hub's cache keeps each revision in a folder of that name.
    return str(folder.resolve()) if _is_folder(model) else f"{model.partition('@')[0]}@{folder.name}"


def _is_folder(model: str) -> bool:
    return os.path.isdir(os.path.expanduser(model))


def _architecture(model: str) -> Architecture:
    with _reading(model, "config.json") as path:
        config = {
            "hidden_act": "gelu",
            "position_embedding_type": "absolute",
            **json.loads(path.read_bytes()),
        }
        wanted = {"model_type": "bert", "hidden_act": "gelu", "position_embedding_type": "absolute"}
        for name, value in wanted.items():
            if config.get(name) != value:
                raise ValueError(
                    f"its {name} is {config.get(name)!r}, and only BERT's {value!r} is supported"
                )
        return Architecture(**{f.name: config[f.name] for f in fields(Architecture) if f.name in config})


def _stored_weight(stored: dict[str, np.ndarray], place: tuple) -> np.ndarray:
    if place == ("words",):
        return stored["embeddings.word_embeddings.weight"]
    if place == ("positions",):
        # Every text is a first sentence, so that type's embedding is a constant to add in.
        first_type = stored["embeddings.token_type_embeddings.weight"][0]
        return stored["embeddings.position_embeddings.weight"].astype(np.float32) + first_type
    module = (
        "embeddings.LayerNorm" if place[0] == "norm" else f"encoder.layer.{place[1]}.{_LAYER_PARTS[place[2]]}"
    )
    return stored[f"{module}.bias"] if place[-1] == "bias" else stored[f"{module}.weight"].T


@contextmanager
def _reading(model: str, name: str) -> Iterator[Path]:
    from safetensors import SafetensorError

    path = _locate(model, name)
    try:
        yield path
    except (OSError, ValueError, TypeError, KeyError, SafetensorError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(f"cannot use {name} of the encoder {model}: {cause}") from error


def _locate(model: str, name: str) -> Path:
    import huggingface_hub

    folder = Path(os.path.expanduser(model))
    if _is_folder(model):
        if not (folder / name).is_file():
            raise InputError(f"the encoder's folder {folder} has no {name}")
        return folder / name
    if folder.is_absolute() or model.startswith("."):
        raise InputError(f"the encoder's folder {folder} does not exist; {FOLDER_ADVICE}")
    repository, _, asked = model.partition("@")
    # A mirror of the hub may serve the main branch alone.
    revisions = [asked] if asked else list(dict.fromkeys([KNOWN_REVISIONS.get(repository, "main"), "main"]))
    # The cache comes first, so that a resumed run needs no network and meets the same weights.
    for fetch in (huggingface_hub.try_to_load_from_cache, huggingface_hub.hf_hub_download):
        for revision in revisions:
            try:
                if isinstance(path := fetch(repository, name, revision=revision), str):
                    return Path(path)
            except Exception as fault:  # The hub's exceptions differ with its version and its HTTP library.
                cause = str(fault).partition("\n")[0][:160]
    error = DownloadError(
        f"cannot download {name} of the encoder {model} ({cause}); check the name and the network, "
        f"or {FOLDER_ADVICE}"
    )
    error.cause = cause
    raise error
