"""From a table of derivations to `Node` objects, whose offsets count characters."""

from collections import defaultdict
from functools import cached_property

import numpy as np

from jaxparse.engines.derivations import GLUE, LEAF, Derivations
from jaxparse.engines.engine import Scored
from jaxparse.grammar.grammar import Grammar
from jaxparse.trees.nodes import Node


class NodeBuilder:
    """Makes the `Node` objects of one grammar. The native engine's `node_objects.h` follows it."""

    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar

    def trees(self, table: Derivations) -> list[Scored]:
        """One for each root. The table is read backwards, so that children are made before their parent."""
        grammar, tokens = self._grammar, table.tokens.tolist()
        words = [grammar.vocabulary.entries[token] or "<unknown>" for token in tokens]
        starts, ends = table.offsets[table.start, 0].tolist(), table.offsets[table.end - 1, 1].tolist()
        parents, kinds, rules = table.parent.tolist(), table.kind.tolist(), table.rule.tolist()
        firsts, afters, fragments = table.start.tolist(), table.end.tolist(), table.fragment.tolist()
        logits, denied_words = table.logit.tolist(), table.tokens[table.start[table.last_children()]].tolist()
        subjectivities = np.where(grammar.subjectivity is None, np.array(None), table.subjectivity).tolist()

        made: defaultdict[int, list[Node]] = defaultdict(list)
        for row in reversed(range(len(parents))):
            span, logit, subjectivity = (starts[row], ends[row]), logits[row], subjectivities[row]
            children = tuple(reversed(made.pop(row, ())))
            if kinds[row] == LEAF:
                phrase = " ".join(words[firsts[row] : afters[row]])
                kind, name = grammar.leaf(fragments[row], logit, subjectivity, phrase)
                node = Node(*span, kind, logit, name, subjectivity=subjectivity)
            elif kinds[row] == GLUE:
                node = Node(*span, "glue", logit, None, children, subjectivity=subjectivity)
            else:
                rule, name = grammar.rules[rules[row]], self._rule_names[rules[row]]
                weights = grammar.coefficients(rule, denied_words[row])
                node = Node(*span, rule.kind, logit, name, children, weights, subjectivity, rule.subjectivity)
            made[parents[row]].append(node)
        return list(map(Scored, table.scores.tolist(), reversed(made[-1])))

    @cached_property
    def _rule_names(self) -> list[str]:
        return list(map(str, self._grammar.rules))
