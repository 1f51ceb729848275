"""The bodies of requests and answers, from which the OpenAPI description is made."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from jaxparse.apps.serve.limits import MAX_OVERRIDES

Label = Literal["positive", "negative", "neutral"]
Probability = Annotated[float, Field(ge=0, le=1)]


class Question(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)

    overrides: dict[str, Label | Probability] = Field(
        default_factory=dict,
        max_length=MAX_OVERRIDES,
        description="Phrases, each with a label or a probability of being positive, for this request alone.",
    )


class Texts(Question):
    texts: list[str | None] = Field(description="A null counts as a blank text.", fail_fast=True)


class Text(Question):
    text: str


class Node(BaseModel):
    """One step of a derivation. `start` and `end` count the text's characters (Unicode code points)."""

    start: int
    end: int
    kind: str
    label: Label
    p_positive: Probability
    logit: float
    p_neutral: Probability | None = None
    subjectivity: float | None = None
    rule: str | None
    children: list["Node"]
    coefficients: list[float] = []
    subjectivity_coefficients: list[float] = []


class Verdict(BaseModel):
    label: Label
    p_positive: Probability = Field(description="The probability of positive as against negative.")
    p_neutral: Probability = Field(description="The probability that the text holds no opinion.")


class Record(Verdict):
    text: str
    reason: str
    mixed: bool = Field(description="Whether it holds clear praise and a clear complaint.")
    stars: int | None = None
    language: str | None = None
    quality: Literal["fast", "best"] | None = None
    tree: Node


class Records(BaseModel):
    records: list[Record] = Field(description="One for each text, in order.")


class Drawing(Verdict):
    reason: str
    mixed: bool
    language: str | None = Field(description="The code of the language that was read, or null if none was.")
    html: str = Field(description="The tree, with the text escaped.")
    uncorrected: Verdict = Field(description="The verdict without the overrides.")
    overrides: dict[str, Probability] = Field(description="The server's own, from `--overrides`.")


class Health(BaseModel):
    status: Literal["ok"]
    version: str


class Refusal(BaseModel):
    detail: str
