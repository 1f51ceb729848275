import re
from xml.etree import ElementTree

from toy import verdict

from jaxparse.trees.html import notebook
from jaxparse.trees.svg import svg


def test_notebook_tree_has_rules_and_no_script():
    markup = notebook(verdict("<script>alert(1)</script> $5 is not good"))
    assert "<i>negated</i>" in markup and "&lt;script&gt;" in markup
    assert "<script" not in markup and "$5" not in markup


def test_the_words_that_count_are_marked_in_the_reason():
    said = verdict("the <b> is dull but the cast is superb")
    assert "the cast is <mark class=pos>superb</mark>" in notebook(said)
    assert "the &lt;b&gt; is <mark class=neg>dull</mark>" in notebook(said)
    assert re.findall(r'<tspan fill="[^"]*" font-weight="bold">(.*?)<', svg(said)) == ["superb", "dull"]


def test_a_long_reason_wraps_in_an_svg():
    said = verdict(". ".join(f"the {x} of the film is superb" for x in ("start", "middle", "end")))
    root = ElementTree.fromstring(svg(said).replace("\n", ""))
    lines = ["".join(each.itertext()) for each in root.iter("{http://www.w3.org/2000/svg}text")]
    lines = lines[next(at for at, line in enumerate(lines) if line.startswith("Positive")) :]
    assert len(lines) == 2 and " ".join(lines) == said.reason


def test_svg_is_well_formed_and_reads_in_order():
    root = ElementTree.fromstring(svg(verdict("<a> & \x00 not good"), details=True))
    texts = ["".join(each.itertext()).strip() for each in root.iter("{http://www.w3.org/2000/svg}text")]
    assert texts == [r"<a> & \x00", "not", "good", "0.82", "0.23 N → not P", "negative 0.23 sum"]


def test_the_plain_svg_has_the_reason():
    root = ElementTree.fromstring(svg(verdict("<a> not good")))
    texts = ["".join(each.itertext()).strip() for each in root.iter("{http://www.w3.org/2000/svg}text")]
    reason = 'Negative: because of "<a> not good".'
    assert texts == ["<a>", "not", "good", "positive 0.82", "negative 0.23 negated", reason]
