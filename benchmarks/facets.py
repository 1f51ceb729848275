"""The bundled opinion model's categories, requests, emotions and synonyms, on text that it has not seen."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from common import arguments, report
from sklearn.metrics import f1_score

import jaxparse
from jaxparse.apps.opinions import meanings
from jaxparse.apps.opinions.describing import asks
from jaxparse.apps.opinions.facet_lessons import FacetLesson
from jaxparse.apps.opinions.facet_training import learn_facets
from jaxparse.apps.opinions.facets import ask
from jaxparse.apps.opinions.finder import OpinionFinder
from jaxparse.apps.opinions.passages import Passages
from jaxparse.apps.registry import load_config
from jaxparse.evaluate.datasets import facet_sets
from jaxparse.evaluate.datasets.catalogue import locate
from jaxparse.learn.runs.folders import or_scratch
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.text.examples import text_key
from jaxparse.text.tokens import words

SUGGESTIONS = {"dev": "SubtaskA_Trial_Test_Labeled.csv", "test": "SubtaskA_EvaluationData_labeled.csv"}
# Pairs of targets that mean the same, and related pairs that do not. They are model-written and
# model-labelled. The threshold was chosen on the even-numbered pairs, and the odd ones are the test.
SAME = """screen/display, staff/employees, waiter/server, price/cost, photo/picture, film/movie, sofa/couch,
    shipping/delivery, wifi/wireless, bathroom/restroom, app/application, atmosphere/ambience, food/meal,
    trackpad/touchpad, sound/audio, decor/decoration, charger/power adapter, elevator/lift,
    fridge/refrigerator,
    tv/television, phone/smartphone, laptop/notebook, cord/cable, taste/flavor, colour/color, shop/store,
    customer service/customer support, reception/front desk, manual/instructions, portion/portion size,
    hard drive/hard disk, drinks/beverages, pool/swimming pool, parking/car park, plot/storyline, ads/adverts,
    appetizer/starter, fabric/material, os/operating system, wait staff/waiters, battery/battery life,
    price/pricing, packaging/package, veggies/vegetables, setup/installation, ui/user interface"""
DIFFERENT = """breakfast/dinner, chicken/beef, beer/wine, keyboard/mouse, screen/keyboard, bed/pillow,
    shower/bathroom, pizza/pasta, tea/coffee, soup/salad, lunch/dinner, waiter/chef, laptop/tablet,
    battery/charger, price/quality, room/hotel, speaker/microphone, shirt/trousers, camera/lens, cake/pie,
    shrimp/lobster, red wine/white wine, service/food, size/colour, windows/mac, hardware/software,
    actor/director, music/noise, pool/gym, salmon/tuna, menu/food, table/chair, delivery/price, sushi/rice,
    front camera/rear camera, check in/check out, burger/fries, memory/processor, manager/waitress,
    bedroom/bathroom, wine list/wine glass, ice cream/cream, towels/sheets, steak/pork, upload/download"""


def whole_texts(finder: OpinionFinder, texts: Sequence[str]) -> list[dict[str, float]]:
    """The data sets label sentences, so the facets are asked about those and not about opinions."""
    passages = Passages(texts, finder._engine, finder._head.features, 768)
    assert finder._head.facets
    return ask(finder._head.facets, [passages.states_of(*passages.sentences(at)) for at in range(len(texts))])


def categories(finder: OpinionFinder, folder: Path) -> None:
    """A category's polarity is that of the opinions found in it, or with none the sentence's."""
    texts, gold = zip(*facet_sets.restaurant_categories(folder, "Test_Gold"), strict=True)
    names = facet_sets.RESTAURANT
    logits = np.array([[read[f"restaurant:{x}"] for x in names] for read in whole_texts(finder, texts)])
    found = (logits > 0) | (logits == logits.max(axis=1, keepdims=True))
    right = []
    for record, marked in zip(finder.find(texts), gold, strict=True):
        for name, label in marked.items():
            total = sum(x.tree.logit for x in record.opinions if x.category == name)
            right.append(label == (("positive" if total > 0 else "negative") if total else record.label))
    truth = [[name in marked for name in names] for marked in gold]
    report(category_f1=f1_score(truth, found, average="micro"), category_polarity=float(np.mean(right)))


def suggestions(finder: OpinionFinder, folder: Path, name: str) -> float:
    texts, truth = zip(*(row for row in facet_sets.suggestions(folder, name) if row[0].strip()), strict=True)
    return f1_score(
        truth, [asks(x, words(y)) for x, y in zip(whole_texts(finder, texts), texts, strict=True)]
    )


def learn_suggestions(finder: OpinionFinder, folder: Path) -> None:
    """Replace the finder's facets by ones that learn from the task's training part. They are not kept."""
    held_out = {
        text_key(text) for name in SUGGESTIONS.values() for text, _ in facet_sets.suggestions(folder, name)
    }
    lessons = [
        FacetLesson(text, (), {"type:request": (truth, 1.0), "type:deontic": (False, 1.0)})
        for text, truth in facet_sets.suggestions(folder, "V1.4_Training.csv")
        if text_key(text) not in held_out
    ]
    head, settings = finder._head, load_config("english-opinions").encoder
    with or_scratch(None) as scratch:
        facets = learn_facets(lessons, finder._engine, head.features, settings, 256, Checkpoints(scratch), 0)
    finder._head = replace(head, facets=facets)


def main() -> None:
    options = arguments(__doc__)
    options.add_argument("--model")
    options.add_argument("--part", choices=("dev", "test"), default="test")
    args = options.parse_args()
    folder, finder = locate("semeval14/restaurants", args.data_dir).parent, jaxparse.load_opinions(args.model)
    is_test = args.part == "test"
    if is_test:
        categories(finder, folder)
    report(suggestions_f1=suggestions(finder, folder, SUGGESTIONS[args.part]))
    comments, names = facet_sets.emotions(folder, args.part), list(facet_sets.EKMAN)
    logits = np.array(
        [[x[f"emotion:{y}"] for y in names] for x in whole_texts(finder, [x.text for x in comments])]
    )
    truth = [[name in comment.labels for name in names] for comment in comments]
    found = (logits > 0) | (logits == logits.max(axis=1, keepdims=True))
    report(emotions_macro_f1=f1_score(truth, found, average="macro"))
    for kind, listed in (("same", SAME), ("different", DIFFERENT)):
        pairs = [pair.strip().split("/") for pair in listed.split(",")][is_test::2]
        one, other = (meanings.embed(finder._head.features, side) for side in zip(*pairs, strict=True))
        report(
            pairs=kind, count=len(pairs), merged=int(((one * other).sum(axis=1) >= meanings.SYNONYMS).sum())
        )
    learn_suggestions(finder, folder)
    report(suggestions_f1_if_trained_on_them=suggestions(finder, folder, SUGGESTIONS[args.part]))


if __name__ == "__main__":
    main()
