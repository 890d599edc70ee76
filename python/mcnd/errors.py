"""The exceptions that mcnd raises on purpose."""


class McndError(Exception):
    """The base of mcnd's own errors. The message is written for the user."""


class InputError(McndError, ValueError):
    """Bad data or a bad setting. The message has one line per fault."""


class SolverError(McndError):
    """An LP or MIP solver is missing, unlicensed or failing."""
