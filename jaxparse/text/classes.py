"""The word classes of the default language, for code that has no model to ask."""

from jaxparse.text.language import DEFAULT_LANGUAGE

SENTENCE_ENDS = DEFAULT_LANGUAGE.sentence_ends
CLAUSE_MARKS = DEFAULT_LANGUAGE.clause_marks
CONJUNCTIONS = DEFAULT_LANGUAGE.connectives
NEGATORS = DEFAULT_LANGUAGE.negators
PUNCTUATION = DEFAULT_LANGUAGE.punctuation
STOP_WORDS = DEFAULT_LANGUAGE.stop_words
