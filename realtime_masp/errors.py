"""The one kind of error that is the user's to mend."""


class UserError(ValueError):
    """Bad input. The message is one line that names the cause and the fix."""
