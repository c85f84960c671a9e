"""Handing in to the course site from a notebook, a terminal or CI, and showing the result."""

import getpass
import io
import json
import os
import secrets
import tempfile
import time
import urllib.error
import urllib.request
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from urllib.parse import quote

from .gathering import add_unsaved_session, copy_work

_MOST_SECONDS = 300


class NotHandedIn(Exception):
    pass


class _NoRedirect(urllib.request.HTTPRedirectHandler):
    """It would take the token to wherever it leads."""

    def redirect_request(self, *_: Any) -> None:
        return None


def hand_in(script: Path, spec: Mapping[str, Any], assignment: str = "") -> bool:
    """Whether the site took the work. The token is asked for, so that it is saved in no notebook."""
    try:
        work = _packed(script.parent, [form["name"] for form in spec["forms"]])
        address, token = _address(script, assignment)
        boundary = secrets.token_hex(16)
        head = f'--{boundary}\r\nContent-Disposition: form-data; name="file"; filename="work.zip"\r\n\r\n'
        receipt = _ask(address, token, head.encode() + work + f"\r\n--{boundary}--\r\n".encode(), boundary)
    except NotHandedIn as error:
        print(f"NOT HANDED IN. {error}")
        return False
    attempt = receipt.get("latest", receipt["attempt"])
    if "latest" in receipt:
        print(f"This was handed in already, as attempt {receipt['attempt']}, so no attempt was used.", flush=True)
    else:
        print(f"Handed in, as attempt {attempt}.", flush=True)
    started, pause = time.monotonic(), 0.2
    while time.monotonic() - started < _MOST_SECONDS:
        time.sleep(pause := min(1.5 * pause, 5))
        try:
            if (result := _ask(f"{address}/{attempt}", token))["status"] == "marked":
                print(_shown(result), *result.get("notices", ()), sep="\n")
                return True
        except NotHandedIn:  # the site may be restarting
            continue
    print("It is still waiting to be marked. The site will show the result.")
    return True


def _packed(folder: Path, names: list[str]) -> bytes:
    with tempfile.TemporaryDirectory() as scratch:
        files = copy_work(folder, copy := Path(scratch, "work"), names)
        if add_unsaved_session(copy, files, names):
            raise NotHandedIn("The notebook has answers that are not saved. Save it, and run this cell again.")
        if not files:
            raise NotHandedIn(f"There is no file with answers in {folder}.")
        paths = {path.relative_to(copy).as_posix(): path for path in copy.rglob("*") if path.is_file()}
        # The answers and any PDF, and whatever these mention, or what that mentions in turn.
        sent = [name for name in paths if name in files or name.lower().endswith(".pdf")]
        for name in sent:
            text = paths[name].read_bytes()
            sent += [other for other, path in paths.items() if other not in sent and _is_mentioned(path, text)]
        print(f"Sending {', '.join(sent)}.")
        with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            for name in sent:
                archive.writestr(name, paths[name].read_bytes())
    return packed.getvalue()


def _is_mentioned(path: Path, text: bytes) -> bool:
    word = path.parent.name if path.name == "__init__.py" else path.stem
    return path.name != "assignment.html" and word.encode(errors="replace") in text


def _address(script: Path, assignment: str) -> tuple[str, str]:
    beside = script.with_suffix(".json")
    known = json.loads(beside.read_bytes()) if beside.exists() else {}
    if not (assignment := assignment or os.environ.get("MCGRADE_ASSIGNMENT") or known.get("assignment", "")):
        raise NotHandedIn('Name the assignment as its address on the site does, as in hand_in("week1").')
    given = os.environ.get("MCGRADE_TOKEN") or ("" if os.environ.get("CI") else getpass.getpass("Your personal link: "))
    url, _, token = given.strip().rpartition("/go/")
    if not token.isalnum() or not (url := url or os.environ.get("MCGRADE_URL") or known.get("url", "")).startswith(
        "http"
    ):
        raise NotHandedIn("Give your whole personal link. In CI, keep it in a secret named MCGRADE_TOKEN.")
    return f"{url.rstrip('/')}/api/{quote(assignment, safe='')}/submissions", token


def _ask(address: str, token: str, body: bytes | None = None, boundary: str = "") -> Any:
    headers = {"Authorization": f"Bearer {token}", "Content-Type": f"multipart/form-data; boundary={boundary}"}
    try:
        with urllib.request.build_opener(_NoRedirect).open(
            urllib.request.Request(address, body, headers), timeout=60
        ) as reply:
            latest = reply.headers.get("Mcgrade-Nothing-New", "").partition("latest=")[2]
            return json.load(reply) | ({"latest": int(latest)} if latest else {})
    except urllib.error.HTTPError as error:
        said = error.read()
        raise NotHandedIn(json.loads(said)["error"] if said.startswith(b'{"error"') else str(error)) from None
    except (OSError, ValueError) as error:
        raise NotHandedIn(
            f"The site did not answer ({error}). Look there for a receipt before you try again."
        ) from None


def _shown(result: Mapping[str, Any]) -> str:
    if "parts" not in result:
        lines = [f"{'ok' if one['ok'] else 'PROBLEM':<9}{one['name']}: {one['text']}" for one in result["readings"]]
        return "\n".join([*lines, "Marks come when staff release them."])
    lines = [f"{part['status']:<9}{part['name']}: {part['feedback']}" for part in result["parts"]]
    so_far = " Some parts are not marked yet." if any(part["score"] is None for part in result["parts"]) else ""
    total = "No mark yet" if result["score"] is None else f"Mark: {result['score']:g}"
    return "\n".join([*lines, f"{total}, out of {result['max_score']:g}.{so_far}"])
