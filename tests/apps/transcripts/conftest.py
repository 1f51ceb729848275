import pytest

from jaxparse.apps.transcripts.reading import read_turns


@pytest.fixture
def read(tmp_path):
    def read(name, text, encoding="utf-8", **options):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return [(x.speaker, x.start, x.end, x.text) for x in read_turns(str(tmp_path / name), **options)]

    return read
