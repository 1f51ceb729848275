"""The routes."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from importlib.resources import files
from string import Template
from typing import Any

from fastapi import FastAPI, HTTPException, Request, Response
from fastapi.responses import HTMLResponse

from jaxparse import __version__
from jaxparse.apps.serve.answers import Answers
from jaxparse.apps.serve.gate import Asked, CountedAnswer, Gate, read
from jaxparse.apps.serve.limits import Limits
from jaxparse.apps.serve.messages import Drawing, Health, Question, Records, Refusal, Text, Texts
from jaxparse.errors import InputError
from jaxparse.io.reports.page import asset, script_hash
from jaxparse.trees.html import tree_style

# The native engine answers a body this small in less time than it takes to hand it to a thread.
_BRIEF_BYTES = 2_000


def make_app(answers: Answers, limits: Limits, token: str | None = None) -> FastAPI:
    # FastAPI's own pages of documentation load scripts from elsewhere.
    app = FastAPI(title="jaxparse", version=__version__, docs_url=None, redoc_url=None)
    gate, is_native = Gate(limits, token), answers.parser.engine == "native"
    # With a second thread, one large request does not hold up the rest. The JAX engine takes one at a time.
    workers = ThreadPoolExecutor(2 if is_native else 1)
    page, policy = _page()

    async def respond(answer: Callable[[Asked], bytes], question: Asked, size: int) -> Response:
        try:
            if is_native and size <= _BRIEF_BYTES and not question.overrides:
                content = answer(question)
            else:
                content = await asyncio.wrap_future(workers.submit(answer, question))
        except InputError as error:
            raise HTTPException(422, str(error)) from None
        return CountedAnswer(content, gate)

    @app.post("/parse", response_model=Records, **_described(Texts, limits, token))
    async def parse(request: Request) -> Response:
        """A record for each text: its verdict, and the tree that computed it."""
        with gate.admitting(request):
            question = read(body := await gate.body(request), Texts)
            gate.check_count(len(question.texts))
            return await respond(answers.records, question, len(body))

    @app.post("/draw", response_model=Drawing, **_described(Text, limits, token))
    async def draw(request: Request) -> Response:
        """One text's verdict and its tree as HTML, for the page."""
        with gate.admitting(request):
            question = read(body := await gate.body(request), Text)
            return await respond(answers.drawing, question, len(body))

    @app.get("/health")
    async def health() -> Health:
        """Whether the server is up. It needs no token."""
        return Health(status="ok", version=__version__)

    @app.get("/", include_in_schema=False)
    async def home() -> HTMLResponse:
        return HTMLResponse(page, headers={"Content-Security-Policy": policy})

    if token:
        app.openapi()["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    return app


def _described(kind: type[Question], limits: Limits, token: str | None) -> dict[str, Any]:
    """The gate reads the body, so FastAPI is told what it holds."""
    refusals = {
        400: "The body is not JSON.",
        **({401: "The token is missing or wrong."} if token else {}),
        408: f"The body took more than {limits.body_seconds:g} seconds to arrive.",
        413: f"The body has more than {limits.body_bytes:,} bytes, or more than {limits.texts:,} texts.",
        422: "The body does not fit the schema.",
        431: f"The headers have more than {limits.head_bytes:,} bytes.",
        503: f"{limits.requests} requests are already in hand.",
    }
    body = {"required": True, "content": {"application/json": {"schema": kind.model_json_schema()}}}
    return {
        "operation_id": "parse" if kind is Texts else "draw",
        "responses": {status: {"model": Refusal, "description": why} for status, why in refusals.items()},
        "openapi_extra": {"requestBody": body, **({"security": [{"token": []}]} if token else {})},
    }


def _page() -> tuple[str, str]:
    """The page, and the policy that lets it load nothing and talk to this server alone."""
    html, style, script = (
        (files("jaxparse.apps.serve") / "assets" / f"try.{suffix}").read_text(encoding="utf-8")
        for suffix in ("html", "css", "js")
    )
    script = asset("elements.js") + script
    page = Template(html).substitute(style=tree_style() + asset("base.css") + style, script=script)
    sources = (
        f"style-src 'unsafe-inline'; script-src '{script_hash(script)}'; connect-src 'self'; img-src data:"
    )
    return page, f"default-src 'none'; {sources}"
