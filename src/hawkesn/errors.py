"""The one error that means "the input is at fault", and the warning on a suspect fit."""


class InputError(ValueError):
    """Bad data, parameters or options. The message names the cause."""


class FitWarning(UserWarning):
    """A result is suspect. The message names the likely cause, and the argument that mends it."""
