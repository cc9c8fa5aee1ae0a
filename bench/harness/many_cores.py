"""The sections on what a machine with many cores needs of the kernel."""

from dataclasses import replace
from typing import Any

from .bench import Bench
from .markdown import table
from .measure import Figures, Job, Workload, plain_figures

EMULATED: tuple[str, ...] = ("--engine", "emulated")


def mail(bench: Bench) -> str:
    """What a message between workers takes"""
    def counts(workers: int, optimism: str, end: float) -> Figures:
        job = bench.ours(Workload("phold", {"lps": 16_384}, end * bench.scale), workers, *EMULATED,
                         "--optimism", optimism, "--diagnose", "--estimate", "none")

        def read(printed: dict[str, Any]) -> Figures:
            diagnosis = printed["diagnosis"]
            return (job.read(printed) | plain_figures(diagnosis["mail"])
                    | {"messages": sum(map(sum, diagnosis["traffic"]))})

        return bench.run(replace(job, read=read)).figures

    rows: list[list[str]] = []
    for optimism in ("plain", "auto"):
        for workers in (2, 32, 128):
            half, whole = counts(workers, optimism, 100), counts(workers, optimism, 200)
            messages = max(whole["messages"], 1)
            rows.append([f"{workers}, `{optimism}`", f"{whole['atomic_updates'] / messages:.3f}",
                         f"{whole['notices'] / messages:.3f}",
                         f"{whole['allocations'] - half['allocations']:,.0f}"])
    return ("Counted on the emulated engine, on PHOLD with 16,384 LPs.\n\n"
            + table(["workers", "atomic updates for a message", "plain stores for a message",
                     "batches made in the second half"], rows))


def stalls(bench: Bench) -> str:
    """Workers that the system stalls"""
    rows: list[list[str]] = []
    for label, workload in (("Tugboat, 256 harbours", bench.tugboat(256)), ("CHCS", bench.chcs()),
                            ("PHOLD, 16,384 LPs", Workload("phold", {"lps": 16_384}, 200 * bench.scale))):
        def seconds(stall_ns: float, *options: str) -> float:
            job = bench.ours(workload, 16, *EMULATED, "--emulation",
                             f"event_ns=300,stall_ns={stall_ns},stall_gap_ns=38e6", *options)
            return bench.run(job).figures["estimated_seconds"]

        rows.append([label, *(f"{seconds(2e6, *options) / seconds(0, *options):.2f}" for options in (
            ("--optimism", "plain", "--max-memory", "8M"), ("--optimism", "plain"), ()))])
    return ("Emulated: 16 workers, each of which loses its core for 2 ms in every 40. The time over "
            "that with no stalls; 1.05 is the least.\n\n"
            + table(["model", "`plain`, budget of 8 MB", "`plain`", "`auto`"], rows))


def host(bench: Bench) -> str:
    """The calling thread's costs"""
    runs = ((1, "auto"), (2, "auto"), (2, "plain"), (32, "plain"), (128, "auto"), (128, "plain"))
    rows: list[list[str]] = []
    for label, part, unit in (("ns to add and start one of a million LPs", "start", 1e9),
                              ("µs for a `run_until` of four events", "step", 1e6),
                              ("ns to merge a record and call its sink", "output", 1e9)):
        # Only plain Time Warp is sure to merge, and the sequential engine never does.
        jobs = {f"{threads} {optimism}":
                Job([str(bench.programs / "host_costs"), part, str(threads), optimism, str(bench.scale)])
                for threads, optimism in runs if part != "output" or optimism == "plain"}
        costs = {name: unit / figures["rate"] for name, figures in bench.compare(jobs).items()}
        rows.append([label, *(f"{costs[name]:.3g}" if name in costs else ""
                              for name in (f"{threads} {optimism}" for threads, optimism in runs))])
    return table(["threads", "sequential", *(f"{threads}, `{optimism}`" for threads, optimism in runs[1:])], rows)
