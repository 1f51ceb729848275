"""A parser over HTTP, with a page to try it on (the serve extra)."""
