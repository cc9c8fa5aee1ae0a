#!/usr/bin/env python3
"""Runs the queue benchmark and prints its medians and ratios as Markdown tables."""

import argparse
import json
import statistics
import subprocess
import sys
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

QUEUES: dict[str, str] = {
    "dsmlist": "DsmList",
    "dsmlist-tenth": "fixed tenth",
    "mlist": "MList",
    "calendar": "calendar queue",
    "heap": "`std::priority_queue`",
}
OTHERS: list[str] = list(QUEUES)[1:]
EXPERIMENTS: dict[str, str] = {"hold": "Hold", "up-down": "Up-Down"}
SIZES: list[int] = [10, 100, 1_000, 10_000, 100_000, 1_000_000]
DETAILED_SIZE: int = 100_000
# So close a pair needs more runs than the rest before its worst case of 14 says anything.
CLOSE_PAIR: tuple[str, str] = ("dsmlist", "dsmlist-tenth")
CLOSE_PAIR_RUNS: int = 15


class Case(NamedTuple):
    experiment: str
    distribution: str
    size: int


@dataclass(frozen=True)
class Figure:
    """A measured value, or a bound on one when a run was stopped for being too slow."""

    value: float
    is_bound: bool

    def text(self, digits: int, sign: str) -> str:
        return f"{sign if self.is_bound else ''}{self.value:.{digits}f}"


Results = dict[Case, dict[str, Figure]]


def measure(program: str, size: int, repetitions: int) -> Results:
    """Each repetition is a process that runs every case once, in a random order."""
    samples: dict[tuple[Case, str], list[Figure]] = defaultdict(list)
    clocks: dict[Case, float] = {}
    wanted = f"/{size}/"
    pair_repetitions = max(repetitions, CLOSE_PAIR_RUNS)
    if size > DETAILED_SIZE:  # A baseline takes a second here, and is far behind.
        repetitions, pair_repetitions = 1, 3
    for done_runs in range(1, pair_repetitions + 1):
        command = [program, f"--benchmark_filter={wanted}", "--benchmark_format=json",
                   "--benchmark_enable_random_interleaving=true"]
        output = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
        finished: list[str] = []
        for run in json.loads(output)["benchmarks"]:
            experiment, distribution, _size, queue = run["name"].split("/")[:4]
            case = Case(experiment, distribution, size)
            samples[case, queue].append(Figure(run["cpu_time"] / run["pairs"], run["stopped"] > 0))
            if not run["stopped"]:
                if done_runs < repetitions or queue in CLOSE_PAIR:
                    finished.append(run["name"])
                if clocks.setdefault(case, run["clock"]) != run["clock"]:
                    raise ValueError(f"{run['name']} ended at another time than its peers")
        wanted = "|".join(f"^{name}$" for name in finished)  # Stopped once is enough.
    results: Results = defaultdict(dict)
    for (case, queue), figures in sorted(samples.items(), key=lambda item: item[0]):
        done = [figure.value for figure in figures if not figure.is_bound]
        results[case][queue] = Figure(statistics.median(done), False) if done else figures[0]
    return results


def ratio(times: dict[str, Figure], other: str) -> Figure:
    if times["dsmlist"].is_bound:
        raise ValueError("a DsmList run was stopped for being too slow")
    return Figure(times["dsmlist"].value / times[other].value, times[other].is_bound)


def geometric_mean(figures: list[Figure]) -> Figure:
    return Figure(statistics.geometric_mean(figure.value for figure in figures),
                  any(figure.is_bound for figure in figures))


def print_table(title: str, key: str, groups: list[tuple[str, str, list[dict[str, Figure]]]]) -> None:
    """One row for each group of cases: their times, and DsmList's ratio to each other queue."""
    print(f"{title}\n\n| test | {key} | {' | '.join(QUEUES.values())} |")
    print("|---|---|" + "--:|" * len(QUEUES))
    for experiment, label, cases in groups:
        cells = [geometric_mean([times["dsmlist"] for times in cases]).text(1, ">")]
        for other in OTHERS:
            time = geometric_mean([times[other] for times in cases])
            share = geometric_mean([ratio(times, other) for times in cases])
            cells.append(f"{time.text(1, '>')} ({share.text(2, '<')})")
        print(f"| {EXPERIMENTS[experiment]} | {label} | {' | '.join(cells)} |")
    print()


def report(results: Results, sizes: list[int], every_size: bool) -> None:
    print("Nanoseconds of processor time for a push and a pop; in brackets, DsmList's time over "
          "that queue's.\n`>` and `<` mark a run that was stopped for being too slow.\n")
    for size in sizes:
        if every_size or size == DETAILED_SIZE:
            print_table(f"{size:,} events, medians:", "delays",
                        [(case.experiment, case.distribution, [times])
                         for case, times in results.items() if case.size == size])
    print_table("Geometric means over the seven distributions:", "events",
                [(experiment, f"{size:,}",
                  [times for case, times in results.items()
                   if (case.experiment, case.size) == (experiment, size)])
                 for experiment in EXPERIMENTS for size in sizes])
    if DETAILED_SIZE not in sizes:
        return
    print(f"DsmList's worst case at {DETAILED_SIZE:,} events:\n\n| against | worst ratio | at |")
    print("|---|--:|---|")
    for other in OTHERS:
        worst, where = max((ratio(times, other).value, case)
                           for case, times in results.items() if case.size == DETAILED_SIZE)
        print(f"| {QUEUES[other]} | {worst:.2f} | {EXPERIMENTS[where.experiment]}, "
              f"{where.distribution} |")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the path of tidewarp_queue_bench")
    parser.add_argument("--sizes", type=int, nargs="+", choices=SIZES, default=SIZES)
    parser.add_argument("--repetitions", type=int, default=3,
                        help="runs of each case (default: 3), and at least "
                             f"{CLOSE_PAIR_RUNS} for DsmList; with a million events, 1 and 3")
    parser.add_argument("--every-size", action="store_true",
                        help="print each distribution at each size")
    args = parser.parse_args()
    if args.repetitions < 1:
        parser.error("--repetitions must be at least 1")
    try:
        results: Results = {}
        for size in args.sizes:
            print(f"measuring {size:,} events", file=sys.stderr)
            results |= measure(args.program, size, args.repetitions)
        report(results, args.sizes, args.every_size)
    except (OSError, ValueError, subprocess.CalledProcessError) as error:
        print(f"{parser.prog}: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
