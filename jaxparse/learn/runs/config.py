"""Configs: TOML files that name a data set and a recipe, read into dataclasses."""

import difflib
import math
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, fields, is_dataclass, replace
from numbers import Integral, Real
from pathlib import Path
from random import Random
from typing import Any, TypeVar

from jaxparse.errors import InputError, at_least

Settings = TypeVar("Settings", bound="Config")
Example = TypeVar("Example")
_TYPES: dict[type, tuple[type, str]] = {
    bool: (bool, "true or false"),
    int: (Integral, "a whole number"),
    float: (Real, "a number"),
    str: (str, "text"),
}
_PACKAGE = Path(__file__).parents[2]
# A wheel has the configs inside the package, and a checkout beside it.
CONFIGS = _PACKAGE / "configs" if (_PACKAGE / "configs").is_dir() else _PACKAGE.parent / "configs"


@dataclass(frozen=True)
class DataSettings:
    name: str = ""
    graded: bool = False
    train_size: int = 0
    folds: int = 0

    def __post_init__(self) -> None:
        at_least(self, train_size=0, folds=0)

    def sample(self, examples: list[Example], seed: int) -> list[Example]:
        """`train_size` of the examples, or all if that is 0. A smaller sample is part of each larger one."""
        if not self.train_size:
            return examples
        return Random(seed).sample(examples, len(examples))[: self.train_size]


@dataclass(frozen=True)
class Config:
    """What every task's config has. `kind` chooses the task, whose subclass adds its own sections."""

    kind: str = "grammar"
    data: DataSettings = DataSettings()

    def record(self) -> dict[str, Any]:
        """The settings that bear on a model of this kind, to keep with it."""
        return asdict(self)


def read_settings(name: str | Path | None, changes: Mapping[str, object]) -> dict[str, Any]:
    """By dotted key, what a config file or a packaged config sets, and then what `changes` does."""
    return dict([*_flatten({} if name is None else _read(name)), *_flatten(changes)])


def with_settings(config: Settings, values: Mapping[str, Any]) -> Settings:
    """`config` with those of `values`, nested or by dotted key, that it has a setting for."""
    return _changed(config, dict(_flatten(values)), "")


def read_value(text: str) -> object:
    """A value from the command line: TOML, or else bare text."""
    try:
        return tomllib.loads(f"value = {text.lower() if text in ('True', 'False') else text}")["value"]
    except tomllib.TOMLDecodeError:
        try:
            return float(text)
        except ValueError:
            return text


def _read(name: str | Path) -> dict[str, Any]:
    packaged = {path.stem: path for path in sorted(CONFIGS.glob("*.toml"))}
    path = Path(name).expanduser()
    if not path.is_file():
        stem = Path(name).as_posix().removeprefix("configs/").removesuffix(".toml")
        if stem not in packaged:
            raise InputError(
                f"there is no config {str(name)!r}. Give a TOML file or one of {', '.join(packaged)}; "
                "a file of labelled texts goes after --data"
            )
        path = packaged[stem]
    content = path.read_bytes()
    try:
        return tomllib.loads(
            content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        )
    except (tomllib.TOMLDecodeError, UnicodeError) as error:
        raise InputError(
            f"{path} is not a TOML config in UTF-8 ({error}); a file of labelled texts goes after --data"
        ) from None


def _flatten(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in values.items():
        if isinstance(value, Mapping):
            yield from _flatten(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def keys(settings: Any, prefix: str = "") -> Iterator[str]:
    for field in fields(settings):
        value = getattr(settings, field.name)
        yield from keys(value, f"{prefix}{field.name}.") if is_dataclass(value) else [prefix + field.name]


def _changed(settings: Any, values: Mapping[str, Any], prefix: str) -> Any:
    changes = {}
    for field in fields(settings):
        key, old = prefix + field.name, getattr(settings, field.name)
        if is_dataclass(old):
            changes[field.name] = _changed(old, values, f"{key}.")
        elif key in values:
            changes[field.name] = _converted(key, values[key], type(old))
    try:
        return replace(settings, **changes)
    except InputError as error:
        raise InputError(f"{prefix}{error}") from None


def refuse_unknown(given: Iterable[str], known: list[str]) -> None:
    for key in given:
        if key not in known:

            def likeness(other: str, key: str = key) -> tuple[float, ...]:
                pairs = (key.rpartition(".")[2], other.rpartition(".")[2]), (key, other)
                last, whole = (difflib.SequenceMatcher(None, *pair).ratio() for pair in pairs)
                return (2 * last + whole, whole)

            raise InputError(f"unknown setting {key!r}; did you mean {max(known, key=likeness)!r}?")


def _converted(key: str, value: Any, kind: Any) -> Any:
    accepted, wanted = _TYPES[kind]
    if not isinstance(value, accepted) or isinstance(value, bool) != (kind is bool):
        raise InputError(f"{key} must be {wanted}, not {value!r}")
    converted = kind(value)
    if kind is float and not math.isfinite(converted):
        raise InputError(f"{key} must be a finite number, not {value!r}")
    return converted
