"""What is the site's own: its keys, who is who, drafts, and what has been sent to an LMS. No work or mark is here."""

import json
import sqlite3
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from grader.errors import GraderFault
from grader.files import require_format

FOLDER, FORMAT = ".mcgrade-site", 2


class Database:
    """JSON values by kind and key."""

    def __init__(self, course: Path) -> None:
        self.folder, self._lock = course / FOLDER, threading.Lock()
        self.folder.mkdir(mode=0o700, exist_ok=True)
        if not (ignore := self.folder / ".gitignore").exists():
            ignore.write_text("*\n")
        self._path = self.folder / "site.sqlite"
        self._connection = sqlite3.connect(self._path, timeout=20, isolation_level=None, check_same_thread=False)
        require_format(version := self._run("PRAGMA user_version")[0][0], FORMAT, self._path)
        if version < FORMAT:  # format 2 only adds a kind of entry
            self._run("CREATE TABLE IF NOT EXISTS entries (kind, key, value, written, PRIMARY KEY (kind, key))")
            self._run(f"PRAGMA user_version = {FORMAT}")

    def get(self, kind: str, *key: str) -> Any:
        rows = self._run("SELECT value FROM entries WHERE kind = ? AND key = ?", kind, json.dumps(key))
        return json.loads(rows[0][0]) if rows else None

    def all(self, kind: str) -> dict[tuple[str, ...], Any]:
        rows = self._run("SELECT key, value FROM entries WHERE kind = ?", kind)
        return {tuple(json.loads(key)): json.loads(value) for key, value in rows}

    def newest_under(self, kind: str, *start: str) -> list[Any]:
        """The values whose keys start so, the newest first."""
        prefix = json.dumps(start).removesuffix("]") + ","
        query = "SELECT value FROM entries WHERE kind = ? AND key > ? AND key < ? ORDER BY written DESC"
        return [json.loads(value) for (value,) in self._run(query, kind, prefix, prefix + "~")]

    def count(self, kind: str) -> int:
        return int(self._run("SELECT count(*) FROM entries WHERE kind = ?", kind)[0][0])

    def put(self, kind: str, *key: str, value: Any) -> None:
        self._run("REPLACE INTO entries VALUES (?, ?, ?, ?)", kind, json.dumps(key), json.dumps(value), time.time())

    def once(self, kind: str, *key: str, make: Callable[[], Any]) -> Any:
        """The value, which is made the first time, by whichever process comes first."""
        if self.get(kind, *key) is None:
            row = kind, json.dumps(key), json.dumps(make()), time.time()
            self._run("INSERT OR IGNORE INTO entries VALUES (?, ?, ?, ?)", *row)
        return self.get(kind, *key)

    def take(self, kind: str, key: str, seconds: float) -> Any:
        """A value that serves once, and only while it is young."""
        self._run("DELETE FROM entries WHERE kind = ? AND written < ?", kind, time.time() - seconds)
        rows = self._run("DELETE FROM entries WHERE kind = ? AND key = ? RETURNING value", kind, json.dumps([key]))
        return json.loads(rows[0][0]) if rows else None

    def _run(self, statement: str, *values: Any) -> list[Any]:
        try:
            with self._lock:
                return self._connection.execute(statement, values).fetchall()
        except sqlite3.Error as error:
            raise GraderFault(f"{self._path}: {error}. Check the free space, or restore it from a backup.") from error
