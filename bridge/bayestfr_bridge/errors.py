"""The bridge's one error."""


class InputError(ValueError):
    """Input that cannot be used. The message names the cause.

    Example:
        >>> try:
        ...     subtfr.read_regional("nowhere.csv")
        ... except subtfr.InputError as error:
        ...     print(error)
        nowhere.csv is missing.
    """
