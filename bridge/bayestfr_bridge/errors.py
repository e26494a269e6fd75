"""The bridge's one error."""

from bayestfr_bridge.mentions import respelled


class InputError(ValueError):
    """Input that cannot be used. The message names the cause.

    Example:
        >>> try:
        ...     subtfr.read_regional("nowhere.csv")
        ... except subtfr.InputError as error:
        ...     print(error)
        nowhere.csv is missing.
    """

    def __init__(self, message: object = "", *details: object) -> None:
        self.message = str(message)  # with its options as data, for use in another message
        super().__init__(respelled(self.message), *details)
