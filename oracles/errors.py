"""The errors that both packages raise for bad input."""


class InputError(ValueError):
    """Something given to the library cannot be used; the message names the cause and remedy."""


class FormatError(InputError):
    """A file is malformed, ambiguous or past a stated limit."""


class QueryError(InputError):
    """A query named a vertex or position that cannot exist."""


class BackendError(InputError):
    """What stands behind an oracle failed, or contradicted the facts stated for it."""
