"""The limits that only a connection can enforce: the size of the headers, and the time to read an answer."""

import asyncio
import json
from typing import Any

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from jaxparse.apps.serve.limits import Limits


class LimitedConnection(HttpToolsProtocol):
    """uvicorn's protocol, which by itself takes headers of any size and waits for a reader for ever."""

    def __init__(self, limits: Limits, **arguments: Any) -> None:
        super().__init__(**arguments)
        self._limits, self._is_refused = limits, False
        # Bytes since the last end of headers or piece of a body, so that trailers are counted too.
        self._pending = 0
        self._deadline: asyncio.TimerHandle | None = None

    def data_received(self, data: bytes) -> None:
        while data and not self._is_refused and not self.transport.is_closing():
            room = self._limits.head_bytes - self._pending
            piece, data = data[:room], data[room:]
            self._pending += len(piece)
            super().data_received(piece)
            if self._pending >= self._limits.head_bytes:
                self._refuse()

    def on_headers_complete(self) -> None:
        self._pending = 0
        super().on_headers_complete()

    def on_body(self, body: bytes) -> None:
        self._pending = 0
        super().on_body(body)

    def pause_writing(self) -> None:
        super().pause_writing()
        self._deadline = self.loop.call_later(self._limits.answer_seconds, self.transport.abort)

    def resume_writing(self) -> None:
        super().resume_writing()
        if self._deadline:
            self._deadline.cancel()

    def _refuse(self) -> None:
        self._is_refused = True
        if self.cycle and not self.cycle.response_complete:
            self.transport.abort()
            return
        detail = f"the headers are larger than the limit of {self._limits.head_bytes:,} bytes"
        body = json.dumps({"detail": detail}).encode()
        self.transport.write(
            b"HTTP/1.1 431 Request Header Fields Too Large\r\ncontent-type: application/json\r\n"
            b"content-length: %d\r\nconnection: close\r\n\r\n%b" % (len(body), body)
        )
        # Closing while the caller is still sending would reset the connection before it reads this.
        self.loop.call_later(self._limits.body_seconds, self.transport.abort)
