"""One line an event, as text or JSON."""

import json
import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime

from tdvrp.settings import LogSettings

_logger = logging.getLogger("tdvrp")


def log(level: int, event: str, message: str, **facts: object) -> None:
    _logger.log(level, "%s", message, extra={"event": event, "facts": facts})


class _Lines(logging.Handler):
    def __init__(self, as_json: bool) -> None:
        super().__init__()
        self._as_json = as_json

    def emit(self, record: logging.LogRecord) -> None:
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        level, event = record.levelname.lower(), getattr(record, "event", record.name)
        facts: dict[str, object] = getattr(record, "facts", {})
        if self._as_json:
            entry = {"time": time, "level": level, "event": event, "message": record.getMessage()} | facts
            line = json.dumps(entry, default=str)
        else:
            pairs = (
                f"{name}={json.dumps(fact, default=str, ensure_ascii=False)}" for name, fact in facts.items()
            )
            line = " ".join((time, level, event, *record.getMessage().split(), *pairs))
        try:
            sys.stderr.write(f"{line}\n")
            sys.stderr.flush()
        except OSError:
            self.handleError(record)  # a full disk or a closed pipe must not cost the night's plans


@contextmanager
def logs_written(settings: LogSettings) -> Iterator[None]:
    """For the services. Libraries speak only at debug: what matters of theirs, we say ourselves."""
    root = logging.getLogger()
    before = root.handlers, root.level, _logger.level
    root.handlers = [_Lines(settings.format == "json")]
    root.setLevel(logging.INFO if settings.level == "debug" else logging.CRITICAL)
    logging.captureWarnings(True)
    logging.getLogger("httpx").setLevel(logging.CRITICAL)  # it repeats addresses, secrets and all
    _logger.setLevel(settings.level.upper())
    try:
        yield
    finally:
        logging.captureWarnings(False)
        root.handlers = before[0]
        root.setLevel(before[1])
        _logger.setLevel(before[2])
