"""Writes a file whole or not at all."""

import os
from contextlib import suppress
from pathlib import Path

from tdvrp.model.errors import InputError


def save(path: Path, content: bytes) -> None:
    """A full disk leaves the file that was there."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".tdvrp-{os.getpid()}.part")
    try:
        draft.write_bytes(content)
        draft.replace(target)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        raise InputError(
            f"Cannot write {path}: {error.strerror}. Give --out a file in a folder that you may write to."
        ) from error
