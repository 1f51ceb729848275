"""Compose examples/cafes.csv, a year of reviews of an imaginary chain, from the sentences in showcase.toml.

Three things are planted for the report to find: waiting at Station, cleanliness at Market Street, and
complaints about prices from September on. A review's stars follow from the sides of its sentences.
"""

import csv
import random
import sys
import tomllib
from datetime import date, timedelta
from pathlib import Path

REVIEWS = 1200
BRANCHES = {"Station": 3, "Old Town": 3, "Market Street": 2, "Riverside": 2}
# How often each topic is spoken of, for and against.
RATES = {
    "food": (20, 6),
    "coffee": (17, 3),
    "staff": (14, 4),
    "waiting": (2, 4),
    "price": (4, 2),
    "cleanliness": (3, 2),
    "atmosphere": (8, 3),
}


def review(sentences: dict, branch: str, day: date, chance: random.Random) -> tuple[int, str]:
    rates = {(x, side): rate for x in RATES for side, rate in zip(("for", "against"), RATES[x], strict=True)}
    rates["waiting", "against"] *= 7 if branch == "Station" else 1
    rates["cleanliness", "against"] *= 7 if branch == "Market Street" else 1
    rates["price", "against"] *= 9 if day.month >= 9 else 1
    sides = dict(chance.choices(list(rates), list(rates.values()), k=chance.choice((1, 2, 2, 3))))
    text, previous = "", None
    for topic, side in sides.items():
        said = chance.choice(sentences[topic][side])
        if previous not in (None, side) and " but " not in text + said and chance.random() < 0.6:
            text = f"{text[:-1]}, but {said}."
        else:
            text += f" {said[0].upper()}{said[1:]}."
        previous = side
    opening = chance.choice(sentences["openings"]["neutral"]) + "." if chance.random() < 0.3 else ""
    share = list(sides.values()).count("for") / len(sides)
    return round(1.4 + 3.2 * share + chance.uniform(-0.4, 0.4)), (opening + text).strip()


def main() -> None:
    sentences = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
    chance, writer = random.Random(0), csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(["date", "branch", "stars", "text"])
    for day in sorted(date(2025, 1, 1) + timedelta(chance.randrange(365)) for _ in range(REVIEWS)):
        [branch] = chance.choices(list(BRANCHES), list(BRANCHES.values()))
        writer.writerow([day, branch, *review(sentences, branch, day, chance)])


if __name__ == "__main__":
    main()
