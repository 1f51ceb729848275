"""Holding SIGTERM back until the training loop has saved a checkpoint."""

import itertools
import logging
import signal
import threading
from typing import Any

import jax

from jaxparse.engines.jax.devices import wait_for_hosts

logger = logging.getLogger(__name__)

# The hosts agree on a number to stop at, so it must go on rising when a run's next stage begins at step 0.
_questions = itertools.count()


class Termination:
    """A context in which SIGTERM is only noted. `deliver`, or the end of the context, lets it take effect."""

    def __init__(self) -> None:
        self._pending = False
        # With several hosts, JAX has a handler of its own, which tells the others.
        ours = jax.process_count() == 1 and threading.current_thread() is threading.main_thread()
        self._usual = signal.getsignal(signal.SIGTERM) if ours else None

    def __enter__(self) -> "Termination":
        if self._usual is not None:
            signal.signal(signal.SIGTERM, self._note)
        return self

    def __exit__(self, *_: Any) -> None:
        if self._usual is not None:
            signal.signal(signal.SIGTERM, self._usual)
        if self._pending:
            self._pending = False
            signal.raise_signal(signal.SIGTERM)

    def requested(self) -> bool:
        """Whether to stop now. Every host gets the same answer, whichever had the signal."""
        if jax.process_count() > 1 and jax.config.values["jax_enable_preemption_service"]:
            from jax.experimental.multihost_utils import reached_preemption_sync_point

            return reached_preemption_sync_point(next(_questions))
        return self._pending

    def deliver(self, step: int) -> None:
        """End the process. If the program has its own handler and that returns, training goes on."""
        logger.warning("SIGTERM after step %d; train --resume goes on from there", step)
        if jax.process_count() > 1:
            wait_for_hosts()
            raise SystemExit(128 + signal.SIGTERM)
        self.__exit__()
        self.__enter__()

    def _note(self, *_: Any) -> None:
        self._pending = True
