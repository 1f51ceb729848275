"""The work that `jaxparse devices` checks and times. Run as a program, it gives the CPU's results."""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import jax
import numpy as np
from jaxtyping import Float

import jaxparse
from jaxparse.apps.registry import load_config
from jaxparse.apps.sentiment.experiments import evaluate_config
from jaxparse.cli.runtime import cache_compilations
from jaxparse.engines.jax.programs import LARGE_CALL, Signature, programs_for
from jaxparse.languages import written
from jaxparse.learn.labels.targets import Targets
from jaxparse.learn.loop import Trainer
from jaxparse.learn.objective import Parameters
from jaxparse.learn.pipeline import splits_of
from jaxparse.learn.recipes import SentimentConfig
from jaxparse.learn.settings import Recipe, TrainingSettings
from jaxparse.learn.starts.counted.corpus import Corpus
from jaxparse.learn.starts.counted.skeleton import build_skeleton
from jaxparse.learn.starts.counted.start import CountedStart
from jaxparse.learn.starts.given.existing import widened_origin
from jaxparse.learn.starts.given.start import GivenStart, Schedule
from jaxparse.learn.tree_loss import Penalties, Shared
from jaxparse.store.opening import load_model
from jaxparse.text.examples import Examples

# The results of this many sentences are compared, and of this many parts of an epoch.
_CHECKED_SENTENCES, _CHECKED_PARTS = 256, 4
# The encoder is given one in this many of the sentences.
_ENCODER_SHARE = 20


class Request(NamedTuple):
    """What both processes must agree on.

    Attributes:
        sst_sentences: How many of SST's training sentences to learn from. 0 is all.
        is_timed: Without it, a job stops once it has its results.
    """

    sentences: int
    batch_size: int
    sst_sentences: int = 0
    data_dir: str | None = None
    is_timed: bool = True


class Timing(NamedTuple):
    """`host_share` is the part of the time in which the calling thread worked, and did not wait."""

    sentences_a_second: float
    host_share: float


class Outcome(NamedTuple):
    results: Float[np.ndarray, " results"]
    timing: Timing | None


class Job(NamedTuple):
    """`tolerance` is the most by which rounding can explain a result's difference from the CPU's."""

    title: str
    run: Callable[[Request], Outcome]
    tolerance: float


def sentences(count: int) -> Examples:
    """Halves of the package's English sentences, joined so that few are alike. Both halves have one side."""
    entries, random = written.read("en", "sentences"), np.random.RandomState(0)
    by_side = [[x.text.split() for x in entries if sign * x.logit > 0] for sign in (-1, 1)]
    texts = []
    for number in range(count):
        side = by_side[number % 2]
        first, second = (side[at] for at in random.randint(len(side), size=2))
        texts.append(" ".join(first[: len(first) // 2 + 1] + second[len(second) // 2 :]))
    return Examples.of(texts, [number % 2 for number in range(count)])


def chart_start(request: Request) -> CountedStart:
    """What `train --from none` fits."""
    examples = sentences(request.sentences)
    recipe = Recipe(training=TrainingSettings(batch_size=request.batch_size))
    return CountedStart(
        build_skeleton(Corpus.of(examples, np.ones(len(examples), bool), recipe), recipe), recipe
    )


def tree_start(request: Request) -> GivenStart:
    """What `train --data` fits: the bundled grammar."""
    examples = sentences(request.sentences)
    origin = widened_origin(load_model(None).grammar, examples.texts)
    l2 = Penalties(np.ones(3), Shared(mix=10.0, probe=1.0, groups=1.0, uses=1.0))
    rates = Parameters(np.full(3, 0.1), Shared(mix=0.01, probe=0.01, groups=0.1, uses=0.1))
    return GivenStart(origin, Targets.of(examples), l2, rates, Schedule(epochs=1, seed=0))


def _timed(work: Callable[[], object], count: int) -> Timing:
    began, worked_before = time.perf_counter(), time.thread_time()
    work()
    seconds = time.perf_counter() - began
    return Timing(count / seconds, min((time.thread_time() - worked_before) / seconds, 1.0))


def _parse(parser: jaxparse.Parser, count: int, request: Request) -> Outcome:
    """One half of the texts has the programs compiled, and the other is timed."""
    texts = sentences(2 * count).texts
    results = parser.predict_proba(texts[: min(count, _CHECKED_SENTENCES)])
    if not request.is_timed:
        return Outcome(results, None)
    parser.predict_proba(texts[:count])
    return Outcome(results, _timed(lambda: parser.predict_proba(texts[count:]), count))


def _chart(request: Request) -> Outcome:
    if not request.is_timed:
        # The native engine is another implementation, and so the stricter reference.
        return _parse(jaxparse.load(), request.sentences, request)
    parser = jaxparse.load(engine="jax")
    if request.sentences >= LARGE_CALL:
        # As in a long job, which in the end has a program for each shape.
        decoding = parser.model.grammar.decoding
        programs_for(Signature.of(parser.tensors), decoding.max_sites, decoding.beam, pieces=10**9)
    return _parse(parser, request.sentences, request)


def _best(request: Request) -> Outcome:
    return _parse(jaxparse.load(quality="best"), max(request.sentences // _ENCODER_SHARE, 8), request)


def native_timing(request: Request) -> Timing | None:
    """What the chart has to beat."""
    return _parse(jaxparse.load(engine="native"), request.sentences, request).timing


def _steps(start: CountedStart | GivenStart, request: Request) -> Outcome:
    """The results are the logarithms of the first losses. The second epoch is timed."""
    trainer = Trainer(start, TrainingSettings())  # type: ignore[misc]

    def train(plans: list) -> list:
        return jax.block_until_ready([trainer.take_steps(plan) for plan in plans])

    plans = start.plans(0)
    results = np.log(np.array(train(plans[:_CHECKED_PARTS])))
    if not request.is_timed:
        return Outcome(results, None)
    train(plans[_CHECKED_PARTS:])
    return Outcome(results, _timed(lambda: train(plans), request.sentences))


def _sst(request: Request) -> Outcome:
    """All of `eval sst --quick`, compiling included. The result is its accuracy."""
    changes = {"data.train_size": request.sst_sentences, "training.batch_size": request.batch_size}
    config, data_dir = load_config("sst", changes), Path(request.data_dir) if request.data_dir else None
    assert isinstance(config, SentimentConfig)
    [split], report = splits_of(config, data_dir), {}
    count = len(set(split.train.texts)) * config.training.epochs
    timing = _timed(lambda: report.update(evaluate_config(config, data_dir, comparisons=False)), count)
    return Outcome(np.array([report["accuracy"]]), timing)


# Training takes different turns after a difference in the last bit, so SST's accuracy has the most room.
JOBS = {
    "chart": Job("The chart", _chart, 1e-4),
    "step": Job("A training step, through the chart", lambda x: _steps(chart_start(x), x), 1e-3),
    "adapt": Job("A training step, on fixed trees", lambda x: _steps(tree_start(x), x), 1e-2),
    "sst": Job("eval sst", _sst, 1e-2),
    "best": Job("--quality best", _best, 1e-3),
}

if __name__ == "__main__":
    cache_compilations()
    asked = Request(*json.loads(sys.argv[1]))._replace(is_timed=False)
    print(json.dumps({name: JOBS[name].run(asked).results.tolist() for name in sys.argv[2:]}))
