"""The one error that reaches a user without a traceback."""


class TStickError(Exception):
    """Something a person can put right. The message says what happened, where, and the cure."""
