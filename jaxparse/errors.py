"""The one exception that stands for a fault in what the user gave us."""


class InputError(ValueError):
    """A file, text, label, setting or model cannot be used. The message names the cause and the fix."""
