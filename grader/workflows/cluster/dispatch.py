"""The client: send each script that needs marking, and store each reply as it arrives."""

import pickle
from collections.abc import Iterable, Iterator
from dataclasses import replace

from grader.course.adjustments import Adjustments
from grader.course.history import Change
from grader.errors import GraderFault
from grader.examiner.marker import Marker
from grader.workflows.cluster.briefing import briefing_of
from grader.workflows.cluster.connection import Cluster, connect
from grader.workflows.scripts import Brief, Job, Marked, Script, Stored, mark_script, needs_marking, read_script, store

_SCRIPTS_A_THREAD = 3  # one being marked, one waiting and one on its way back
_MOST_BYTES = 64 << 20
_KILLED = "Every worker that tried to mark this submission died. Run `mcgrade grade` again."


def mark_on_cluster(
    address: str, change: Change, brief: Brief, adjustments: Adjustments | None, jobs: Iterable[Job]
) -> Iterator[Stored]:
    with connect(address) as cluster, brief.runner() as runner:  # never started: no student code runs here
        marker = Marker(brief.manifest, brief.manifest.sources(), runner, brief.forced)
        scripts = (read_script(change.root, job, adjustments) for job in jobs)
        for script, marked in _marked(cluster, brief, marker, scripts):
            yield store(change, script, marked)


def _marked(
    cluster: Cluster, brief: Brief, marker: Marker, scripts: Iterable[Script]
) -> Iterator[tuple[Script, Marked]]:
    briefing = briefing_of(brief)
    cluster.check_workers(briefing.software)
    packed = pickle.dumps(briefing)
    away: dict[object, Script] = {}
    away_bytes = 0

    def arrivals(*, last: bool) -> Iterator[tuple[Script, Marked]]:
        """Those that are ready, and as many more as it takes to make room."""
        nonlocal away_bytes
        while away:
            wait = last or len(away) >= _SCRIPTS_A_THREAD * cluster.threads or away_bytes >= _MOST_BYTES
            if arrived := cluster.receive(wait=wait):
                future, reply = arrived
                script = away.pop(future)
                future.release()
                away_bytes -= len(packed) + _size(script)
                if reply:
                    yield script, pickle.loads(reply)
                else:
                    yield script, mark_script(marker, replace(script, obstacle=GraderFault(_KILLED)))
            elif not wait:
                return

    for script in scripts:
        if needs_marking(marker, script):
            away[cluster.send(packed, pickle.dumps(script))] = script
            away_bytes += len(packed) + _size(script)
        else:
            yield script, mark_script(marker, script)
        yield from arrivals(last=False)
    yield from arrivals(last=True)


def _size(script: Script) -> int:
    return sum(map(len, script.files.values()))
