"""Files that tests share."""

from pathlib import Path

ROOT = Path(__file__).parent.parent
REVIEWS = ROOT / "examples" / "reviews.csv"
CAFES = ROOT / "examples" / "cafes.csv"
FIXTURES = ROOT / "tests" / "fixtures"
