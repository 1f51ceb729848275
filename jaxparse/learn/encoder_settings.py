"""Settings of the encoder and of the neural parser. `docs/configuration.md` explains each.

Reading them needs none of the `neural` extra.
"""

from dataclasses import asdict, dataclass, replace
from typing import Any

from jaxparse.errors import at_least, below, positive


@dataclass(frozen=True)
class EncoderSettings:
    """Which pretrained encoder to fine-tune, and how. Tokens here are wordpieces, `[CLS]` and `[SEP]` too."""

    model: str = "sentence-transformers/all-MiniLM-L6-v2"
    max_length: int = 64
    batch_tokens: int = 768
    max_tokens: int = 1_000_000
    epochs: int = 1
    learning_rate: float = 1e-4
    warmup: float = 0.06
    weight_decay: float = 0.01
    checkpoint_steps: int = 250
    frozen_layers: int = 0
    bfloat16: bool = False

    def __post_init__(self) -> None:
        at_least(self, max_length=3, batch_tokens=self.max_length, max_tokens=0, epochs=1)
        at_least(self, weight_decay=0, checkpoint_steps=1, frozen_layers=0)
        positive(self, "learning_rate")
        at_least(self, warmup=0)
        below(self, warmup=1)

    def decisive(self) -> dict[str, Any]:
        """For a run's fingerprint. The settings that version 0.1.0 lacked are left out while unused."""
        values = asdict(replace(self, checkpoint_steps=1))
        return {name: x for name, x in values.items() if x or name not in ("frozen_layers", "bfloat16")}


@dataclass(frozen=True)
class SpanSettings:
    """How the neural parser's leaves are kept from holding the whole verdict."""

    max_length: int = 3
    max_logit: float = 4.0
    anchor: float = 1.0
    phrases: float = 0.0
    brackets: float = 0.0

    def __post_init__(self) -> None:
        at_least(self, max_length=1, anchor=0, phrases=0, brackets=0)
        below(self, max_length=13)
        positive(self, "max_logit")
