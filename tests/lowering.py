"""What a program must be like to run on a GPU or a TPU."""

import re


def assert_fit_for_accelerators(traced):
    for platform in ("cuda", "tpu"):
        text = traced.lower(lowering_platforms=(platform,)).as_text()
        assert "callback" not in text
        # Attributes, such as a window's padding, are written in i64 whatever the values are.
        values = re.sub(r"<\{.*?\}>|dense<[^>]*> : tensor<[^>]*>(?=[,}])", "", text)
        assert "xf32>" in values and not re.search(r"tensor<[^>]*[if]64>", values)
        # By default a TPU rounds a product's inputs to bfloat16, and a GPU to 10 bits.
        products = [line for line in text.splitlines() if "dot_general" in line]
        assert all("precision = [HIGHEST, HIGHEST]" in line for line in products)
    return text
