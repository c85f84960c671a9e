"""What generating again changes for a class that already has its handouts."""

from collections.abc import Mapping
from dataclasses import asdict

from grader.bank.questions import Task
from grader.course.manifest import Manifest, Paper
from grader.reports.final import points
from grader.workflows.telling import listed


def differences(before: Manifest, after: Manifest, held: Mapping[str, Paper]) -> tuple[list[str], list[str]]:
    """The drastic changes, and the others. `held` has the paper that each student had."""
    old_ids, ids = ({paper.student.id: paper for paper in manifest.papers} for manifest in (before, after))
    renamed = {paper.student.id: id for id, paper in held.items() if paper.student.id != id}
    drastic = listed("Dropped {} from the roster", [id for id in old_ids if id not in ids and id not in renamed])
    drastic += listed(
        "Moved the variant, marks and decisions to the new id of {}", [f"{a} to {b}" for a, b in renamed.items()]
    )
    others = listed("Added {}", [id for id in ids if id not in old_ids and id not in renamed.values()])
    moved = [id for id, paper in held.items() if paper.student.group != ids[id].student.group]
    others += listed("Changed the group, but no override or extension, of {}", moved)
    tasks, old_tasks = ({task.id: task for task in manifest.tasks} for manifest in (after, before))
    drastic += listed("Removed {}", [id for id in old_tasks if id not in tasks], "exercise")
    drastic += listed("Added {}", [id for id in tasks if id not in old_tasks], "exercise")
    for id in (id for id in tasks if id in old_tasks):
        pairs = {
            who: (paper.variants[id], ids[who].variants[id]) for who, paper in held.items() if id in paper.variants
        }
        redrawn = [who for who, (old, new) in pairs.items() if len(new.earlier) > len(old.earlier)]
        drastic += listed(f"Redrew {id} with other numbers for {{}}", redrawn)
        edited = [who for who, (old, new) in pairs.items() if new.edition > old.edition]
        drastic += listed(f"The edited {id} now asks something else of {{}}", edited)
        offered = tasks[id].offered or {}  # format 1 did not list an own exercise's parts
        was, now = _shape(old_tasks[id], old_tasks[id].offered or offered), _shape(tasks[id], offered)
        if was != now:
            drastic.append(f"Changed the parts or points of {id}: from {was} to {now}.")
        if old_tasks[id].multiple_choice != tasks[id].multiple_choice:
            drastic.append(f"Changed which parts of {id} are multiple choice.")
    old_settings = asdict(before.settings)
    others += listed(
        "Changed {}", [key for key, value in asdict(after.settings).items() if old_settings[key] != value], "setting"
    )
    return drastic, others


def _shape(task: Task, offered: Mapping[str, float]) -> str:
    parts = {name: worth for name, worth in offered.items() if task.parts is None or name in task.parts}
    total = sum(parts.values())
    scale = task.points / total if task.points is not None and total else 1
    by_hand = {part["name"]: part.get("points", 1) for part in task.by_hand}
    parts = {name: worth * scale for name, worth in parts.items()} | by_hand
    return ", ".join(f"{name} {points(worth)}" for name, worth in parts.items())
