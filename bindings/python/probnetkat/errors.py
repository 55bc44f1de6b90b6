"""Why there is no answer. Every exception of the library is an `Error`."""


class Error(Exception):
    """A refusal. If it is about a place in a text, `source`, `line` and `column` say which."""

    source: str | None = None
    line: int | None = None
    column: int | None = None


class InputError(Error, ValueError):
    """The input is malformed, or asks for something that has no meaning."""


class Rejected(Error):
    """A certificate does not establish its statement, or is about another program."""


class LimitError(Error):
    """The limit named by `limit` was reached. `probnetkat.limits` raises it."""

    limit: str = ""


class Unbounded(Error):
    """The exact limit needs unboundedly many histories. Give `n` or `max_len`."""


class Remark(UserWarning):
    """Something is legal but probably not what was meant, or had to be assumed."""
