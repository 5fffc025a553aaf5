"""The one exception that front ends show to users."""


class InputError(ValueError):
    """Input that cannot be computed. The message is one sentence: the cause and the mend."""
