"""The former place of `jaxparse.languages.rules`."""

from jaxparse.languages.rules import ListedSyntax, rules_of, scopes_of

__all__ = ["ListedSyntax", "rules_of", "scopes_of"]
