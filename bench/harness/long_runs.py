"""Snapshots, and one model over ranks of MPI."""

import os
import shlex
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from .bench import PHOLD_ENDS, Bench
from .markdown import table
from .measure import Job, Run, Workload, interleave
from .peers import peer_jobs

# Prints the peak of the largest rank.
LARGEST: str = """
import json, resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024
print(json.dumps({"seconds": 1, "count": 1, "peak_memory_bytes": peak}))
"""


def snapshots(bench: Bench) -> str:
    """Saving and loading PHOLD"""
    def timed(job: Job) -> Run:
        begun = time.monotonic()
        run = bench.run(job)
        wall = time.monotonic() - begun
        rest = wall - run.figures["setup_seconds"] - run.figures["run_seconds"]
        return replace(run, figures=run.figures | {"wall": wall, "rest": rest})

    rows: list[list[str]] = []
    for lps in (round(millions * 1e6 * min(bench.scale, 1)) for millions in (1, 10)):
        with tempfile.TemporaryDirectory(dir=bench.programs) as folder:
            path = str(Path(folder) / "phold.snap")
            workload = Workload("phold", {"lps": lps}, 0.5)
            jobs = {"plain": bench.ours(workload, 1), "save": bench.ours(workload, 1, "--save", path),
                    "load": bench.ours(replace(workload, end=0.501), 1, "--resume", path)}
            plain, save, load = interleave(jobs, bench.repetitions, timed).values()
            size = os.path.getsize(path)
        rows.append([f"{lps:,}", f"{size / 1e6:.0f}", f"{save['rest'] - plain['rest']:.2f}",
                     f"{load['wall']:.2f}",
                     *(f"{run['peak_memory_bytes'] / plain['peak_memory_bytes']:.2f}"
                       for run in (save, load))])
    return ("Saving is what `--save` adds to a command outside its set-up and its run, with the sync. Loading is a whole "
            "command with `--resume`, which also builds the model. Memory is the peak over that of "
            "the command with neither.\n\n"
            + table(["LPs", "MB", "seconds to save", "to load", "memory to save", "to load"], rows))


def on_ranks(job: Job, count: int) -> Job:
    launcher = shlex.split(os.environ.get("MPIRUN", "mpirun --oversubscribe"))
    return replace(job, command=[*launcher, "-n", str(count), *job.command, "--distribute"])


def ranks(bench: Bench) -> str:
    """PHOLD on two ranks of one thread"""
    rows: list[list[str]] = []
    peers = sorted({peer.peer for peer in bench.peers if peer.on_ranks})
    for lps, events in PHOLD_ENDS:
        workload = bench.phold(lps, events)
        theirs = peer_jobs([peer for peer in bench.peers if peer.on_ranks], workload, 2)
        rates = {name: figures["rate"] for name, figures in bench.compare(
            theirs | {"ranks": on_ranks(bench.ours(workload, 1), 2),
                      "threads": bench.ours(workload, 2)}).items()}
        rows.append([f"{lps:,} x {events}",
                     *(f"{rates[name] / 1e6:.2f}" if name in rates else ""
                       for name in [*peers, "ranks", "threads"]),
                     *(f"{rates['ranks'] / rates[name]:.2f}" if name in rates else ""
                       for name in [*peers, "threads"])])

    large = bench.ours(Workload("phold", {"lps": round(4e6 * min(bench.scale, 1))}, 2), 1)
    alone, each = (bench.run(Job(["python3", "-c", LARGEST, *job.command])).figures["peak_memory_bytes"]
                   for job in (large, on_ranks(large, 4)))
    return ("Millions of committed events a second.\n\n"
            + table(["LPs x events", *peers, "two ranks", "two threads",
                     *(f"over {name}" for name in [*peers, "two threads"])], rows)
            + f"\n\nWith {4 * min(bench.scale, 1):g} million LPs the largest of four ranks takes "
              f"{each / 1e6:.0f} MB, which is {each / alone:.0%} of one sequential process's "
              f"{alone / 1e6:.0f} MB.")
