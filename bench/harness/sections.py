"""What is measured. Each section runs its comparisons and returns Markdown."""

import math
import statistics
import subprocess
import sys
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

from .bench import OURS, PHOLD_ENDS, Bench, Medians
from .cores import on_two_cores
from .estimates import estimates, scaling
from .long_runs import ranks, snapshots
from .many_cores import host, mail, stalls
from .markdown import table
from .measure import BenchError, Job, Workload, interleave
from .workloads import workloads

ENGINES: dict[int, str] = {1: "sequential", 2: "two threads"}


def lead(medians: Medians) -> float | None:
    """Our rate over the fastest peer's, if there is a peer."""
    rates = [figures["rate"] for name, figures in medians.items() if name != OURS]
    return medians[OURS]["rate"] / max(rates) if rates else None


def peer_table(key: str, rows: Mapping[str, Medians], with_mean: bool = False) -> str:
    """Rates in millions a second, by the label of their row."""
    names = sorted({name for medians in rows.values() for name in medians} - {OURS}) + [OURS]
    leads = {label: ratio for label, medians in rows.items() if (ratio := lead(medians))}
    lines = [[label,
              *(f"{medians[name]['rate'] / 1e6:.2f}" if name in medians else "" for name in names),
              f"{leads[label]:.2f}" if label in leads else "no peer"]
             for label, medians in rows.items()]
    if with_mean and len(leads) == len(rows):
        lines.append(["geometric mean", *[""] * len(names),
                      f"{statistics.geometric_mean(leads.values()):.2f}"])
    return table([key, *names, "ratio"], lines)


def phold(bench: Bench) -> str:
    """PHOLD against the peers"""
    parts = ["Millions of committed events a second. The ratio is to the fastest peer."]
    for threads in (2, 1):
        rows = {f"{lps:,} x {events}":
                bench.compare(bench.with_peers(bench.phold(lps, events), threads))
                for lps, events in PHOLD_ENDS}
        parts.append(peer_table(f"LPs x events, {ENGINES[threads]}", rows, with_mean=threads == 2))
    return "\n\n".join(parts)


def speedup(bench: Bench) -> str:
    """Two threads against the sequential engine, on costly events"""
    rows: list[list[str]] = []
    for lps in (1024, 131_072):
        workload = Workload("phold", {"lps": lps, "work_ns": 2000}, 400_000 / lps * bench.scale)
        one, two = bench.seconds(bench.ours(workload, 1), bench.ours(workload, 2))
        rows.append([f"PHOLD, {lps:,} LPs, `work_ns=2000`", f"{one:.3f}", f"{two:.3f}",
                     f"{one / two:.2f}"])
    return table(["seconds", *ENGINES.values(), "ratio"], rows)


def oversubscription(bench: Bench) -> str:
    """Sixteen threads on two cores"""
    rows: list[list[str]] = []
    for label, workload in (("PHOLD, 1,024 LPs", bench.phold(1024)),
                            ("PHOLD, 131,072 LPs", bench.phold(131_072)), ("CHCS", bench.chcs())):
        two, many = bench.seconds(*(on_two_cores(bench.ours(workload, threads))
                                    for threads in (2, 16)))
        rows.append([label, f"{two:.3f}", f"{many:.3f}", f"{many / two:.2f}"])
    return table(["seconds", "2 threads", "16 threads", "ratio"], rows)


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
        rows.append([f"MB with 131,072 LPs, {engine}", peers, f"{ours:.1f}"])
        rows.append([f"growth with ten times the LPs (to {large:.0f} MB), {engine}", "",
                     f"{large / ours:.2f}"])
    return table(["PHOLD, one event each, one run", "peers", OURS], rows)


def devs(bench: Bench) -> str:
    """DEVS against the peers"""
    stones: dict[str, Medians] = {}
    for kind, full_size in (("HI", 200), ("HO", 200), ("HOmod", 20)):
        workload = bench.devstone(kind, full_size)
        size = workload.parameters["width"]
        stones[f"{kind} {size} x {size}"] = bench.compare(bench.with_peers(workload, 1))

    # The peers are sequential, so both of our engines are held against the same runs of theirs.
    lines = bench.queue_lines("devs")
    medians = bench.compare(bench.with_peers(lines, 1) | {"": bench.ours(lines, 2)})
    parallel = medians.pop("")
    return "\n\n".join([
        "Millions of internal transitions (DEVStone) or of jobs (`queue-lines`) a second. "
        "The peers run sequentially.",
        peer_table("DEVStone, sequential", stones),
        peer_table("`queue-lines`", {ENGINES[1]: medians, ENGINES[2]: medians | {OURS: parallel}})])


def styles(bench: Bench) -> str:
    """The styles of `queue-lines` against the hierarchical simulator"""
    names = ("functions", "objects", "devs", "hierarchical")
    times = bench.seconds(*(bench.ours(bench.queue_lines(style), 1) for style in names))
    return table(["style, sequential", "seconds", "ratio"],
                 [[f"`{style}`", f"{seconds:.3f}", f"{times[-1] / seconds:.2f}"]
                  for style, seconds in zip(names, times)])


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
    options = ("--engine", "emulated", "--optimism", "plain")
    medians = bench.compare({str(count): bench.ours(workload, count, *options) for count in counts})
    rows: list[list[str]] = []
    # Work of each worker that grows with the workers would make these exponents 1 and 2.
    for label, divisor, unit in (("ns for a processed event", "processed_events", 1e9),
                                 ("µs for a GVT round", "gvt_rounds", 1e6)):
        costs = {int(count): figures["seconds"] / figures[divisor] * unit
                 for count, figures in medians.items()}
        rows.append([label, *(f"{cost:.0f}" for cost in costs.values()),
                     f"{growth_exponent(costs):.2f}"])
    return ("Real time of the emulated engine under plain Time Warp, on PHOLD with 16,384 LPs, "
            "fitted to c x workers^k. A round's time includes the events in it.\n\n"
            + table(["workers", *map(str, counts), "k"], rows))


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
    for section in (workloads, phold, speedup, oversubscription, memory, devs, styles, diagnose,
                    jemalloc, workers, mail, stalls, host, estimates, scaling, snapshots, ranks,
                    queues)}
