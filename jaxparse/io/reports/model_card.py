"""The README of a model on the Hugging Face hub."""

import json

from jaxparse import __version__
from jaxparse.store.model import Model

_FACTS = {"kind": "Recipe", "data": "Data set", "texts": "Training texts", "version": "Trained with jaxparse"}


def model_card(model: Model) -> str:
    """Markdown with the hub's metadata. It gives only what the model records, and no training text."""
    if model.syntax:
        task, what, load = "token-classification", "A tagger and dependency parser", "load_syntax"
    elif model.opinions:
        task, what, load = "token-classification", "A finder of opinions and their targets", "load_opinions"
    else:
        task, what, load = "text-classification", "A sentiment grammar", "load"
    grammar, about = model.grammar, model.about
    facts = {title: about[key] for key, title in _FACTS.items() if about.get(key)}
    if not model.syntax:
        facts["Classes"] = "positive, negative" + ("" if grammar.subjectivity is None else ", neutral")
        facts |= {"Dictionary entries": int(grammar.is_entry.sum()), "Rules": len(grammar.rules)}
    for key, title in (("held_out", "Held-out"), ("held_out_classes", "Held-out, three classes:")):
        for name, value in (about.get(key) or {}).items():
            if isinstance(value, int | float):
                facts[f"{title} {name.replace('_', ' ')}"] = round(value, 4)
    example = "The screen is not very good." if grammar.vocabulary.language.code == "en" else "YOUR TEXT"
    lines = [
        *("---", "library_name: jaxparse", f"pipeline_tag: {task}", "tags: [jaxparse, jax]", "---", ""),
        f"# {what}\n",
        f"Exported by jaxparse {__version__}. Each answer comes with the tree that computed it.\n",
        "```python\nimport jaxparse\n",
        f'model = jaxparse.{load}("hf://OWNER/NAME")',
        f'print(model.parse("{example}"))\n```\n',
        "| | |\n|---|---|",
        *(f"| {title} | {value} |" for title, value in facts.items()),
        "\n<!-- Before uploading: add `license` and `language` above, and describe the training text and the",
        "model's limits. The model file holds words and phrases of that text. -->",
    ]
    if config := about.get("config"):
        lines.append(f"\n## Training settings\n\n```json\n{json.dumps(config, indent=1)}\n```")
    return "\n".join(lines) + "\n"
