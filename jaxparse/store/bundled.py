"""Where the bundled sentiment models are. A command's help lists them, so this imports nothing heavy."""

from pathlib import Path

from jaxparse.errors import InputError

BUNDLED = Path(__file__).parents[1] / "models" / "english.npz"
_LANGUAGES = BUNDLED.with_name("languages")
QUALITIES = ("fast", "balanced", "best")


def bundled_languages() -> list[str]:
    """The codes of the languages that have a bundled model, English first."""
    return ["en", *sorted(path.stem for path in _LANGUAGES.glob("*.npz"))]


def bundled_path(code: str, quality: str = "fast") -> Path:
    """The file of a language's `fast` or `best` model. All but English share their `best`."""
    if code not in (codes := bundled_languages()):
        raise InputError(
            f"there is no bundled model of the language {code!r}; choose from {', '.join(codes)}"
        )
    if quality == "best":
        return BUNDLED.with_name("best-english.npz" if code == "en" else "best-languages.npz")
    return BUNDLED if code == "en" else _LANGUAGES / f"{code}.npz"
