"""The parser of `--quality best`: an encoder marks evidence, and the chart composes it."""
