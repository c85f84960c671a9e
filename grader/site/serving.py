"""Running the site."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import waitress

from grader.errors import InputError
from grader.site.app import application
from grader.site.context import Site
from grader.site.lti.marks import send_marks
from grader.site.lti.platforms import read_platforms
from grader.site.uploads import LARGEST_BODY


@contextmanager
def running(course: Path, host: str, port: int, url: str, confinement: str) -> Iterator[tuple[Site, Any]]:
    """The site with its workers warm, and a server that is listening: call its `run`."""
    site = Site(course, url, confinement)
    read_platforms(site.course.folder)  # so that a slip in it is told now
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    try:
        server = waitress.create_server(
            application(site), host=host, port=port, threads=24, connection_limit=900, asyncore_use_poll=True,
            max_request_body_size=LARGEST_BODY, ident=None,
            # The proxy speaks plain http to us, and without this any address that we make would too.
            url_scheme=urlsplit(url).scheme or "http",
        )  # fmt: skip
    except (OSError, ValueError) as error:
        problem = f"Cannot listen on {host}, port {port}: {getattr(error, 'strerror', error)}."
        raise InputError(problem, remedy="Give another --port or --host.") from error
    try:
        site.workers.start()
        site.workers.ready.wait(60)
        threading.Thread(target=site.desk.tend, args=[site.stopped], daemon=True).start()
        threading.Thread(target=send_marks, args=[site], daemon=True).start()
        yield site, server
    finally:
        site.stopped.set()
        site.workers.close()
        server.close()
