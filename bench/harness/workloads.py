"""The section that says what a second core gives on ordinary models."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from .bench import Bench
from .cores import beside_busy_core, on_two_cores
from .markdown import table
from .measure import BenchError, Figures, Job, Workload, plain_figures, tidewarp_job

EXACT: tuple[str, ...] = ("results", "digest")

# Makes a row's job from a folder of programs and a number of threads.
MakeJob = Callable[[Path, int], Job]


def program(name: str, scale: float, *arguments: str) -> MakeJob:
    """One of bench/workloads, whose `seconds` include the set-up."""
    def read(printed: dict[str, Any]) -> Figures:
        return plain_figures(printed) | {"count": printed["events"]}

    return lambda programs, threads: Job(
        [str(programs / f"workload_{name}"), str(threads), "auto", str(scale), *arguments],
        read, EXACT)


def built_in(workload: Workload) -> MakeJob:
    def make(programs: Path, threads: int) -> Job:
        job = tidewarp_job(str(programs / "tidewarp"), workload, threads)

        def read(printed: dict[str, Any]) -> Figures:
            figures = job.read(printed)
            return figures | {"seconds": figures["setup_seconds"] + figures["run_seconds"]}

        return replace(job, read=read, exact=EXACT)

    return make


def program_cases(bench: Bench) -> list[tuple[str, str, list[str]]]:
    """Each one's label, its name in bench/workloads, and its netlist if it has one."""
    circuits = [(f"circuit, {path.stem}", "circuit", [str(path)]) for path in bench.netlists]
    none: list[str] = []
    return [*(circuits or [("circuit, 16 x 16 multiplier", "circuit", none)]),
            *((name, name, none) for name in ("network", "epidemic", "pcs", "graph", "life"))]


def built_in_cases(bench: Bench) -> list[tuple[str, Workload]]:
    scale, chcs = bench.scale, bench.chcs()
    return [(f"CHCS, {chcs.parameters['patients']:,} patients", chcs),
            ("Tugboat, 256 harbours", bench.tugboat(256)),
            ("PHOLD, 131,072 LPs", bench.phold(131_072)),
            ("`cqn`", Workload("cqn", end=5000 * scale)),
            ("Tugboat, one harbour", bench.tugboat(1)),
            ("`single-server`", Workload("single-server", end=1_500_000 * scale)),
            ("DEVStone HI", bench.devstone("HI", 200))]


def cases(bench: Bench) -> list[tuple[str, MakeJob]]:
    return [*((label, program(name, bench.scale, *files))
              for label, name, files in program_cases(bench)),
            *((label, built_in(workload)) for label, workload in built_in_cases(bench))]


def cells(bench: Bench, make: MakeJob) -> list[str]:
    one, two = make(bench.programs, 1), make(bench.programs, 2)
    reference = make(bench.baseline.programs, 1) if bench.baseline else one
    jobs = {"baseline": on_two_cores(reference)} if bench.baseline else {}
    medians = bench.compare(jobs | {"sequential": on_two_cores(one),
                                    "two threads": on_two_cores(two),
                                    "reference, busy": beside_busy_core(reference),
                                    "two threads, busy": beside_busy_core(two)})

    def ratio(figure: str, above: str, below: str) -> str:
        return f"{medians[above][figure] / medians[below][figure]:.2f}"

    base = "baseline" if bench.baseline else "sequential"
    return [f"{medians[base]['seconds']:.3f}",
            ratio("seconds", base, "sequential"),
            ratio("seconds", base, "two threads"),
            ratio("seconds", "reference, busy", "two threads, busy"),
            ratio("peak_memory_bytes", "two threads", "sequential")]


def workloads(bench: Bench) -> str:
    """Two threads on ordinary models"""
    rows: list[list[str]] = []
    for label, make in cases(bench):
        try:
            rows.append([label, *cells(bench, make)])
        except BenchError as error:
            raise BenchError(f"{label}: {error}") from error
    reference = (f"the sequential engine of {bench.baseline.name}" if bench.baseline
                 else "today's sequential engine")
    return (f"Speed over the reference, {reference}, with default options and set-up included. "
            "Beside a busy core, the reference runs beside it too. Memory is the peak of two "
            "threads over that of today's sequential run.\n\n"
            + table(["workload", "reference, seconds", "sequential", "two threads",
                     "beside a busy core", "memory"], rows))
