import io

import pytest

from jaxparse.io.files.options import FileOptions
from jaxparse.io.files.tables import open_table, read_texts


@pytest.fixture
def save(tmp_path, monkeypatch):
    def save(name, content):
        content = content.encode() if isinstance(content, str) else content
        if name == "-":
            monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(content)))
            return name
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(content)
        return tmp_path / name

    return save


@pytest.fixture
def texts(save):
    return lambda name, content, **options: list(read_texts(save(name, content), FileOptions(**options)))


@pytest.fixture
def rows(save):
    def rows(name, content, **options):
        with open_table(save(name, content), FileOptions(**options)) as table:
            return [(row.text, row.fields) for row in table.rows]

    return rows
