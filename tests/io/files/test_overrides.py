import pytest

from jaxparse.errors import InputError
from jaxparse.io.files.overrides import read_overrides


@pytest.fixture
def read(tmp_path):
    def read(content, encoding="utf-8"):
        (tmp_path / "overrides.txt").write_text(content, encoding=encoding)
        return read_overrides(tmp_path / "overrides.txt")

    return read


@pytest.mark.parametrize(
    "content",
    [
        "sick beat,positive\ncheap,0.2\n",
        "# Slang\n\nsick beat\tPOS\ncheap\t20%\n",
        "Our words\nPhrase;Polarity\nsick beat;positive\n;\ncheap;0,2\n",
        'label,text\npositive,"sick beat"\n.2,cheap\n',
        "sick  beat positive\ncheap = 0.2",
        "```csv\nsick beat,positive\ncheap,0.2\n```\n",
        'id;Polarity;Phrase;Notes\n1;positive;"sick\nbeat";slang, mostly\n\n2;0,2;cheap\n',
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_each_way_of_writing(read, content, encoding):
    assert read(content, encoding) == {"sick beat": 0.95, "cheap": 0.2}


def test_punctuation_and_certainty(read):
    assert read("#fail,negative\n;) 1\nwell, well, neutral\n") == {
        "#fail": 0.05,
        ";)": 0.999,
        "well, well": 0.5,
    }


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,pos\nb\n", "row 2: expected a phrase and its polarity"),
        ("a,postive\n", "row 1.*not 'postive'"),
        ("a,1.5\n", "from 0 to 1"),
        ("a,pos\nA,neg\n", "row 2.*another polarity in row 1"),
    ],
)
def test_faults(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)
