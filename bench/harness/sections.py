"""What is measured. Each section runs its comparisons and returns Markdown."""

import math
import os
import statistics
import subprocess
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from .markdown import Targets, table
from .measure import BenchError, Figures, Job, Workload, interleave, tidewarp_job
from .peers import PeerCommand, peer_jobs

OURS: str = "Tidewarp"
JUDGED: list[str] = ["ratio", "target", "verdict"]
ENGINES: dict[int, str] = {1: "sequential", 2: "two threads"}
# (LPs, events of each): an end time that takes Tidewarp some tenths of a second. It is several mean
# delays, because a peer may discard the events past it, and so run on a much smaller pending set.
PHOLD_ENDS: dict[tuple[int, int], float] = {
    (1024, 1): 5000, (1024, 16): 300, (131_072, 1): 20, (131_072, 16): 4}

Medians = dict[str, Figures]


@dataclass
class Bench:
    programs: Path
    peers: list[PeerCommand]
    repetitions: int
    scale: float
    run: Callable[[Job], Figures]
    targets: Targets = field(default_factory=Targets)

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


def lead(medians: Medians) -> float | None:
    """Our rate over the fastest peer's, if there is a peer."""
    rates = [figures["rate"] for name, figures in medians.items() if name != OURS]
    return medians[OURS]["rate"] / max(rates) if rates else None


def peer_table(bench: Bench, key: str, rows: list[tuple[str, Medians, float]],
               mean_target: float | None = None) -> str:
    """Rates in millions a second. A row is its label, its medians and its target."""
    names = sorted({name for _, medians, _ in rows for name in medians} - {OURS}) + [OURS]
    lines = [[label,
              *(f"{medians[name]['rate'] / 1e6:.2f}" if name in medians else "" for name in names),
              *bench.targets.at_least(lead(medians), target)]
             for label, medians, target in rows]
    if mean_target is not None:
        leads = [ratio for _, medians, _ in rows if (ratio := lead(medians)) is not None]
        mean = statistics.geometric_mean(leads) if len(leads) == len(rows) else None
        lines.append(["geometric mean", *[""] * len(names),
                      *bench.targets.at_least(mean, mean_target)])
    return table([key, *names, *JUDGED], lines)


def phold(bench: Bench) -> str:
    """PHOLD against the peers"""
    parts = ["Millions of committed events a second. The ratio is to the faster peer."]
    for threads, mean_target in ((2, 3.0), (1, None)):
        rows = [(f"{lps:,} x {events}",
                 bench.compare(bench.with_peers(bench.phold(lps, events), threads)), 2.0)
                for lps, events in PHOLD_ENDS]
        parts.append(peer_table(bench, f"LPs x events, {ENGINES[threads]}", rows, mean_target))
    return "\n\n".join(parts)


def speedup(bench: Bench) -> str:
    """Two threads against the sequential engine"""
    def working(lps: int) -> Workload:
        return Workload("phold", {"lps": lps, "work_ns": 2000}, 400_000 / lps * bench.scale)

    rows: list[list[str]] = []
    for label, workload, target in (
            ("PHOLD, 131,072 LPs", bench.phold(131_072), 1.4),
            ("PHOLD, 1,024 LPs, `work_ns=2000`", working(1024), 1.8),
            ("PHOLD, 131,072 LPs, `work_ns=2000`", working(131_072), 1.8),
            (f"CHCS, {bench.chcs().parameters['patients']:,} patients", bench.chcs(), 1.3),
            ("Tugboat, 256 harbours", bench.tugboat(256), 1.3),
            ("Tugboat, one harbour: no parallelism", bench.tugboat(1), 0.5)):
        one, two = bench.seconds(bench.ours(workload, 1), bench.ours(workload, 2))
        rows.append([label, f"{one:.3f}", f"{two:.3f}", *bench.targets.at_least(one / two, target)])
    return table(["seconds", *ENGINES.values(), *JUDGED], rows)


def oversubscription(bench: Bench) -> str:
    """Sixteen threads on two cores"""
    two_cores = ["taskset", "-c", ",".join(map(str, sorted(os.sched_getaffinity(0))[:2]))]
    rows: list[list[str]] = []
    for label, workload in (("PHOLD, 1,024 LPs", bench.phold(1024)),
                            ("PHOLD, 131,072 LPs", bench.phold(131_072)), ("CHCS", bench.chcs())):
        jobs = [bench.ours(workload, threads) for threads in (2, 16)]
        two, many = bench.seconds(*(replace(job, command=two_cores + job.command) for job in jobs))
        rows.append([label, f"{two:.3f}", f"{many:.3f}", *bench.targets.at_most(many / two, 3)])
    return table(["seconds", "2 threads", "16 threads", *JUDGED], rows)


def memory(bench: Bench) -> str:
    """Peak memory"""
    def megabytes(jobs: Mapping[str, Job]) -> dict[str, float]:
        return {name: figures["peak_memory_bytes"] / 1e6
                for name, figures in interleave(jobs, 1, bench.run).items()
                if "peak_memory_bytes" in figures}

    usual = replace(bench.phold(131_072), end=10 * bench.scale)
    tenfold = Workload("phold", {"lps": 1_310_720, "events": 1}, 4 * bench.scale)
    rows: list[list[str]] = []
    for threads, engine in ENGINES.items():
        peaks = megabytes(bench.with_peers(usual, threads))
        ours = peaks.pop(OURS)
        peers = ", ".join(f"{name} {peak:.0f}" for name, peak in peaks.items())
        large = megabytes({OURS: bench.ours(tenfold, threads)})[OURS]
        rows.append([f"MB with 131,072 LPs, {engine}", peers, *bench.targets.at_most(ours, 64)])
        rows.append([f"growth with ten times the LPs (to {large:.0f} MB), {engine}", "",
                     *bench.targets.at_most(large / ours, 10)])
    return table(["PHOLD, one event each, one run", "peers", OURS, "target", "verdict"], rows)


