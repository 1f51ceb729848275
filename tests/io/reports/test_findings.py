"""What the report concludes about groups, times and scores, in a real browser."""

import random
from datetime import date, timedelta

import numpy as np
import pytest
from pages import batch, with_topics


def survey(seed, rate_of, size=1500):
    """A year of texts from six shops. `rate_of` gives the chance of a complaint about the price."""
    chance, rows = random.Random(seed), []
    for _ in range(size):
        shop, day = chance.choice("ABCDEF"), date(2024, 1, 1) + timedelta(chance.randrange(366))
        other = f"{chance.choice(['food', 'staff', 'seats'])} {chance.choice(['good', 'awful'])}"
        text = f"{other}. price slow" if chance.random() < rate_of(shop, day) else other
        rows.append((text, shop, day.isoformat()))
    texts, shops, days = zip(*rows, strict=True)
    return with_topics(texts, shop=shops, date=days)


def test_a_planted_rise_and_a_planted_group_are_found(show):
    planted = survey(0, lambda shop, day: 0.05 + 0.2 * (day.month >= 9) + 0.25 * (shop == "C"))
    page = show(planted, groups=["shop", "date"])
    assert len(page.texts(".finding")) == 2, page.texts(".finding")
    group, rise = page.texts(".finding span")
    assert group.startswith("“C” has more complaints about “price”")
    assert rise.startswith("Complaints about “price” rose") and "since 2024-09" in rise and "mix" not in rise
    page(".trend .finding").click()
    assert page("#status b").text.split()[0] == rise.split(". ")[1].split()[0]


def test_a_spike_that_falls_back_is_named_and_plotted(show):
    """The topic has 8%, 15% and 8% of three days' texts, beside twenty other topics."""
    others = [f"topic{number % 20} {'awful' if number % 3 else 'good'}" for number in range(400)]
    texts = [text for hits in (32, 60, 32) for text in ["delays awful"] * hits + others[hits:]]
    days = [f"2024-03-0{1 + row // 400}" for row in range(1200)]
    page = show(with_topics(texts, date=days, shop=list("AB") * 600), groups=["shop", "date"])
    spike = "Complaints about “delays” spiked to 15% of texts on 2024-03-02, against 8% before and after."
    assert spike in page.texts("#summary li") and page(".plotted").get_property("value") == "delays"
    heights = page.run(
        "return [...document.querySelectorAll('.lines .neg circle')].map(x => x.getAttribute('cy'))"
    )
    assert [15 * (1 - float(x[:-1]) / 100) for x in heights] == pytest.approx([8, 15, 8])
    page(".trend .finding").click()
    assert page("#status b").text == "60 of 1,200 texts"


def test_a_few_bad_days_in_a_year_are_found(show):
    bad = [date(2024, 5, day) for day in (14, 15, 16)]
    page = show(survey(2, lambda shop, day: 0.9 if day in bad else 0.05), groups=["date"])
    [spike] = page.texts(".finding span")
    assert "“price” spiked" in spike and "from 2024-05-14 to 2024-05-16" in spike


def test_a_change_in_one_group_is_told_of_that_group(show):
    planted = survey(3, lambda shop, day: 0.7 if shop == "D" and day.month in (6, 7) else 0.05)
    [spike] = show(planted, groups=["shop", "date"]).texts(".trend .finding span")
    assert spike.startswith("In shop “D”, complaints about “price” spiked") and "2024-06 to 2024-07" in spike


def test_chance_is_not_news(show):
    page = show(survey(1, lambda shop, day: 0.1), groups=["shop", "date"])
    assert page.texts(".finding") == [] and "Nothing rose or fell" in page("#summary").text


