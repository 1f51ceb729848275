"""What a dependency parser gains from its own trees, when its treebank is small. On development text."""

from dataclasses import replace
from random import Random

from common import arguments, report

from jaxparse.apps.registry import load_config
from jaxparse.apps.syntax.analyser import Analyser
from jaxparse.apps.syntax.commands import _fit, score
from jaxparse.evaluate.datasets.catalogue import load
from jaxparse.trees.dependencies import Sentence

MARKED, UNMARKED = 1_000, 4_000


def main() -> None:
    args, config = arguments(__doc__).parse_args(), load_config("english-syntax")
    sentences, dev, _ = load(config.data.name, "trees", args.data_dir)
    chosen = Random(0).sample(sentences, MARKED + UNMARKED)

    def trained(name: str, lessons: list[Sentence]) -> Analyser:
        """Both parsers take about the same number of steps."""
        encoder = replace(config.encoder, epochs=config.encoder.epochs * len(chosen) // len(lessons))
        analyser = Analyser(_fit(lessons, replace(config, encoder=encoder), None))
        report(trained_on=name, **score(analyser, dev)["metrics"]["given words"])
        return analyser

    first = trained("the marked sentences", chosen[:MARKED])
    found = first.parse_words([word.text for word in sentence] for sentence in chosen[MARKED:])
    trained("those and its own trees", chosen[:MARKED] + [each.sentences[0] for each in found])


if __name__ == "__main__":
    main()
