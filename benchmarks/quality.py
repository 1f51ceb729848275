"""The speed of the three qualities, beside the same encoder alone on ONNX Runtime.

The systems take turns on customers' sentences that none of them has seen, in one process. With
`--eight-bits` it measures the accuracy of 8-bit products in place of any speed.
"""

import os
from statistics import median

from common import arguments, report, seconds
from onnx_peer import OnnxReader
from sklearn.metrics import f1_score

import jaxparse
from jaxparse.evaluate.datasets.catalogue import locate
from jaxparse.evaluate.datasets.evidence import read_evidence

ROUNDS, WARM_UP = 5, 50


def main() -> None:
    options = arguments(__doc__)
    options.add_argument("--eight-bits", action="store_true")
    args = options.parse_args()
    folder = locate("rt-critics", args.data_dir).parent
    parsers = {quality: jaxparse.load(quality=quality) for quality in ("fast", "balanced", "best")}
    network, cores = parsers["best"].model.network, len(os.sched_getaffinity(0))
    if args.eight_bits:
        rows = [row for row in read_evidence(folder, "en", "dev") if row.label != "mixed"]
        return accuracy(parsers["best"], OnnxReader(network, True, cores), rows)

    def encoder_alone(eight_bits: bool):
        reader = OnnxReader(network, eight_bits, cores)
        return lambda texts: reader.states(reader.speller.passages(texts))

    systems = {"onnx float32": encoder_alone(False), "onnx 8 bits": encoder_alone(True)}
    systems |= {quality: parser.table for quality, parser in parsers.items()}
    texts = [row.text for row in read_evidence(folder, "en", "test") if row.chosen == "random"]
    for run in systems.values():
        run(texts[:WARM_UP])
    rates = {name: [] for name in systems}
    for part in (texts[WARM_UP + first :: ROUNDS] for first in range(ROUNDS)):
        for name, run in systems.items():
            rates[name].append(len(part) / seconds(lambda run=run, part=part: run(part)))
    for name, own in rates.items():
        ratios = [rate / peer for rate, peer in zip(own, rates["onnx float32"], strict=True)]
        report(system=name, cores=cores, sentences_a_second=median(own), against_onnx_float32=median(ratios))


def accuracy(parser: jaxparse.Parser, reader: OnnxReader, rows: list) -> None:
    texts, truth = [row.text for row in rows], [row.label for row in rows]
    exact = parser.predict(texts)
    parser._engine.reader = reader
    rounded = parser.predict(texts)
    report(
        sentences=len(rows),
        macro_f1=100 * f1_score(truth, exact, average="macro"),
        in_8_bits=100 * f1_score(truth, rounded, average="macro"),
        changed_verdicts=100 * float((exact != rounded).mean()),
    )


if __name__ == "__main__":
    main()
