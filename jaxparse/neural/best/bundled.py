"""The bundled models of `--quality best`."""

from dataclasses import replace

from jaxparse.extras import require_extra
from jaxparse.neural.best.rules import best_grammar
from jaxparse.store.bundled import bundled_path
from jaxparse.store.model import Model
from jaxparse.store.opening import load_model


def best_model(code: str = "en") -> Model:
    """The English network or the multilingual one, under the rules of the language `code`."""
    path = bundled_path(code, "best")
    require_extra()
    model = load_model(path)
    assert model.grammar.sentences is not None
    return replace(model, grammar=best_grammar(code, model.grammar.sentences))
