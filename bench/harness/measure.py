"""Runs competing commands in turn and takes medians."""

import json
import os
import shlex
import signal
import statistics
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

# Engines with different random streams do slightly different work up to one end time.
COUNT_TOLERANCE: float = 0.02

# Says that it has started, and ends by itself if the harness is killed.
SPIN: str = """
import os, sys
os.sched_setaffinity(0, {int(sys.argv[1])})
print(flush=True)
while os.getppid() == int(sys.argv[2]):
    sum(range(100_000))
"""

Figures = dict[str, float]


class BenchError(Exception):
    """A run failed, or an input is wrong."""


@dataclass(frozen=True)
class Workload:
    """A built-in model and its settings. `count` names the figure that measures its work."""

    model: str
    parameters: Mapping[str, int | str] = field(default_factory=dict)
    end: float | None = None
    count: str = "committed_events"


def plain_figures(printed: dict[str, Any]) -> Figures:
    return {name: value for name, value in printed.items() if isinstance(value, (int, float))}


@dataclass(frozen=True)
class Job:
    """A command, and how to get `seconds`, `count` and more from the JSON that it prints."""

    command: list[str]
    read: Callable[[dict[str, Any]], Figures] = plain_figures
    # The names in the JSON whose values must be the same in every run of a comparison.
    exact: tuple[str, ...] = ()
    # A core that another process keeps busy during the run.
    busy_core: int | None = None


@dataclass(frozen=True)
class Run:
    """What one run of a job measured, and the values of the job's `exact` names."""

    figures: Figures
    answer: Mapping[str, object] = field(default_factory=dict)


def tidewarp_job(program: str, workload: Workload, threads: int, *options: str) -> Job:
    command = [program, "run", workload.model, "--json", "--threads", str(threads), *options]
    if workload.end is not None:
        command += ["--end", str(workload.end)]
    for name, value in workload.parameters.items():
        command += ["--set", f"{name}={value}"]

    def read(printed: dict[str, Any]) -> Figures:
        figures = plain_figures(printed["results"] | printed["kernel"])
        return figures | {"seconds": figures["run_seconds"], "count": figures[workload.count]}

    return Job(command, read)


def last_json_object(output: str) -> dict[str, Any]:
    """The last JSON object that starts a line. Peers print other things round theirs."""
    starts = [i for i in range(len(output)) if output[i] == "{" and output[i - 1:i] in ("", "\n")]
    for start in reversed(starts):
        try:
            found: dict[str, Any] = json.JSONDecoder().raw_decode(output, start)[0]
            return found
        except ValueError:
            continue
    raise ValueError("it printed no JSON object")


def output_of(command: list[str], timeout: float) -> str:
    # A session of its own, so that a launcher such as mpirun is ended with all that it started.
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE, text=True, errors="replace",
                          start_new_session=True) as process:
        try:
            output, errors = process.communicate(timeout=timeout)
        except BaseException:
            os.killpg(process.pid, signal.SIGKILL)
            raise
    if process.returncode != 0:
        raise ValueError(f"exit status {process.returncode}: {errors.strip()[-1000:]}")
    return output


@contextmanager
def kept_busy(core: int | None) -> Iterator[None]:
    if core is None:
        yield
        return
    with subprocess.Popen([sys.executable, "-c", SPIN, str(core), str(os.getpid())],
                          stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        try:
            if not (process.stdout and process.stdout.readline()):
                raise ValueError(f"core {core} could not be kept busy")
            yield
        finally:
            process.kill()


def run_job(job: Job, timeout: float) -> Run:
    try:
        with kept_busy(job.busy_core):
            printed = last_json_object(output_of(job.command, timeout))
        figures = job.read(printed)
        answer = {name: printed[name] for name in job.exact}
        if not (figures["seconds"] > 0 and figures["count"] > 0):
            raise ValueError("its seconds and count must be above 0")
    except KeyError as error:
        raise BenchError(f"{shlex.join(job.command)}: it printed no number {error}") from error
    except subprocess.TimeoutExpired as error:
        raise BenchError(f"{shlex.join(job.command)}: no result in {timeout:g} s") from error
    except (OSError, ValueError) as error:
        raise BenchError(f"{shlex.join(job.command)}: {error}") from error
    return Run(figures | {"rate": figures["count"] / figures["seconds"]}, answer)


def check_answers(runs: Mapping[str, list[Run]]) -> None:
    first: dict[str, tuple[str, object]] = {}
    for name, each in runs.items():
        for run in each:
            for key, value in run.answer.items():
                other, expected = first.setdefault(key, (name, value))
                if value != expected:
                    raise BenchError(f"the runs differ in their {key}: '{other}' gave {expected} "
                                     f"and '{name}' gave {value}")


def interleave(jobs: Mapping[str, Job], repetitions: int,
               run: Callable[[Job], Run]) -> dict[str, Figures]:
    """Each job's medians. The jobs take turns, so a drift in the machine's speed hits them alike."""
    made: dict[str, list[Run]] = {name: [] for name in jobs}
    for _ in range(repetitions):
        for name, job in jobs.items():
            made[name].append(run(job))
    check_answers(made)
    samples = {name: [one.figures for one in runs] for name, runs in made.items()}
    counts = {name: [sample["count"] for sample in runs] for name, runs in samples.items()}
    every_count = [count for each in counts.values() for count in each]
    if max(every_count) > min(every_count) * (1 + COUNT_TOLERANCE):
        raise BenchError(f"the runs did not do the same work; their counts are {counts}")
    return {name: {figure: statistics.median(sample[figure] for sample in runs)
                   for figure in runs[0]}
            for name, runs in samples.items()}
