"""The evidence network as the arrays that a model file keeps.

The encoder is only named. What is stored is how far each of its matrices moved in training, rounded to a few
levels, which takes about four bits for each weight. A model that was adapted to a user's labels names the
bundled model in the same way, and stores how far it moved from that.
"""

import json
import zlib
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Float

from jaxparse.errors import InputError
from jaxparse.neural.best.network import EvidenceNetwork
from jaxparse.neural.best.spelling import Speller
from jaxparse.neural.encoder.bert import Encoder, nnx
from jaxparse.neural.encoder.pretrained import DownloadError, load_encoder, load_wordpieces
from jaxparse.store.bundled import BUNDLED
from jaxparse.store.opening import load_model

Arrays = Mapping[str, np.ndarray]

# One level of a rounded change, as a share of the root mean square of its matrix's changes.
_LEVEL = 0.35
# A smaller array is stored in 16 bits.
_LEAST_ROUNDED = 50_000
_CHANGE, _STEP = "change:", "step:"


class Restored(NamedTuple):
    network: EvidenceNetwork
    speller: Speller


def header_of(arrays: Arrays) -> dict[str, Any]:
    """The `encoder` and its `checksum`, the `themes`, and for an adapted model the `digest` of its `base`."""
    return json.loads(arrays["header"].tobytes())


def to_arrays(network: EvidenceNetwork, start: EvidenceNetwork, header: Mapping[str, Any]) -> Arrays:
    """`network` as its changes from `start`, which `header` must name."""
    arrays = {"header": np.frombuffer(json.dumps({**header, "kind": "evidence"}).encode(), np.uint8)}
    before = _weights(start)
    for name, weight in _weights(network).items():
        change = np.asarray(weight[...]) - np.asarray(before[name][...])
        if not change.any():
            continue
        if change.size < _LEAST_ROUNDED:
            arrays[_CHANGE + name] = change.astype(np.float16)
        else:
            step = _LEVEL * np.sqrt(np.mean(change**2, dtype=np.float32))
            arrays[_CHANGE + name] = np.rint(change / step).clip(-127, 127).astype(np.int8)
            arrays[_STEP + name] = np.array(step, np.float32)
    return arrays


def adapted_arrays(network: EvidenceNetwork, start: Arrays) -> Arrays:
    """`network`, which was trained from `start`, as its changes from the bundled model behind that."""
    header = header_of(start)
    if "base" not in header and _bundled_arrays(digest(start)):
        header["base"] = digest(start)
    return to_arrays(network, base_network(header), header)


def untrained(encoder: str, themes: int) -> EvidenceNetwork:
    """The pretrained encoder under heads of zeros."""
    return EvidenceNetwork(load_encoder(encoder), themes, nnx.Rngs(0))


def from_arrays(arrays: Arrays) -> Restored:
    """The network, which downloads its encoder the first time."""
    header = header_of(arrays)
    try:
        network, speller = base_network(header), _speller(header["encoder"])
    except DownloadError as error:
        raise InputError(
            f"the quality best needs the encoder {header['encoder']}, which could not be downloaded "
            f"({error.cause}). Run once with a network, or copy the Hugging Face cache from a machine "
            "that has, and set HF_HOME to it. The quality fast needs no download"
        ) from error
    _add_changes(network, arrays)
    return Restored(network, speller)


def base_network(header: Mapping[str, Any]) -> EvidenceNetwork:
    """What the changes in a file with this header are changes from."""
    network = untrained(header["encoder"], len(header["themes"]))
    if checksum(network.encoder) != header["checksum"]:
        raise InputError(f"the encoder {header['encoder']} has other weights than the model was trained from")
    if "base" in header:
        base = _bundled_arrays(header["base"])
        if base is None:
            raise InputError("the model was adapted from one that this jaxparse lacks; upgrade jaxparse")
        _add_changes(network, base)
    return network


def checksum(encoder: Encoder) -> int:
    """A name on the hub may come to mean other weights, to which the changes would add nonsense."""
    return zlib.crc32(np.asarray(encoder.layers[-1].contract.kernel[...], "<f4").tobytes())


def digest(arrays: Arrays) -> int:
    """Tells one trained network from another, by its header and the changes of its head."""
    head = np.asarray(arrays.get(_CHANGE + "words.kernel", ()), "<f2")
    return zlib.crc32(arrays["header"].tobytes() + head.tobytes())


def _bundled_arrays(wanted: int) -> Arrays | None:
    """Those with this `digest`. A bundled model that is replaced stays in its folder under another name."""
    found = (load_model(path).network for path in sorted(BUNDLED.parent.glob("best-*.npz")))
    return next((arrays for arrays in found if digest(arrays) == wanted), None)


def _add_changes(network: EvidenceNetwork, arrays: Arrays) -> None:
    weights = _weights(network)
    for key, stored in arrays.items():
        if key.startswith(_CHANGE):
            name = key.removeprefix(_CHANGE)
            if name not in weights or stored.shape != weights[name].shape:
                raise InputError(f"the model is damaged: its weights {name} do not fit its encoder")
            change: Float[np.ndarray, "..."] = stored.astype(np.float32) * arrays.get(_STEP + name, 1)
            weights[name].set_value(jnp.asarray(np.asarray(weights[name][...]) + change))


def _weights(network: EvidenceNetwork) -> dict[str, nnx.Variable]:
    """The network's own variables, so that setting one changes the network."""
    found = ((place, x) for place, x in nnx.iter_graph(network) if isinstance(x, nnx.Variable))
    return {".".join(map(str, place)): variable for place, variable in found}


@lru_cache(2)
def _speller(encoder: str) -> Speller:
    return Speller(load_wordpieces(encoder))
