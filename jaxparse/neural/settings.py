"""Settings of the encoder and of distillation. Reading them needs none of the `neural` extra."""

from dataclasses import dataclass

from jaxparse.checks import at_least, below, positive


@dataclass(frozen=True)
class EncoderSettings:
    """Which pretrained encoder to fine-tune, and how. Tokens here are wordpieces, `[CLS]` and `[SEP]` too.

    Attributes:
        model: A BERT model's name on Hugging Face, or a folder that holds its files.
        max_length: Longer texts are cut to this many tokens.
        batch_tokens: Tokens in a step of training.
        max_tokens: Tokens in an epoch; more text than this is sampled. 0 takes all of it.
        learning_rate: The peak rate. BERT-base wants about a third of the default.
        warmup: The share of steps over which the rate rises, before it falls in a line to zero.
        checkpoint_steps: Steps between checkpoints.
    """

    model: str = "sentence-transformers/all-MiniLM-L6-v2"
    max_length: int = 64
    batch_tokens: int = 768
    max_tokens: int = 1_000_000
    epochs: int = 1
    learning_rate: float = 1e-4
    warmup: float = 0.06
    weight_decay: float = 0.01
    checkpoint_steps: int = 250

    def __post_init__(self) -> None:
        at_least(self, max_length=3, batch_tokens=self.max_length, max_tokens=0, epochs=1)
        at_least(self, weight_decay=0, checkpoint_steps=1)
        positive(self, "learning_rate")
        at_least(self, warmup=0)
        below(self, warmup=1)


@dataclass(frozen=True)
class DistillSettings:
    """The most texts of each kind that the teacher labels, and how its labels are read.

    Attributes:
        words: Words of the text, the commonest first, and then of the encoder's vocabulary.
        fillers: Words, phrases and clauses that could fill a slot of a composed text.
        ngrams: Runs of 2 to 4 tokens that occur at least `min_count` times, the commonest first.
        scopes: Spans that begin at a negator or a degree word, and the same spans without it.
        composed: Texts made by putting polar fillers into frames of negation, degree and contrast.
        drills: Composed texts added to the teacher's own training. Their fillers come from the labelled
            texts, and their targets from what the frame does to the filler's label.
        polar_logit: A filler is clearly polar if its logit is at least this far from zero.
        temperature: Divides the teacher's logits. Changing it needs no new labels.
        shard_size: Texts in a file, and so the most work that an interruption loses.
    """

    words: int = 80_000
    fillers: int = 20_000
    ngrams: int = 180_000
    scopes: int = 60_000
    clauses: int = 40_000
    composed: int = 70_000
    sentences: int = 55_000
    drills: int = 0
    min_count: int = 2
    polar_logit: float = 1.2
    temperature: float = 1.0
    shard_size: int = 10_000

    def __post_init__(self) -> None:
        at_least(self, words=0, fillers=0, ngrams=0, scopes=0, clauses=0, composed=0, sentences=0, drills=0)
        at_least(self, min_count=1, shard_size=1)
        positive(self, "polar_logit", "temperature")


@dataclass(frozen=True)
class SpanSettings:
    """How the neural parser's leaves are kept from holding the whole verdict.

    Attributes:
        max_length: The most tokens in a leaf.
        max_logit: No leaf is surer than this.
        anchor: The weight of the loss that holds each leaf to what its words mean out of context.
    """

    max_length: int = 3
    max_logit: float = 4.0
    anchor: float = 1.0

    def __post_init__(self) -> None:
        at_least(self, max_length=1, anchor=0)
        below(self, max_length=13)
        positive(self, "max_logit")
