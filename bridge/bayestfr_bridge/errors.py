"""The bridge's one error and one warning."""


class InputError(ValueError):
    """Input that cannot be used. The message names the cause."""


class BridgeWarning(UserWarning):
    """The work went on, but not quite as the user may think."""
