"""The bridge's one error."""


class InputError(ValueError):
    """Input that cannot be used. The message names the cause."""
