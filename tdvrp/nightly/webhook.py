"""Tells a company's own system about a failed run or unserved orders."""

import json
import threading
import time
from logging import WARNING

import httpx

from tdvrp.nightly.log import log

TRIES = 3
TIMEOUT_SECONDS = 3


def notify(url: str, event: str, text: str, **facts: object) -> None:
    """Sent in the background, so that a slow receiver delays no plan."""
    if url:
        body = json.dumps({"event": event, "text": text} | facts, default=str)
        threading.Thread(target=_post, args=(url, body), name="webhook", daemon=False).start()


def finish_sending() -> None:
    for thread in threading.enumerate():
        if thread.name == "webhook":
            thread.join()


def _post(url: str, body: str) -> None:
    for tried in range(TRIES):
        time.sleep(tried / 2)
        try:
            answer = httpx.post(
                url, content=body, headers={"Content-Type": "application/json"}, timeout=TIMEOUT_SECONDS
            )
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            fault = type(error).__name__  # its text may repeat the address, which is often the secret
        else:
            if answer.is_success:
                return
            fault = f"HTTP {answer.status_code}"
    log(WARNING, "webhook_failed", f"The webhook failed {TRIES} times ({fault}). Check webhook_url.")
