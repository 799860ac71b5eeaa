"""Errors meant for people: each says where, what, and what to do."""


class TdvrpError(Exception):
    """The job could not be done."""


class InputError(TdvrpError, ValueError):
    """The input or the usage is wrong."""


def require(holds: bool, message: str) -> None:
    if not holds:
        raise InputError(message)
