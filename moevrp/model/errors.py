"""The errors that a user can cause. The command line prints them without a traceback."""


class InputError(ValueError):
    """A file, field or option that cannot be used. The message names it and the cause."""


class InfeasibleError(RuntimeError):
    """No plan that keeps every rule exists, or none was found. The message says which, and why."""
