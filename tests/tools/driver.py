"""What the tests of the `tidewarp` program share. TIDEWARP names the program."""

import csv
import json
import os
import pty
import subprocess
import tempfile
import time
import unittest
from pathlib import Path
from typing import Any, Callable

PROGRAM = os.path.abspath(os.environ["TIDEWARP"])
PATIENCE = 120

Row = dict[str, str]

# One customer every 10 minutes, served for SERVICE. A negative time is a run error.
SHOP = """\
SERVICE EQU 4
        GENERATE 10
        SEIZE CLERK
        ADVANCE SERVICE
        RELEASE CLERK
        TERMINATE 1
        START 5
"""

SCHEDULE_WORDS = (
    "seconds bytes roll processed coasted anti efficiency gvt in_use moved history bets".split()
)


def repeatable(rows: list[Row]) -> list[list[tuple[str, str]]]:
    """A sweep's rows in a fixed order, without the columns that depend on timing."""
    return sorted(
        sorted(cell for cell in row.items() if not any(word in cell[0] for word in SCHEDULE_WORDS))
        for row in rows
    )


def outcome(run: Any) -> Any:
    """What no engine, snapshot or rank may change."""
    return run["digest"], run["results"], run["kernel"]["committed_events"], run["time"]


class ProgramTest(unittest.TestCase):
    """Each test has an empty folder, in which the program runs."""

    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.program = PROGRAM

    def call(self, line: str, *more: str, status: int = 0, **how: Any) -> Any:
        """Runs the program with the words of `line`, and checks its exit status."""
        how = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **how}
        done = subprocess.run(
            [self.program, *line.split(), *more],
            cwd=self.folder, timeout=PATIENCE, text=True, **how
        )
        self.assertEqual(done.returncode, status, f"{line}: {done.stderr}")
        return done

    def json(self, line: str, *more: str, status: int = 0) -> Any:
        return json.loads(self.call(line, *more, "--json", status=status).stdout)

    def refused(self, line: str, words: str) -> None:
        with self.subTest(line):
            done = self.call(line, status=2)
            self.assertEqual(done.stdout, "")
            self.assertIn(words, done.stderr)
            self.assertEqual(done.stderr.count("\n"), 1)

    def start(self, line: str, **how: Any) -> "subprocess.Popen[str]":
        process = subprocess.Popen(
            [self.program, *line.split()], cwd=self.folder, stdout=subprocess.PIPE, text=True, **how
        )
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
        return process

    def on_terminal(self, line: str) -> str:
        """What the program writes to standard error when that is a terminal."""
        ours, theirs = pty.openpty()
        with open(ours, "rb", buffering=0) as screen, open(theirs, "wb") as terminal:
            self.call(line, stderr=terminal)
            terminal.write(b"$")
            terminal.flush()
            shown = b""
            while not shown.endswith(b"$"):
                shown += screen.read(4096)
        return shown[:-1].decode()

    def wait_until(self, holds: Callable[[], bool]) -> None:
        deadline = time.monotonic() + PATIENCE
        while not holds():
            self.assertLess(time.monotonic(), deadline, "waited in vain")
            time.sleep(0.002)

    def write(self, name: str, text: str) -> None:
        (self.folder / name).write_text(text, encoding="utf-8")

    def read(self, name: str) -> str:
        path = self.folder / name
        return path.read_text(encoding="utf-8") if path.exists() else ""

    def rows(self, name: str) -> list[Row]:
        return list(csv.DictReader(self.read(name).splitlines(keepends=True), strict=True))