def devs(bench: Bench) -> str:
    """DEVS against the peers"""
    stones: list[tuple[str, Medians, float]] = []
    for kind, full_size in (("HI", 200), ("HO", 200), ("HOmod", 20)):
        size = math.ceil(full_size * min(bench.scale, 1))
        workload = Workload("devstone", {"type": kind, "width": size, "depth": size},
                            count="internal_transitions")
        stones.append((f"{kind} {size} x {size}", bench.compare(bench.with_peers(workload, 1)), 1.5))

    # The peers are sequential, so both of our engines are held against the same runs of theirs.
    lines = bench.queue_lines("devs")
    medians = bench.compare(bench.with_peers(lines, 1) | {"": bench.ours(lines, 2)})
    parallel = medians.pop("")
    return "\n\n".join([
        "Millions of internal transitions (DEVStone) or of jobs (`queue-lines`) a second. "
        "The peers run sequentially.",
        peer_table(bench, "DEVStone, sequential", stones),
        peer_table(bench, "`queue-lines`", [(ENGINES[1], medians, 1.0),
                                            (ENGINES[2], medians | {OURS: parallel}, 1.5)])])


def styles(bench: Bench) -> str:
    """The styles of `queue-lines` against the hierarchical simulator"""
    targets = {"functions": 7.0, "objects": 4.3, "devs": 2.1}
    base, *times = bench.seconds(*(bench.ours(bench.queue_lines(style), 1)
                                   for style in ["hierarchical", *targets]))
    rows = [[f"`{style}`", f"{seconds:.3f}", *bench.targets.at_least(base / seconds, target)]
            for (style, target), seconds in zip(targets.items(), times)]
    return table(["style, sequential", "seconds", *JUDGED],
                 [*rows, ["`hierarchical`", f"{base:.3f}", "", "", ""]])


def diagnose(bench: Bench) -> str:
    """The cost of `--diagnose`"""
    rows: list[list[str]] = []
    for label, workload in (("PHOLD, 1,024 LPs", bench.phold(1024)), ("CHCS", bench.chcs())):
        for threads, engine in ENGINES.items():
            off, on = bench.seconds(bench.ours(workload, threads),
                                    bench.ours(workload, threads, "--diagnose"))
            rows.append([f"{label}, {engine}", f"{off:.3f}", f"{on:.3f}", f"{on / off:.2f}"])
    return table(["seconds", "without", "with", "ratio"], rows)


def jemalloc(bench: Bench) -> str:
    """jemalloc, on a model whose states and messages allocate"""
    rows: list[list[str]] = []
    for threads, engine in ENGINES.items():
        system, with_it = bench.seconds(*(
            Job([str(bench.programs / f"allocating_model_{allocator}"), str(threads),
                 str(1500 * bench.scale)]) for allocator in ("system", "jemalloc")))
        rows.append([engine, f"{system:.3f}", f"{with_it:.3f}", f"{system / with_it:.2f}"])
    return table(["seconds", "system allocator", "jemalloc", "ratio"], rows)


def growth_exponent(costs: Mapping[int, float]) -> float:
    """The k that best fits cost = c * workers^k."""
    return statistics.linear_regression([math.log(workers) for workers in costs],
                                        [math.log(cost) for cost in costs.values()]).slope


def workers(bench: Bench) -> str:
    """The kernel's own cost, up to 128 workers"""
    counts = (8, 16, 32, 64, 128)
    workload = Workload("phold", {"lps": 16_384}, 100 * bench.scale)
    medians = bench.compare({str(count): bench.ours(workload, count, "--engine", "emulated")
                             for count in counts})
    rows: list[list[str]] = []
    # Work of each worker that grows with the workers would make these exponents 1 and 2.
    for label, divisor, unit, target in (("ns for a processed event", "processed_events", 1e9, 0.5),
                                         ("µs for a GVT round", "gvt_rounds", 1e6, 1.5)):
        costs = {int(count): figures["seconds"] / figures[divisor] * unit
                 for count, figures in medians.items()}
        rows.append([label, *(f"{cost:.0f}" for cost in costs.values()),
                     *bench.targets.at_most(growth_exponent(costs), target)])
    return ("Real time of the emulated engine on PHOLD with 16,384 LPs, fitted to c x workers^k. A "
            "round's time includes the events in it.\n\n"
            + table(["workers", *map(str, counts), "k", "target", "verdict"], rows))


def queues(bench: Bench) -> str:
    """Pending sets"""
    script = Path(__file__).resolve().parents[1] / "queues" / "tables.py"
    sizes = ["--sizes", "10", "1000"] if bench.scale < 1 else []
    result = subprocess.run([sys.executable, script, bench.programs / "tidewarp_queue_bench",
                             "--repetitions", str(bench.repetitions), *sizes],
                            stdout=subprocess.PIPE, text=True, check=False)
    if result.returncode != 0:
        raise BenchError(f"{script} failed")
    return result.stdout.strip()


SECTIONS: dict[str, Callable[[Bench], str]] = {
    section.__name__: section
    for section in (phold, speedup, oversubscription, memory, devs, styles, diagnose, jemalloc,
                    workers, queues)}
