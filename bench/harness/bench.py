"""What the sections share: the programs, the settings and the sizes of the built-in models."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from .measure import Figures, Job, Run, Workload, interleave, tidewarp_job
from .peers import PeerCommand, peer_jobs

OURS: str = "Tidewarp"
# (LPs, events of each): an end time that takes Tidewarp some tenths of a second. It is several mean
# delays, because a peer may discard the events past it, and so run on a much smaller pending set.
PHOLD_ENDS: dict[tuple[int, int], float] = {
    (1024, 1): 5000, (1024, 16): 300, (131_072, 1): 20, (131_072, 16): 4}

Medians = dict[str, Figures]


@dataclass(frozen=True)
class Baseline:
    """Another revision, and the folder of the programs that were built from it."""

    name: str
    programs: Path


@dataclass
class Bench:
    programs: Path
    peers: list[PeerCommand]
    repetitions: int
    scale: float
    run: Callable[[Job], Run]
    baseline: Baseline | None = None
    netlists: Sequence[Path] = ()

    def ours(self, workload: Workload, threads: int, *options: str) -> Job:
        return tidewarp_job(str(self.programs / "tidewarp"), workload, threads, *options)

    def with_peers(self, workload: Workload, threads: int) -> dict[str, Job]:
        return peer_jobs(self.peers, workload, threads) | {OURS: self.ours(workload, threads)}

    def compare(self, jobs: Mapping[str, Job]) -> Medians:
        return interleave(jobs, self.repetitions, self.run)

    def seconds(self, *jobs: Job) -> list[float]:
        medians = self.compare({str(position): job for position, job in enumerate(jobs)})
        return [figures["seconds"] for figures in medians.values()]

    def phold(self, lps: int, events: int = 1) -> Workload:
        return Workload("phold", {"lps": lps, "events": events},
                        PHOLD_ENDS[lps, events] * self.scale)

    def chcs(self) -> Workload:
        return Workload("chcs", {"patients": math.ceil(10_000 * self.scale)})

    def tugboat(self, harbours: int) -> Workload:
        return Workload("tugboat", {"harbours": harbours, "ships": math.ceil(500_000 * self.scale)})

    def queue_lines(self, style: str) -> Workload:
        return Workload("queue-lines", {"lines": 500, "style": style}, 2000 * self.scale, "jobs")

    def devstone(self, kind: str, full_size: int) -> Workload:
        size = math.ceil(full_size * min(self.scale, 1))
        return Workload("devstone", {"type": kind, "width": size, "depth": size},
                        count="internal_transitions")
