"""The one exception type for faults that a user can mend."""


class UserError(ValueError):
    """A fault in the input or the settings. The message names the cause and the remedy."""
