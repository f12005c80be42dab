"""The one error and the one warning that lipidprop raises for bad input."""


class LipidpropError(ValueError):
    """Input that cannot be used. The message names the cause in words a user can act on."""


class LipidpropWarning(UserWarning):
    """Input that was used, though part of it deserves a look."""
