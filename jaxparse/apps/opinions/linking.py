"""The bundled opinion model's linker alone, for studies that compare other linkers with it."""

from collections.abc import Sequence

import numpy as np
from jaxtyping import Bool

from jaxparse.apps.opinions.extraction import BATCH_TOKENS, Extraction
from jaxparse.apps.opinions.head import Head
from jaxparse.apps.opinions.passages import Passages
from jaxparse.engines.jax.engine import JaxEngine
from jaxparse.evaluate.datasets.annotated import TARGET, Span
from jaxparse.store.opening import load_opinion_model


def are_linked(pairs: Sequence[tuple[str, Span, Span]]) -> Bool[np.ndarray, " pairs"]:
    """For each text, expression and target: whether the expression is about the target.

    The grammar has no say. Spans in different sentences are never linked.
    """
    model = load_opinion_model(None)
    head = Head.from_arrays(model.opinions)
    numbers = {text: number for number, text in enumerate(dict.fromkeys(text for text, *_ in pairs))}
    passages = Passages(list(numbers), JaxEngine(model.grammar), head.features, BATCH_TOKENS)

    asked = {}
    for at, (text, *spans) in enumerate(pairs):
        expression, target = (passages.run_of(numbers[text], span) for span in spans)
        if expression and target and passages.piece_of[expression[0]] == passages.piece_of[target[0]]:
            asked[at] = (expression, target)
    linked = np.zeros(len(pairs), bool)
    linked[list(asked)] = Extraction(head, passages).link_odds(list(asked.values()), TARGET) > 0
    return linked
