from jaxparse.trees.json import to_json


def test_long_and_short_lines_escape_the_same_characters():
    characters = [*map(chr, [*range(0x2100), 0xD83D, 0xDFFF, 0xFFFF, 0x1F600])]
    assert to_json("".join(characters))[1:-1] == "".join(to_json(x)[1:-1] for x in characters)
