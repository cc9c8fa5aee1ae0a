"""The sections that hold the emulated engine's estimates against real runs."""

import math
import os
import statistics
from dataclasses import replace
from typing import Any

from .bench import Bench
from .markdown import table
from .measure import BenchError, Figures, Job, Workload, tidewarp_job
from .workloads import built_in_cases, program_cases

ESTIMATED: tuple[int, ...] = (2, 4, 8, 16, 32, 64, 128)


def estimating(job: Job, workers: list[int]) -> Job:
    """From a sequential run's job. The estimated speed-ups go by their number of workers."""
    def read(printed: dict[str, Any]) -> Figures:
        scaling = printed["scaling"]
        if scaling["withheld"]:
            raise ValueError("the machine is busy, so the estimates were withheld")
        figures: Figures = {"error": scaling.get("two_thread_error", math.nan)}
        for point in scaling["estimates"]:
            figures[f"estimate {point['workers']}"] = point["estimated_speedup"]
            figures[f"bound {point['workers']}"] = point["speedup_bound"]
        return job.read(printed) | figures

    return replace(job, command=[*job.command, "--estimate", ",".join(map(str, workers))], read=read)


def thread_counts(cores: int) -> list[int]:
    return sorted({cores, *(2**power for power in range(1, cores.bit_length()))} - {1})


def curve(bench: Bench, label: str, workload: Workload, cores: int) -> str:
    real = thread_counts(cores)
    seconds = dict(zip([1, *real], bench.seconds(
        bench.ours(workload, 1), *(bench.ours(workload, threads, "--pin") for threads in real))))
    workers = sorted({*real, *ESTIMATED})
    try:
        figures = bench.run(estimating(bench.ours(workload, 1, "--pin"), workers)).figures
    except BenchError as error:
        if "withheld" not in str(error):
            raise
        figures = {}

    def estimated(name: str) -> str:
        return f"{figures[name]:.1f}" if figures else "withheld"

    return table([f"{label}: {seconds[1]:.2f} s sequentially", *map(str, workers)], [
        ["measured", *(f"{seconds[1] / seconds[n]:.1f}" if n in real else "" for n in workers)],
        ["emulated estimate", *(estimated(f"estimate {n}") for n in workers)],
        ["bound", *(estimated(f"bound {n}") for n in workers)]])


def scaling(bench: Bench) -> str:
    """This machine's speed-up curve, beside the estimate of it"""
    cores = len(os.sched_getaffinity(0))
    # So that a run on all the cores still takes some hundredths of a second.
    longer = replace(bench, scale=bench.scale * max(1, cores / 32))
    cases = (("CHCS", longer.chcs()), ("Tugboat, 256 harbours", longer.tugboat(256)),
             ("PHOLD, 131,072 LPs", replace(longer.phold(131_072), end=100 * longer.scale)))
    return "\n\n".join([
        "Speed-up over the sequential engine, by the number of pinned threads. The estimate is "
        "calibrated on two threads, whatever the machine has.",
        *(curve(bench, label, workload, cores) for label, workload in cases)])


def estimates(bench: Bench) -> str:
    """The error of the estimate for two threads"""
    jobs = [(label, bench.ours(workload, 1)) for label, workload in (
        *built_in_cases(bench), ("PHOLD, 1,024 LPs", bench.phold(1024)),
        ("`queue-lines`", bench.queue_lines("devs")))]
    for label, name, files in program_cases(bench):
        settings = {"scale": str(bench.scale)} | {"netlist": file for file in files}
        jobs.append((label, tidewarp_job(str(bench.programs / f"workload_{name}"),
                                         Workload(name, settings), 1)))
    rows: list[list[str]] = []
    for label, job in jobs:
        errors = [bench.run(estimating(job, [2])).figures["error"] for _ in range(bench.repetitions)]
        rows.append([label, *(f"{error:+.0%}" for error in (statistics.median(errors), min(errors), max(errors)))])
    return ("The estimated time over that of real runs which did not calibrate it, less one.\n\n"
            + table(["model", "median", "least", "greatest"], rows))
