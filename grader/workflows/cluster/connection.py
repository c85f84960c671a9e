"""The client's link to a Dask scheduler, with each way of losing it turned into a message."""

import logging
import queue
import re
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import TYPE_CHECKING, Any

from grader.errors import GraderFault, InputError
from grader.workflows.cluster import worker

if TYPE_CHECKING:
    from distributed import Client, Future

CONNECT_SECONDS = 10.0
WORKER_SECONDS = 30.0  # for a worker to join when there is none
_ANSWER_SECONDS = 60.0
_LOOK_SECONDS = 1.0
_ADDRESS = re.compile(r"(?:(?:tcp|tls)://)?(?:[\w.-]+|\[[0-9A-Fa-f:.]+\]):([0-9]{1,5})")
_RESUME = "Finished work is kept; run the command again to mark the rest."


class Cluster:
    """Sends parcels to `worker.mark`, and hands back the replies as they come."""

    def __init__(self, client: "Client", address: str) -> None:
        self._client, self._address = client, address
        self._finished: queue.SimpleQueue[Future] = queue.SimpleQueue()
        self._looked = self._staffed = time.monotonic()
        self.threads = 0

    def check_workers(self, wanted: worker.Software) -> None:
        """Refuse at once rather than midway. A worker that joins later is checked before it marks."""
        self._look()
        while not self.threads:
            time.sleep(_LOOK_SECONDS / 4)
            self._look()
        replies = self._ask(self._client.run, worker.check, wanted, on_error="return")
        for address, error in sorted(replies.items()):
            if error and not isinstance(error, OSError):  # one that has just died is Dask's to deal with
                problem = (
                    error
                    if isinstance(error, InputError)
                    else f"It cannot run mcgrade: {error}. {worker.SAME_SOFTWARE}"
                )
                raise InputError(f"Worker {address}: {problem}")

    def send(self, briefing: bytes, script: bytes) -> "Future":
        with self._watched():
            future = self._client.submit(worker.mark, briefing, script, pure=False)
            future.add_done_callback(self._finished.put)
        return future

    def receive(self, *, wait: bool) -> "tuple[Future, bytes | None] | None":
        """A finished task, if any. Its reply is None if every process that tried it died."""
        from distributed import KilledWorker

        if time.monotonic() - self._looked > _LOOK_SECONDS:
            self._look()
        try:
            future = self._finished.get(wait, _LOOK_SECONDS)
        except queue.Empty:
            return None
        with self._watched():
            try:
                return future, future.result(timeout=_ANSWER_SECONDS)
            except KilledWorker:
                return future, None
            except TimeoutError:  # its worker died holding the reply, so Dask is having it made again
                future.add_done_callback(self._finished.put)
                return None

    def _look(self) -> None:
        had, self.threads = self.threads, sum(self._ask(self._client.nthreads).values())
        self._looked = time.monotonic()
        if had or self.threads:
            self._staffed = self._looked
        elif self._looked - self._staffed > WORKER_SECONDS:
            raise GraderFault(
                f"The scheduler at {self._address} has had no workers for {WORKER_SECONDS:g} seconds. "
                f"Start some with `dask worker {self._address}`. {_RESUME}"
            )

    def _ask(self, method: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        with self._watched():
            return method(*arguments, callback_timeout=_ANSWER_SECONDS, **options)

    @contextmanager
    def _watched(self) -> Iterator[None]:
        try:
            yield
        except (InputError, GraderFault):
            raise
        except Exception as error:  # Dask has many ways of saying that the scheduler has gone
            if isinstance(error, OSError | CancelledError) or self._client.status != "running":
                raise GraderFault(f"The scheduler at {self._address} has stopped answering. {_RESUME}") from error
            problem = f"The cluster could not mark ({type(error).__name__}: {error})."
            raise GraderFault(f"{problem} {worker.SAME_SOFTWARE} {_RESUME}") from error


@contextmanager
def connect(address: str) -> Iterator[Cluster]:
    match = _ADDRESS.fullmatch(address)
    if not match or not 0 < int(match[1]) < 65536:
        remedy = "Give the one that `dask scheduler` prints, as tcp://HOST:PORT or tls://HOST:PORT."
        raise InputError(f"--scheduler {address!r} is not an address.", remedy=remedy)
    try:
        import_module("distributed")  # this sets Dask's log levels, so it comes before `_quiet`
    except ImportError as error:
        raise InputError("--scheduler needs Dask.", remedy="Run: pip install 'mcgrade[cluster]'") from error
    with _quiet():
        client = _open_client(address)
        try:
            yield Cluster(client, address)
        finally:
            with suppress(OSError):
                client.close(timeout=CONNECT_SECONDS)


def _open_client(address: str) -> "Client":
    from distributed import Client

    class TidyClient(Client):
        def start(self, **options: Any) -> None:
            try:
                super().start(**options)
            except Exception:
                self.close()  # left half open, it would hang Python's exit and then print a traceback
                raise

    try:
        return TidyClient(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        raise _unreachable(address, error) from error


def _unreachable(address: str, error: BaseException) -> InputError:
    remedy = "Check that `dask scheduler` is running there, and whether it expects tcp:// or tls://."
    if address.startswith("tls://"):
        remedy += " TLS needs Dask's settings distributed.comm.tls.ca-file, .client.cert and .client.key."
    reason = str(error.__cause__ or error).rpartition(">: ")[2] or "no answer"  # past the repr of Dask's connector
    return InputError(f"Could not connect to a Dask scheduler at {address} ({reason}).", remedy=remedy)


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs tracebacks for what is reported here in words, and warns of any large submission."""
    logger = logging.getLogger("distributed")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            yield
    finally:
        logger.setLevel(level)
