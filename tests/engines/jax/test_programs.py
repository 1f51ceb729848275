from contextlib import contextmanager

import jax
import numpy as np
import pytest

from jaxparse.engines.jax import programs
from jaxparse.engines.jax.batching import Shape
from jaxparse.engines.jax.devices import mesh


@contextmanager
def compilations():
    """A list that grows with each program that is compiled, or fetched from JAX's cache."""
    compiled = []

    def listen(event, _, **__):
        compiled.extend([event] * event.endswith("backend_compile_duration"))

    jax.monitoring.register_event_duration_secs_listener(listen)
    try:
        yield compiled
    finally:
        jax.monitoring.unregister_event_duration_listener(listen)


def test_small_calls_compile_one_program_and_large_calls_earn_the_rest(bundled, sample):
    rng, words = np.random.default_rng(0), " ".join(sample[0]).replace(".", "").split()

    def ragged(count):
        return [" ".join(rng.choice(words, rng.integers(1, 90))) for _ in range(count)]

    programs._compiled.cache_clear()
    kept = [*ragged(200), "not very " * 40, "good but bad , " * 20, ""]
    with compilations() as compiled:
        in_the_widest = bundled.parse(kept)
        for size in (0, 1, 2, 7, 40, 333):
            bundled.predict_proba(ragged(size))
        assert len(compiled) == 1

        bundled.predict_proba(["good"] * (programs.PIECES_A_PROGRAM // 2))
        assert len(compiled) == 1
        bundled.predict_proba(["good"] * (programs.PIECES_A_PROGRAM // 2))
        assert len(compiled) == 2
        # These need only the narrowest shape.
        bundled.predict_proba(["good"] * 3 * programs.PIECES_A_PROGRAM)
        assert len(compiled) == 4

        for size in (1, 17, 3000, 100):
            bundled.predict(ragged(size))
            bundled.parse(ragged(min(size, 300)))
        assert bundled.parse(kept) == in_the_widest
        assert len(compiled) == 4


def test_a_traced_program_is_kept_in_a_new_cache_and_traced_again_if_damaged(bundled, tmp_path, monkeypatch):
    settings = {"jax_compilation_cache_dir": str(tmp_path / "new"), "jax_enable_compilation_cache": True}
    monkeypatch.setattr(type(jax.config), "values", jax.config.values | settings)

    def lowered():
        return programs.lower(programs.Signature.of(bundled.tensors), Shape(8, 0), 1, mesh()).as_text()

    expected = lowered()
    [path] = (tmp_path / "new").glob("jaxparse-*")
    path.write_bytes(path.read_bytes()[:99])
    assert lowered() == expected
    monkeypatch.setattr(programs, "predict", lambda *_: pytest.fail("traced again"))
    assert lowered() == expected
