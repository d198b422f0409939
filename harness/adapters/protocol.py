"""The implementation's side of stepconform's JSON-lines protocol (docs/reference/protocol.md)."""

import json
import os
import sys
from collections.abc import Callable
from typing import Literal, NotRequired, TypedDict


class Request(TypedDict):
    id: int
    capability: str
    input: str
    output: NotRequired[str]


class Reply(TypedDict):
    outcome: Literal["accepted", "rejected", "undecided", "crashed"]
    message: NotRequired[str]
    remarks: NotRequired[list[str]]


Handler = Callable[[Request], Reply]


def serve(handle: Handler, start: Callable[[], None] | None = None) -> None:
    """Answers requests until standard input ends. `start` is for a product that prints while it starts."""
    # Whatever the library prints, even from C++, must stay out of the replies.
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    if start:
        start()
    print(json.dumps({"protocol": 1}), file=replies, flush=True)
    for line in sys.stdin:
        request: Request = json.loads(line)
        print(json.dumps({"id": request["id"], **guarded(handle, request)}), file=replies, flush=True)


def guarded(handle: Handler, request: Request) -> Reply:
    """An exception that the handler does not expect is a crash, not a rejection."""
    try:
        return handle(request)
    except Exception as error:  # noqa: BLE001
        return {"outcome": "crashed", "message": f"{type(error).__name__}: {error}"}
