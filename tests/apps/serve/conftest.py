import threading
from contextlib import ExitStack, contextmanager

import pytest
from reference import make_grammar

from jaxparse import Parser
from jaxparse.grammar.rules import Pattern, Rule


@pytest.fixture(scope="session")
def small():
    negation = Rule("N", Pattern(("not",)), "P", "negation", (0.0, 1.0), score=5.0)
    return Parser(make_grammar({"good": (0.88, 0.0), "sick": (0.12, 0.0)}, [negation]))


@pytest.fixture
def start(small):
    """Starts a server in this process, on a free port of the loopback address, and returns the port."""
    pytest.importorskip("uvicorn", reason="needs the serve extra")
    from jaxparse.apps.serve.answers import Answers
    from jaxparse.apps.serve.app import make_app
    from jaxparse.apps.serve.limits import Limits
    from jaxparse.apps.serve.running import bind, make_server

    @contextmanager
    def running(answers=None, token=None, **limits):
        app = make_app(answers or Answers(small), Limits(**limits), token)
        server = make_server(app, Limits(**limits))
        server.config.timeout_graceful_shutdown = 5
        with bind("127.0.0.1", 0) as listener:
            listener.listen()
            thread = threading.Thread(target=server.run, args=([listener],))
            thread.start()
            yield listener.getsockname()[1]
            server.should_exit = True
            thread.join()

    with ExitStack() as stack:
        yield lambda *arguments, **options: stack.enter_context(running(*arguments, **options))
