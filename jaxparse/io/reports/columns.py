"""A column beside the texts, named by a flag."""

from collections.abc import Iterable

from jaxparse.errors import InputError
from jaxparse.io.files.columns import name_key
from jaxparse.text.messages import listed, quoted


class NamedColumn:
    """Finds the column whatever its case and punctuation. In JSON it may first appear in any row."""

    def __init__(self, flag: str, wanted: str, columns: Iterable[str] | None) -> None:
        """`columns` are those of every row, if they are known. A missing column is then refused at once."""
        self._flag, self.wanted, self._seen = flag, wanted, dict.fromkeys(columns or ())
        if columns is not None:
            self.name()

    def among(self, names: Iterable[str]) -> str | None:
        self._seen |= (names := dict.fromkeys(names))
        if self.wanted in names:
            return self.wanted
        return next((name for name in names if name_key(name) == name_key(self.wanted)), None)

    def name(self) -> str:
        """Its name in the file, or an error if no row so far has had it."""
        if (name := self.among(self._seen)) is None:
            others = f"they are {listed(self._seen)}" if self._seen else "there are none"
            raise InputError(
                f"{self._flag}: {quoted(self.wanted)} is not a column beside the texts; {others}"
            )
        return name
