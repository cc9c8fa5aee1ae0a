"""The file that gives the commands of other simulators. docs/benchmarks.md has its format."""

import json
import re
from dataclasses import dataclass, field
from pathlib import Path

from .measure import BenchError, Job, Workload

PEER_MODELS: tuple[str, ...] = ("phold", "devstone", "queue-lines")
SETTING: re.Pattern[str] = re.compile(r"\{(\w+)\}")


@dataclass(frozen=True)
class PeerCommand:
    peer: str
    model: str
    threads: int
    command: list[str]
    when: dict[str, int | str] = field(default_factory=dict)
    # Its "threads" are processes of MPI.
    on_ranks: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.peer, str) or not self.peer:
            raise ValueError('"peer" must be a name')
        if self.model not in PEER_MODELS:
            raise ValueError(f'"model" must be one of {", ".join(PEER_MODELS)}')
        if self.threads not in (1, 2):
            raise ValueError('"threads" must be 1 or 2')
        if not (isinstance(self.command, list) and self.command
                and all(isinstance(word, str) for word in self.command)):
            raise ValueError('"command" must be a list of strings')
        if not isinstance(self.when, dict):
            raise ValueError('"when" must be an object')

    def job(self, workload: Workload) -> Job | None:
        """The command for this workload, if `when` fits it."""
        values: dict[str, object] = dict(workload.parameters)
        if workload.end is not None:
            values["end"] = workload.end

        def value(name: str) -> object:
            if name not in values:
                raise BenchError(f"peer {self.peer}: {self.model} has no setting '{name}'; "
                                 f"it has {', '.join(values)}")
            return values[name]

        if any(value(name) != wanted for name, wanted in self.when.items()):
            return None
        return Job([SETTING.sub(lambda match: str(value(match[1])), word) for word in self.command])


def load_peers(path: Path) -> list[PeerCommand]:
    try:
        entries = json.loads(path.read_text(encoding="utf-8"))
    except (OSError, ValueError) as error:
        raise BenchError(f"{path}: {error}") from error
    if not isinstance(entries, list):
        raise BenchError(f"{path}: expected a JSON list of commands")
    commands: list[PeerCommand] = []
    for number, entry in enumerate(entries, start=1):
        try:
            commands.append(PeerCommand(**entry))
        except TypeError as error:
            raise BenchError(f"{path}: entry {number}: expected an object with peer, model, "
                             "threads, command and, if you like, when and on_ranks") from error
        except ValueError as error:
            raise BenchError(f"{path}: entry {number}: {error}") from error
    return commands


def peer_jobs(commands: list[PeerCommand], workload: Workload, threads: int) -> dict[str, Job]:
    """Each peer's first command that fits."""
    jobs: dict[str, Job] = {}
    for command in commands:
        if (command.model, command.threads) == (workload.model, threads):
            if job := command.job(workload):
                jobs.setdefault(command.peer, job)
    return jobs
