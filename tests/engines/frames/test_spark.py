"""Real Spark in local mode, and the examples of `docs/frames.md`."""

import os
import re
import shutil
import sys

import pytest
from places import ROOT

import jaxparse
from jaxparse.spark import with_sentiment

ROWS = [(0, "Superb."), (1, None), (2, "Zorbly, and not very good. 😍"), (3, "")]


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    sql = pytest.importorskip("pyspark.sql")
    if not (shutil.which("java") or os.environ.get("JAVA_HOME")):
        pytest.skip("Spark needs Java")
    settings = {
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.ui.enabled": False,
        "spark.ui.showConsoleProgress": False,
        "spark.sql.shuffle.partitions": 1,
        "spark.sql.execution.arrow.maxRecordsPerBatch": 2,
        "spark.sql.warehouse.dir": str(tmp_path_factory.mktemp("warehouse")),
        # The tests end before Java's optimising compiler would pay.
        "spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1",
    }
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        patch.setenv("PYSPARK_PYTHON", sys.executable)
        with sql.SparkSession.builder.master("local[1]").config(map=settings).getOrCreate() as session:
            yield session


def test_gives_the_plain_result_with_nulls_and_empty_partitions_and_opens_the_model_once(spark):
    parser = jaxparse.load(overrides={"zorbly": 0.01})
    frame = spark.createDataFrame(spark.sparkContext.parallelize(ROWS, 6), "id long, text string")
    assert 0 in frame.rdd.glom().map(len).collect()
    found = with_sentiment(frame, "text", parser)
    expected = parser.table([text for _, text in ROWS]).to_pylist()
    assert [row.asDict(recursive=True) for row in found.collect()] == [
        {"id": number, "text": text, **row} for (number, text), row in zip(ROWS, expected, strict=True)
    ]

    def openings(batches):
        import pyarrow as pa

        from jaxparse.spark import _parser

        list(batches)
        yield pa.record_batch({"hits": [_parser.cache_info().hits], "misses": [_parser.cache_info().misses]})

    counts = frame.mapInArrow(openings, "hits long, misses long").collect()
    assert max(row.misses for row in counts) == 1 and max(row.hits for row in counts) > 0


def test_a_wrong_column_or_a_taken_name_is_refused_before_any_work(spark):
    frame = spark.createDataFrame([(5, "Superb.")], "Label long, text string")
    for column, message in [
        ("body", "'Label', 'text'"),
        ("Label", "holds bigint"),
        ("text", "give a prefix"),
    ]:
        with pytest.raises(jaxparse.InputError, match=message):
            with_sentiment(frame, column)
    found = with_sentiment(frame.limit(0), "text", prefix="s_", drivers=False)
    assert (
        found.columns == ["Label", "text", "s_label", "s_p_positive", "s_p_neutral"] and not found.collect()
    )


def test_columns_may_have_any_names(spark):
    names = ["user.id", "n", "n", "N", "the `text`.en"]
    found = with_sentiment(
        spark.createDataFrame([(1, 2, 3, 4, "Superb.")]).toDF(*names), names[-1], prefix="a."
    )
    assert found.columns[:6] == [*names, "a.label"] and found.first()[:6] == (
        1,
        2,
        3,
        4,
        "Superb.",
        "positive",
    )


@pytest.mark.parametrize("library", ["pandas", "polars", "DuckDB", "Spark"])
def test_the_manuals_examples_run(library, request, monkeypatch, capsys):
    request.getfixturevalue("spark") if library == "Spark" else pytest.importorskip(library.lower())
    sections = (ROOT / "docs" / "frames.md").read_text(encoding="utf-8").split("\n## ")
    own = next(section for section in sections if section.startswith(library))
    monkeypatch.chdir(ROOT)
    if library == "Spark":
        # Java keeps the folder that it was started in.
        own = own.replace("examples/", f"{ROOT}/examples/")
    exec("".join(re.findall(r"```python\n(.*?)```", sections[0] + own, re.DOTALL)), {})
    shown = capsys.readouterr().out
    assert re.search(r"negative\W+\d+", shown) and re.search(r"positive\W+\d+", shown)


def test_a_parser_of_mixed_languages_keeps_them_all(spark):
    frame = spark.createDataFrame([("Das Essen war furchtbar",), ("The food was lovely",)], "text string")
    rows = with_sentiment(frame, "text", jaxparse.load(language="auto"), drivers=False).collect()
    assert [(row.language, row.label) for row in rows] == [("de", "negative"), ("en", "positive")]
