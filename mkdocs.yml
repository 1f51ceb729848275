# The manual's site, which Zensical builds from this file.
site_name: jaxparse
site_description: The sentiment classifier that shows its work.
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections]
validation:
  anchors: warn
  omitted_files: warn
  unrecognized_links: warn
markdown_extensions: [pymdownx.highlight, pymdownx.superfences, toc: {permalink: true}]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            heading_level: 3
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_root_heading: true
            show_source: false
nav:
  - index.md
  - tutorial.md
  - How to:
      - quality.md
      - files.md
      - corrections.md
      - training.md
      - languages.md
      - translations.md
      - report.md
      - topics.md
      - transcripts.md
      - python.md
      - frames.md
      - serve.md
      - opinions.md
      - syntax.md
      - names.md
      - encoder.md
      - export.md
      - accelerators.md
  - Reference:
      - reference.md
      - glossary.md
      - output.md
      - text.md
      - configuration.md
      - datasets.md
  - Background:
      - method.md
      - paper.md
      - model-card.md
      - results.md
      - speed.md
