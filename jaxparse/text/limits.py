"""The largest text that is parsed."""

from jaxparse.errors import InputError

MAX_TEXT_BYTES = 1_000_000


def check_size(text: str, where: str) -> None:
    """Refuse a text over the limit. `where` names it for the user, as in "row 3"."""
    # A character takes at most four bytes, so ordinary texts are never encoded.
    if 4 * len(text) > MAX_TEXT_BYTES and len(text.encode("utf-8", "replace")) > MAX_TEXT_BYTES:
        raise InputError(
            f"{where} is longer than the limit of 1 MB for one text; split it into shorter texts"
        )