SHUFFLED = """
let seed = 1, alarms = 0;
const random = () => (seed = seed * 48271 % 2147483647) / 2147483647, trend = groupings[1];
for (let trial = 0; trial < arguments[0]; trial++) {
  for (let last = records.length - 1; last > 0; last--) {
    const other = Math.floor(random() * (last + 1));
    for (const { numbers } of [trend, trend.daily]) {
      [numbers[last], numbers[other]] = [numbers[other], numbers[last]];
    }
  }
  alarms += changesOf(readNumbers, trend).length > 0;
}
return alarms;
"""


def test_shuffled_dates_seldom_raise_an_alarm(show):
    page = show(survey(4, lambda shop, day: 0.05 + 0.3 * (shop == "C")), groups=["shop", "date"])
    assert page.run(SHUFFLED, 200) <= 0.05 * 200


def test_the_worst_group_is_named_with_its_reason(show):
    rows = [("food good", "A")] * 80 + [("food awful", "A")] * 20
    rows += [("food good", "B")] * 40 + [("food awful", "B")] * 20 + [("staff awful", "B")] * 40
    texts, shops = zip(*rows, strict=True)
    assert show(with_topics(texts, shop=shops), groups=["shop"]).texts("#summary li")[-1] == (
        "The worst shop is “B”: 60% negative, against 20% elsewhere. "
        "It has more complaints about “staff” (40% against 0%)."
    )


def test_a_change_in_the_mix_of_groups_is_not_taken_for_a_change_of_opinion(show):
    kettles, toasters = ["awful"] * 6 + ["good"] * 4, ["awful"] + ["good"] * 9
    texts = kettles * 4 + toasters * 16 + kettles * 16 + toasters * 4
    products = ["kettle"] * 40 + ["toaster"] * 160 + ["kettle"] * 160 + ["toaster"] * 40
    days = ["2024-01-01"] * 200 + ["2024-02-01"] * 200
    last = show(batch(texts, product=products, date=days), groups=["product", "date"]).texts("#summary li")[
        -1
    ]
    assert "mix of “product” explains most of this: “kettle” went from 20% to 80% of texts" in last
    assert "within each the change is +0.0 points" in last


def test_a_language_is_not_set_apart_by_its_own_words(show):
    languages = ["en"] * 100 + ["de"] * 100
    texts = batch(["good"] * 100 + ["superb"] * 100, language=languages)._replace(languages=languages)
    assert show(texts, groups=["language"]).texts(".finding") == []


def test_an_impact_is_the_change_of_the_mean_and_its_interval_is_the_bootstraps(show):
    """Only complaints are left out, so the praise of the staff does not hide their cost."""
    chance = np.random.default_rng(0)
    kinds = {"staff awful": (1, 2), "staff good": (4, 5), "food awful": (3, 4), "food good": (3, 5)}
    texts = chance.choice(list(kinds), 600, p=[0.15, 0.3, 0.25, 0.3])
    stars = np.array([chance.integers(*kinds[text], endpoint=True) for text in texts])
    page = show(with_topics(texts.tolist(), stars=stars.tolist()))

    def impact(rows):
        return stars[rows][texts[rows] != "staff awful"].mean() - stars[rows].mean()

    found = page.run("const { change, low, high } = impactsOf(readNumbers)[0]; return [change, low, high]")
    resampled = [impact(chance.integers(600, size=600)) for _ in range(2000)]
    assert found[0] == pytest.approx(impact(slice(None)))
    assert found[1:] == pytest.approx(np.percentile(resampled, [2.5, 97.5]), abs=0.01)
    assert f"Look first at “staff” (+{found[0]:.2f})" in page("#summary").text
    assert (
        page.texts(".impact > :first-child") == ["staff", "food"] and "association" in page("#impacts").text
    )


def test_the_interval_is_newcombes(show):
    """The first example in table II of Newcombe (1998): 56 of 70 against 48 of 80."""
    found = show(batch([])).run(
        "return compareShares({hits: 56, size: 70}, {hits: 48, size: 80}, criticalValue(1))"
    )
    assert (found["low"], found["high"]) == pytest.approx((0.0524, 0.3339), abs=2e-4)
