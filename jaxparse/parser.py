"""Text in, trees out."""

from __future__ import annotations

import io
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from jaxparse.engines.choice import check_threads, engine_for, engine_name
from jaxparse.engines.engine import Engine, Scored
from jaxparse.errors import InputError
from jaxparse.grammar.grammar import Grammar
from jaxparse.grammar.tensors import GrammarTensors, Weights, check_weights, compile_grammar, with_weights
from jaxparse.store.format import model_bytes, read_model, write_model
from jaxparse.store.model import Model
from jaxparse.store.opening import MODEL_FILE
from jaxparse.store.remote import local_copy
from jaxparse.text.inputs import as_texts, is_one_text
from jaxparse.text.pieces import PADDING, Encoder
from jaxparse.trees.arrays import LABELS
from jaxparse.trees.json import record_openings
from jaxparse.trees.parse import Parse
from jaxparse.trees.verdict import decide, label_number, sigmoid

if TYPE_CHECKING:
    import pyarrow as pa
    from jaxtyping import Float, Int, Shaped

    from jaxparse.chart import Trees

MAX_TOP_K = 256


class Parser:
    """A sentiment grammar, ready to parse. Get one from `jaxparse.load` or `jaxparse.train`."""

    def __init__(
        self, grammar: Grammar | Model, engine: str | Engine = "auto", threads: int | None = None
    ) -> None:
        """`engine` and `threads` are as for `jaxparse.load`, or `engine` is a JAX engine to share."""
        check_threads(threads)
        self.model = grammar if isinstance(grammar, Model) else Model.of(grammar)
        if self.model.syntax:
            raise InputError("this model is a dependency parser, for `jaxparse syntax` and `load_syntax`")
        if self.model.names:
            raise InputError("this model is a name tagger, for `jaxparse names`")
        self._encoder = Encoder(self.model.grammar.vocabulary)
        self._wanted, self._threads = engine if isinstance(engine, str) else "jax", threads
        self._name = engine_name(self.model, self._wanted)
        if not isinstance(engine, str):
            self._engine = engine
        elif self._name == "native":
            # It checks the model, and forked workers share its memory.
            self._engine = engine_for(self.model, "native", threads)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (type(self), model_bytes(self.model), self._wanted, self._threads)

    @property
    def engine(self) -> str:
        """What finds the best tree: `native` or `jax`."""
        return self._name

    @cached_property
    def _engine(self) -> Engine:
        return self._jax

    @cached_property
    def _jax(self) -> Engine:
        return engine_for(self.model, "jax")

    @property
    def tensors(self) -> GrammarTensors:
        """The grammar as a pytree of JAX arrays, for `jaxparse.chart`. To change it, see `with_weights`."""
        return self._tensors

    @tensors.setter
    def tensors(self, _: object) -> None:
        raise AttributeError("tensors is read-only; parser.with_weights(tuned.weights) gives a new parser")

    @cached_property
    def _tensors(self) -> GrammarTensors:
        from jaxparse.engines.jax.devices import replicate

        return replicate(compile_grammar(self.model.grammar))

    def with_weights(self, weights: Weights) -> Parser:
        """A new parser with other numbers, which saves, exports and runs on either engine.

        It has this one's words, rules and settings, but not its recorded held-out scores. Word vectors are
        rounded to sixteenths, and `phrase_output` to 256ths, as they are stored.

        Args:
            weights: A pytree like `tensors.weights`, with the same shapes.
        """
        check_weights(weights, compile_grammar(self.model.grammar).weights)
        about = {key: value for key, value in self.model.about.items() if not key.startswith("held_out")}
        model = replace(self.model, grammar=with_weights(self.model.grammar, weights), about=about)
        return type(self)(model, self._wanted, self._threads)

    @classmethod
    def from_rules(
        cls, words: Mapping[str, float], rules: Mapping[str, str] | None = None, *, language: str = "en"
    ) -> Parser:
        """A parser of two classes that knows only what it is given. A text with none of `words` is neutral.

        >>> Parser.from_rules({"good": 0.9, "bad": 0.1}, {"not X": "negation"}).parse("not good").label
        'negative'

        Args:
            words: Words and phrases, each with its probability of being positive.
            rules: As for `with_rules`.
            language: Whose tokens, marks and conjunctions the texts have.
        """
        from jaxparse.languages.own_rules import grammar_of

        if not isinstance(words, Mapping):
            raise InputError('words must map phrases to probabilities, as {"good": 0.9} does')
        return cls(grammar_of(words, language)).with_rules(rules or {})

    def with_rules(self, rules: Mapping[str, str]) -> Parser:
        """A new parser with more rules, each with the numbers and the scope that are usual for its kind.

        Args:
            rules: Each form with its kind, such as `{"nominally X": "negation", "X albeit X": "contrast"}`.
                `X` is a slot, and `(a/b)` is a choice. A form that the grammar has already is replaced.

        Raises:
            InputError: A rule could never fire.
        """
        from jaxparse.languages import own_rules

        def change(grammar: Grammar) -> Grammar:
            families = own_rules.families_of(rules, grammar.vocabulary.language)
            changed = own_rules.with_families(grammar, list(families.values()))
            trial = own_rules.with_fillers(changed)
            engine = engine_for(Model(trial))
            for form, family in families.items():
                used = engine.derivations(own_rules.trial_texts(form)).rule
                if not any(trial.rules[number].pattern in family.patterns for number in used[used >= 0]):
                    raise InputError(
                        f"the rule {form!r} can never fire: its words do not stand in one sentence as it is "
                        "read, or an override or another rule always takes them"
                    )
            return changed

        return self.edited(change)

    def edited(self, change: Callable[[Grammar], Grammar], threads: int | None = None) -> Parser:
        """A new parser whose grammar is `change(grammar)`. `threads` defaults to this parser's."""
        model = replace(self.model, grammar=change(self.model.grammar))
        return type(self)(model, self._wanted, threads or self._threads)

    @property
    def vocabulary(self) -> tuple[str, ...]:
        """The word that each number of `encode` stands for. Number 0 is any unknown word."""
        return tuple(self.model.grammar.vocabulary.entries)

    def encode(
        self, texts: Iterable[str], length: int | None = None, rows: int | None = None
    ) -> tuple[Int[np.ndarray, "rows length"], Int[np.ndarray, " rows"]]:
        """The token batch for `jaxparse.chart`, one sentence a row, and the number of each row's text.

        A blank text has no row. `jaxparse.chart.classify` takes both, and gives each text's verdict. With
        `length` and `rows` every batch has one shape, so a jitted function is compiled once.

        Args:
            length: The tokens of a row, padded with -1. By default, those of the longest sentence. No
                sentence has more than 64, since a longer one is cut between its clauses.
            rows: By default, one for each sentence. A row of padding has the text number `len(texts)`.

        Raises:
            InputError: The texts do not fit. Nothing is ever left out.
        """
        for name, size in (("length", length), ("rows", rows)):
            if size is not None and not (isinstance(size, int | np.integer) and size >= 1):
                raise InputError(f"{name} must be a whole number from 1 up, not {size!r}")
        listed = as_texts(texts)
        pieces = self._encoder.encode(listed)
        longest = int(pieces.lengths.max(initial=1))
        if length and longest > length:
            text = pieces.owners[pieces.lengths.argmax()]
            raise InputError(f"text {text} has a sentence of {longest} tokens, and length is {length}")
        if rows and len(pieces) > rows:
            raise InputError(
                f"the texts have {len(pieces)} sentences, and rows is {rows}; "
                f"the first {pieces.owners[rows]} texts would fit"
            )
        padding = (0, rows - len(pieces) if rows else 0)
        tokens = pieces.padded(np.arange(len(pieces)), length or longest)
        return (
            np.pad(tokens, (padding, (0, 0)), constant_values=PADDING),
            np.pad(pieces.owners, padding, constant_values=len(listed)),
        )

    def width_for(self, tokens: Int[np.ndarray, "rows length"]) -> int:
        """The least `width` for `jaxparse.chart` that leaves out no place where a rule may apply.

        Any greater width gives the same results, more slowly. Like the parser itself, it stops at the model's
        `decoding.max_sites`, which is 15 by default.

        Args:
            tokens: As from `encode`.
        """
        from jaxparse.engines.jax.least_width import least_width

        grammar, tokens = self.model.grammar, np.asarray(tokens)
        if tokens.ndim != 2 or tokens.dtype.kind != "i" or (tokens >= len(grammar.vocabulary)).any():
            raise InputError("tokens must be the first of the two arrays that this parser's encode gives")
        return least_width(grammar, self.tensors.structure, tokens)

    def decode(self, texts: Iterable[str], trees: Trees) -> list[Parse]:
        """A `Parse` for each text, to draw or to write, from the chart's arrays.

        A parse's `trees` are those of the beam, or the samples, in their order. The first gives the verdict.

        Args:
            texts: Those that were given to `encode`.
            trees: What `jaxparse.chart.parse` or `sample` gave for their rows, padding included.
        """
        from jaxparse.chart import Trees
        from jaxparse.engines.jax.engine import JaxEngine

        if not (isinstance(trees, Trees) and trees.score.ndim == 2):
            raise InputError("trees must be what jaxparse.chart.parse or sample gave for a batch of rows")
        listed = as_texts(texts)
        engine = JaxEngine(self.model.grammar) if self.model.network else self._jax
        if not isinstance(engine, JaxEngine):
            raise InputError('this needs a single model; load one language, and not "auto"')
        return list(map(self._parse_of, listed, engine.decode(listed, trees)))

    def predict_proba(self, texts: str | Iterable[str]) -> Float[np.ndarray, " texts"]:
        """The probability that each text is positive. No trees are built."""
        return sigmoid(self._engine.logits(as_texts(texts)))

    def predict(self, texts: str | Iterable[str]) -> Shaped[np.ndarray, " texts"]:
        """Each text's label: `positive`, `negative` or `neutral`. No trees are built."""
        logits, subjectivity = self._engine.verdicts(as_texts(texts))
        return LABELS[label_number(logits, subjectivity, self.model.grammar.band)]

    def predict_stars(self, texts: str | Iterable[str]) -> Int[np.ndarray, " texts"]:
        """Each text's grade from 1 to 5, by thresholds on its logit. The model must have learned them."""
        if not self.model.stars:
            raise InputError("this model gives no stars; train one with --set stars.learn=true")
        return 1 + self.model.stars["thresholds"].searchsorted(self._engine.logits(as_texts(texts)))

    def more_columns(self, texts: Iterable[str]) -> dict[str, Any]:
        """The fields that only some parsers add to a record, `stars` and `language`, as a list each."""
        return {"stars": self.predict_stars(texts).tolist()} if self.model.stars else {}

    def table(self, texts: str | Iterable[str], *, drivers: bool = True) -> pa.Table:
        """An Arrow table of `label`, `p_positive` and `p_neutral`, then `drivers`, `reason` and `mixed`.

        Args:
            drivers: Whether to give the last three, which need each text's tree.
        """
        from jaxparse.engines.frames.table import table_of

        listed = as_texts(texts)
        return table_of(self.model, self._engine, listed, drivers, self.more_columns(listed))

    def columns(self, texts: str | Iterable[str], *names: str) -> dict[str, Any]:
        """What the commands write: each text's verdict, and `names`, as in `trees.columns.columns_of`."""
        return self._engine.columns(as_texts(texts), names)

    @overload
    def parse(self, texts: str, top_k: int = 1) -> Parse: ...  # type: ignore[overload-overlap]
    @overload
    def parse(self, texts: Iterable[str], top_k: int = 1) -> list[Parse]: ...
    def parse(self, texts: str | Iterable[str], top_k: int = 1) -> Parse | list[Parse]:
        """A `Parse` for one text, or a list of them for many. A missing value counts as a blank text.

        With `top_k`, each also holds up to `top_k - 1` runners-up. The verdict stays the same.
        """
        if not (isinstance(top_k, int | np.integer) and 1 <= top_k <= MAX_TOP_K):
            raise InputError(f"top_k must be a whole number from 1 to {MAX_TOP_K}, not {top_k!r}")
        listed, band, parses = as_texts(texts), self.model.grammar.band, []
        if self._name == "native" and top_k == 1:
            # Making a tree's objects takes far longer than finding it, and many callers never look.
            logits, subjectivity = self._engine.verdicts(listed)
            seconds = [None] * len(listed) if subjectivity is None else subjectivity.tolist()
            for text, logit, second in zip(listed, logits.tolist(), seconds, strict=True):
                parses.append(
                    Parse.deferred(text, decide(logit, second, band), logit, second, self._best_tree)
                )
        else:
            engine = self._jax if self._name == "native" else self._engine
            parses = list(map(self._parse_of, listed, engine.trees(listed, int(top_k))))
        for name, values in self.more_columns(listed).items():
            for parse, value in zip(parses, values, strict=True):
                vars(parse)[name] = value
        return parses[0] if is_one_text(texts) else parses

    def _parse_of(self, text: str, found: list[Scored]) -> Parse:
        scores, trees = zip(*found, strict=True)
        return Parse(
            text, decide(trees[0].logit, trees[0].subjectivity, self.model.grammar.band), trees, scores
        )

    def _best_tree(self, text: str) -> Scored:
        return self._engine.trees([text], 1)[0][0]

    def json_lines(
        self, texts: Iterable[str], fields: Iterable[Mapping[str, Any]] | None = None
    ) -> Iterator[bytes]:
        """Each text's `Parse.to_dict()` as JSON Lines in UTF-8, some whole lines at a time, and far faster.

        Args:
            fields: For each text, more keys to begin its record with.
        """
        listed, more = as_texts(texts), None if fields is None else list(fields)
        for name, values in self.more_columns(listed).items():
            more = [{**own, name: x} for own, x in zip(more or [{}] * len(listed), values, strict=False)]
        return self._engine.json_lines(listed, record_openings(listed, more))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model as one file, which `jaxparse.load` reads.

        Args:
            path: A file, a folder to put `model.npz` in, or either as a URL such as `gs://bucket/model.npz`.
        """
        with local_copy(path) as local:
            write_model(self.model, local / MODEL_FILE if local.is_dir() else local)


def _unpickled(kind: type[Parser], model: bytes, engine: str, threads: int | None) -> Parser:
    """Pickles name this function."""
    return kind(read_model(io.BytesIO(model), Path("the pickled parser")), engine, threads)
