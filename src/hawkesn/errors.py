"""The one error that means "the input is at fault"."""


class InputError(ValueError):
    """Bad data, parameters or options. The message names the cause."""
