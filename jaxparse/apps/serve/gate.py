"""What a request must pass before it is answered: the token, the limits and its schema."""

import asyncio
import hmac
import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeVar

from fastapi import HTTPException, Request, Response
from pydantic import ValidationError
from starlette.requests import ClientDisconnect
from starlette.types import Receive, Scope, Send

from jaxparse.apps.serve.limits import Limits
from jaxparse.apps.serve.messages import Question

Asked = TypeVar("Asked", bound=Question)


class Gate:
    """It is used from the event loop alone, so its count needs no lock."""

    def __init__(self, limits: Limits, token: str | None) -> None:
        self._limits, self._token, self._in_hand = limits, token, 0

    @contextmanager
    def admitting(self, request: Request) -> Iterator[None]:
        if self._token:
            scheme, _, given = request.headers.get("authorization", "").partition(" ")
            is_right = hmac.compare_digest(given.strip().encode("latin-1"), self._token.encode())
            if scheme.lower() != "bearer" or not is_right:
                detail = "send the server's token, as Authorization: Bearer TOKEN"
                raise HTTPException(401, detail, {"WWW-Authenticate": "Bearer"})
        if self._in_hand >= self._limits.requests:
            detail = f"the server has its limit of {self._limits.requests} requests in hand; try again"
            raise HTTPException(503, detail, {"Retry-After": "1"})
        with self.counting():
            yield

    @contextmanager
    def counting(self) -> Iterator[None]:
        self._in_hand += 1
        try:
            yield
        finally:
            self._in_hand -= 1

    async def body(self, request: Request) -> bytearray:
        self._check_size(int(request.headers.get("content-length", 0)))
        body = bytearray()
        try:
            async with asyncio.timeout(self._limits.body_seconds):
                async for chunk in request.stream():
                    body += chunk
                    self._check_size(len(body))
        except TimeoutError:
            detail = f"the body did not arrive within {self._limits.body_seconds:g} seconds"
            raise HTTPException(408, detail, {"Connection": "close"}) from None
        except ClientDisconnect:
            raise HTTPException(400, "the body was cut short") from None
        return body

    def check_count(self, texts: int) -> None:
        if texts > self._limits.texts:
            raise HTTPException(413, f"{texts:,} texts are more than the limit of {self._limits.texts:,}")

    def _check_size(self, size: int) -> None:
        if size > self._limits.body_bytes:
            raise HTTPException(
                413, f"the body is larger than the limit of {self._limits.body_bytes:,} bytes"
            )


class CountedAnswer(Response):
    """JSON that counts as a request in hand until the caller has read it, since it is in memory so long."""

    def __init__(self, content: bytes, gate: Gate) -> None:
        super().__init__(content, media_type="application/json")
        self._gate = gate

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        with self._gate.counting():
            await send({"type": "http.response.start", "status": 200, "headers": self.raw_headers})
            await send({"type": "http.response.body", "body": self.body, "more_body": True})
            # uvicorn has a copy of what is unsent, and waits here until that has drained.
            self.body = b""
            await send({"type": "http.response.body"})


def read(body: bytearray, kind: type[Asked]) -> Asked:
    """The content type is not looked at, so `curl -d` works as it is."""
    try:
        # pydantic's own parser refuses half of a surrogate pair, which a text cut within an emoji ends in.
        value = json.loads(body.decode("utf-8-sig"))
    except (ValueError, RecursionError) as error:
        raise HTTPException(400, f"the body: Invalid JSON: {error}") from None
    if not isinstance(value, dict):
        raise HTTPException(422, "the body: Input should be an object")
    try:
        return kind.model_validate(value)
    except ValidationError as error:
        faults = error.errors(include_url=False, include_input=False)
    # A wrong key is both a missing one and an extra one, and the missing one says what to do.
    fault = min(faults, key=lambda fault: fault["type"] != "missing")
    where = ".".join(str(part)[:60] for part in fault["loc"][:2]) or "the body"
    if len(fault["loc"]) > 1 and fault["loc"][0] == "overrides":
        raise HTTPException(422, f"{where}: must be positive, negative, neutral or a probability from 0 to 1")
    raise HTTPException(422, f"{where}: {fault['msg'].replace('valid list', 'valid array')}")
