"""Files that tests share."""

from pathlib import Path

ROOT = Path(__file__).parent.parent
REVIEWS = ROOT / "examples" / "reviews.csv"
FIXTURES = ROOT / "tests" / "fixtures"
