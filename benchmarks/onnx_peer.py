"""The network of `--quality best` on ONNX Runtime, with its fused kernels, as a peer for JAX."""

from collections.abc import Sequence
from itertools import groupby

import jax
import numpy as np
import onnxruntime
from onnx import TensorProto, helper, numpy_helper

from jaxparse.neural.best.reader import Readings
from jaxparse.neural.best.weights import from_arrays

MICROSOFT = "com.microsoft"
BATCH_WORDPIECES = 512


class Graph:
    """Nodes and constants, each named by its number. With `eight_bits`, products are of 8-bit integers."""

    def __init__(self, eight_bits: bool) -> None:
        self.nodes, self.constants, self.eight_bits = [], [], eight_bits

    def constant(self, values) -> str:
        self.constants.append(numpy_helper.from_array(np.asarray(values), f"constant{len(self.constants)}"))
        return self.constants[-1].name

    def node(self, kind: str, *inputs: str, **attributes) -> str:
        name = f"node{len(self.nodes)}"
        self.nodes.append(helper.make_node(kind, inputs, [name], **attributes))
        return name

    def linear(self, states: str, layer) -> str:
        kernel, bias = np.asarray(layer.kernel[...]), self.constant(layer.bias[...])
        if not self.eight_bits:
            return self.node("Add", self.node("MatMul", states, self.constant(kernel)), bias)
        steps = abs(kernel).max(axis=0) / 127
        levels = self.constant(np.rint(kernel / steps).astype(np.int8))
        return self.node(
            "DynamicQuantizeMatMul", states, levels, self.constant(steps), "", bias, domain=MICROSOFT
        )

    def normed_sum(self, first: str, second: str, norm) -> str:
        weights = self.constant(norm.scale[...]), self.constant(norm.bias[...])
        return self.node(
            "SkipLayerNormalization", first, second, *weights, epsilon=norm.epsilon, domain=MICROSOFT
        )


def session_of(encoder, eight_bits: bool, threads: int) -> onnxruntime.InferenceSession:
    graph = Graph(eight_bits)
    words = graph.node("Gather", graph.constant(encoder.words[...]), "ids")
    positions = graph.node("Gather", graph.constant(encoder.positions[...]), "positions")
    states = graph.normed_sum(words, positions, encoder.norm)
    for layer in encoder.layers:
        projected = (graph.linear(states, part) for part in (layer.query, layer.key, layer.value))
        attended = graph.node("MultiHeadAttention", *projected, num_heads=layer.heads, domain=MICROSOFT)
        states = graph.normed_sum(graph.linear(attended, layer.merge), states, layer.attention_norm)
        expanded = graph.node("Gelu", graph.linear(states, layer.expand), domain=MICROSOFT)
        states = graph.normed_sum(graph.linear(expanded, layer.contract), states, layer.output_norm)

    inputs = [
        helper.make_tensor_value_info(x, TensorProto.INT64, ["rows", "length"]) for x in ("ids", "positions")
    ]
    outputs = [helper.make_tensor_value_info(states, TensorProto.FLOAT, None)]
    model = helper.make_model(
        helper.make_graph(graph.nodes, "encoder", inputs, outputs, graph.constants),
        opset_imports=[helper.make_opsetid("", 17), helper.make_opsetid(MICROSOFT, 1)],
        ir_version=9,
    )
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = threads
    return onnxruntime.InferenceSession(
        model.SerializeToString(), options, providers=["CPUExecutionProvider"]
    )


class OnnxReader:
    """Stands in for a `Reader`. A batch has passages of one length, so it needs no padding and no mask."""

    def __init__(self, arrays, eight_bits: bool, threads: int) -> None:
        network, self.speller = from_arrays(arrays)
        self._session = session_of(network.encoder, eight_bits, threads)
        self._evidence = jax.jit(network.evidence)

    def states(self, passages: Sequence[Sequence[int]]) -> list[np.ndarray]:
        found = [None] * len(passages)
        by_length = sorted(range(len(passages)), key=lambda number: len(passages[number]))
        for length, members in groupby(by_length, lambda number: len(passages[number])):
            numbers, rows = list(members), BATCH_WORDPIECES // length
            for batch in (numbers[first : first + rows] for first in range(0, len(numbers), rows)):
                ids = np.array([passages[number] for number in batch])
                [states] = self._session.run(None, {"ids": ids, "positions": np.indices(ids.shape)[1]})
                for number, own in zip(batch, states, strict=True):
                    found[number] = own
        return found

    def read(self, passages: Sequence[Sequence[int]]) -> Readings:
        if not passages:
            return Readings(np.zeros((0, 2)), None, None)
        evidence = self._evidence(np.concatenate([states[1:-1] for states in self.states(passages)]))
        return Readings(np.column_stack([evidence.logit, evidence.subjectivity]), None, None)
