"""Holds jobs to two cores, so that a larger machine gives comparable figures."""

import os
from dataclasses import replace

from .measure import BenchError, Job


def two_cores() -> list[int]:
    cores = sorted(os.sched_getaffinity(0))[:2]
    if len(cores) < 2:
        raise BenchError("this section needs two cores")
    return cores


def on_two_cores(job: Job) -> Job:
    return replace(job, command=["taskset", "-c", ",".join(map(str, two_cores())), *job.command])


def beside_busy_core(job: Job) -> Job:
    return replace(on_two_cores(job), busy_core=two_cores()[1])
