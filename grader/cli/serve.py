import signal
import sys
from collections.abc import Sequence
from pathlib import Path

import click

from grader.cli import options
from grader.terminal import counted, notice, say

port_option = click.option(
    "--port", type=click.IntRange(0, 65535), default=8000, show_default=True, help="0 for any free one."
)


@click.command("serve")
@click.argument("course", type=options.FOLDER)
@port_option
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option("--url", metavar="BASE", callback=options.web_address, help="Where a proxy in front offers the site.")
@options.allow_unconfined
def command(course: Path, port: int, host: str, url: str | None, allow_unconfined: bool) -> None:
    """Run the site for the assignments in a folder.

    Students read and hand in there, and staff mark by hand. Stop it with Ctrl-C.

    \b
    Example:
      mcgrade serve .
    """
    serve(course, host, port, url or "", allow_unconfined)


def serve(course: Path, host: str, port: int, url: str, allow_unconfined: bool, students: Sequence[str] = ()) -> None:
    from grader.course.history import user
    from grader.run import protection
    from grader.site.serving import running
    from grader.site.tokens import STAFF, STUDENT, Person

    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    with running(course, host, port, url, "best" if allow_unconfined else "required") as (site, server):
        port = server.effective_port if hasattr(server, "effective_port") else server.effective_listen[0][1]
        local = f"http://{f'[{host}]' if ':' in host else host}:{port}"
        assignments = site.course.assignments.values()
        published = sum(not each.terms.hidden for each in assignments)
        say(f"Serving {counted(len(assignments), 'assignment')}, {published} published, on {local}")
        if not (allow_unconfined or protection().complete):
            notice(
                "This machine cannot confine students' code, so it waits unmarked. --allow-unconfined runs it anyway."
            )
        for id in students:
            say(f"  A student's link: {site.tokens.link(Person(STUDENT, id), local)}")
        if url:  # what a service prints goes to its log
            say(f"  For a staff link: mcgrade links {course} --url {url} --staff NAME")
        else:
            # A browser keeps the cookies of two host names apart, so the demo's two links can be open side by side.
            base = f"http://localhost:{port}" if students else local
            say(f"  Your staff link:  {site.tokens.link(Person(STAFF, user()), base)}")
        sys.stdout.flush()
        server.run()
