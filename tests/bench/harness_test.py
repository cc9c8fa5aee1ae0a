"""The benchmark harness's own logic, on made-up runs."""

import json
import os
import sys
import tempfile
import unittest
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "bench"))

from harness import estimates, sections
from harness.bench import Baseline, Bench
from harness.build import resolve_revision
from harness.markdown import table
from harness.measure import BenchError, Job, Run, Workload, interleave, run_job
from harness.peers import PeerCommand, load_peers, peer_jobs
from harness.workloads import built_in, workloads


def python(code: str) -> Job:
    return Job([sys.executable, "-c", code])


def bench_with(peers: list[PeerCommand], seconds: Callable[[str], float]) -> Bench:
    def run(job: Job) -> Run:
        time = seconds(" ".join(job.command))
        return Run({"seconds": time, "count": 6e6, "rate": 6e6 / time})

    return Bench(Path("bin"), peers, 1, 1.0, run)


class Measuring(unittest.TestCase):
    def test_jobs_take_turns_and_each_gets_its_median(self) -> None:
        order: list[str] = []
        times = iter([9.0, 4.0, 1.0, 5.0, 2.0, 60.0])

        def run(job: Job) -> Run:
            order.extend(job.command)
            return Run({"seconds": next(times), "count": 1})

        medians = interleave({"a": Job(["a"]), "b": Job(["b"])}, 3, run)
        self.assertEqual("".join(order), "ababab")
        self.assertEqual((medians["a"]["seconds"], medians["b"]["seconds"]), (2, 5))

    def test_unequal_work_is_refused(self) -> None:
        with self.assertRaisesRegex(BenchError, "same work"):
            interleave({"a": Job(["100"]), "b": Job(["103"])}, 1,
                       lambda job: Run({"count": float(job.command[0])}))

    def test_unequal_answers_are_refused(self) -> None:
        def printing(digest: str) -> Job:
            text = json.dumps({"seconds": 1, "count": 1, "digest": digest})
            return replace(python(f"print({text!r})"), exact=("digest",))

        interleave({"a": printing("1f"), "b": printing("1f")}, 1, lambda job: run_job(job, 60))
        with self.assertRaisesRegex(BenchError, "digest: 'a' gave 1f and 'b' gave 2f"):
            interleave({"a": printing("1f"), "b": printing("2f")}, 1, lambda job: run_job(job, 60))

    def test_the_busy_process_ends_with_a_run_that_fails(self) -> None:
        job = replace(python("raise SystemExit(3)"), busy_core=min(os.sched_getaffinity(0)))
        with self.assertRaisesRegex(BenchError, "status 3"):
            run_job(job, 60)
        with self.assertRaises(ChildProcessError):
            os.waitpid(-1, os.WNOHANG)

    def test_a_core_that_cannot_be_kept_busy_is_an_error(self) -> None:
        with self.assertRaisesRegex(BenchError, "core 99999 could not be kept busy"):
            run_job(replace(python("pass"), busy_core=99_999), 60)

    def test_a_result_is_found_among_other_output(self) -> None:
        text = 'logo\n{"seconds": 2,\n "count": 10}\n{not json\ndone'
        self.assertEqual(run_job(python(f"print({text!r})"), 60).figures["rate"], 5)

    def test_a_bad_run_is_named_with_its_cause(self) -> None:
        for job, timeout, cause in (
                (python("import sys; sys.exit('no ' + 'memory')"), 60, "status 1: no memory"),
                (python("print('hello')"), 60, "no JSON object"),
                (python("print('{\"seconds\": 1}')"), 60, "no number 'count'"),
                (python("print('{\"seconds\": 0, \"count\": 1}')"), 60, "above 0"),
                (python("import time; time.sleep(600)"), 0.1, "no result in 0.1 s"),
                (Job(["./not-built"]), 60, "not-built")):
            with self.subTest(cause), self.assertRaisesRegex(BenchError, cause):
                run_job(job, timeout)


class Peers(unittest.TestCase):
    def test_the_first_command_that_fits_is_filled_in(self) -> None:
        commands = [PeerCommand("P", "phold", 2, ["small", "-n{lps}", "{end}"], {"lps": 8}),
                    PeerCommand("P", "phold", 2, ["any"]), PeerCommand("Q", "phold", 1, ["serial"])]
        for lps, expected in ((8, ["small", "-n8", "2.5"]), (9, ["any"])):
            jobs = peer_jobs(commands, Workload("phold", {"lps": lps}, 2.5), 2)
            self.assertEqual({name: job.command for name, job in jobs.items()}, {"P": expected})

    def test_an_unknown_setting_is_refused(self) -> None:
        with self.assertRaisesRegex(BenchError, "no setting 'nlp'; it has lps"):
            PeerCommand("P", "phold", 1, ["{nlp}"]).job(Workload("phold", {"lps": 8}))

    def test_a_bad_entry_is_refused_by_number(self) -> None:
        good = {"peer": "P", "model": "phold", "threads": 1, "command": ["p"]}
        for key, value, cause in (("command", "p -x", "list of strings"), ("model", "ph", "one of"),
                                  ("threads", 4, "1 or 2"), ("if", 1, "expected an object")):
            with self.subTest(cause), tempfile.TemporaryDirectory() as folder:
                path = Path(folder) / "peers.json"
                path.write_text(json.dumps([good, good | {key: value}]))
                with self.assertRaisesRegex(BenchError, f"entry 2: .*{cause}"):
                    load_peers(path)


class Tables(unittest.TestCase):
    def test_a_name_cannot_break_a_table(self) -> None:
        self.assertEqual(table(["a|b", "c\nd"], []), "| a\\|b | c d |\n|---|--:|")

    def test_the_ratio_is_to_the_faster_peer(self) -> None:
        peers = [PeerCommand(name, "phold", 2, [name]) for name in ("slow", "fast")]
        text = sections.phold(bench_with(peers, lambda run: {"slow": 6, "fast": 2.5}.get(run, 1)))
        self.assertIn("| 1,024 x 16 | 2.40 | 1.00 | 6.00 | 2.50 |\n", text)
        self.assertIn("| geometric mean |  |  |  | 2.50 |", text)

    def test_rows_without_a_peer_have_no_ratio(self) -> None:
        text = sections.phold(bench_with([], lambda run: 1))
        self.assertIn("| 1,024 x 1 | 6.00 | no peer |", text)
        self.assertNotIn("geometric mean", text)

    def test_a_speed_up_is_the_sequential_time_over_the_parallel(self) -> None:
        text = sections.speedup(bench_with([], lambda run: 2 if "--threads 2" in run else 3))
        self.assertIn("| PHOLD, 131,072 LPs, `work_ns=2000` | 3.000 | 2.000 | 1.50 |", text)

    def test_a_square_law_has_the_exponent_two(self) -> None:
        self.assertAlmostEqual(sections.growth_exponent({2: 12, 4: 48, 128: 49152}), 2)


class Scaling(unittest.TestCase):
    @staticmethod
    def curve(withheld: bool) -> str:
        def run(job: Job) -> Run:
            if "--estimate" not in job.command:
                return Run({"seconds": 6 / int(job.command[job.command.index("--threads") + 1]) + 2, "count": 1})
            if withheld:
                raise BenchError("the estimates were withheld")
            workers = map(int, job.command[-1].split(","))
            return Run({f"{name} {n}": n * share for n in workers
                        for name, share in (("estimate", 0.5), ("bound", 1))})

        return estimates.curve(Bench(Path("bin"), [], 1, 1.0, run), "M", Workload("cqn"), 6)

    def test_the_curve_is_measured_up_to_all_the_cores_and_estimated_beyond(self) -> None:
        text = self.curve(False)
        self.assertIn("| M: 8.00 s sequentially | 2 | 4 | 6 | 8 |", text)
        self.assertIn("| measured | 1.6 | 2.3 | 2.7 |  |", text)
        self.assertIn("| emulated estimate | 1.0 | 2.0 | 3.0 | 4.0 |", text)

    def test_a_withheld_estimate_leaves_the_measured_curve(self) -> None:
        self.assertRegex(self.curve(True), r"measured \| 1.6 .*\n\| emulated estimate \| withheld")


@unittest.skipIf(len(os.sched_getaffinity(0)) < 2, "the section needs two cores")
class Workloads(unittest.TestCase):
    @staticmethod
    def made_up(job: Job) -> Run:
        assert job.exact == ("results", "digest")
        old = any(word.startswith("old/") for word in job.command)
        threads = 2 if "2" in job.command else 1
        alone, beside = (6, 9) if old else (3, 5) if threads == 1 else (2, 10)
        return Run({"seconds": alone if job.busy_core is None else beside, "count": 1,
                    "peak_memory_bytes": 80 if old else 100 if threads == 1 else 250})

    def test_ratios_are_over_the_baseline(self) -> None:
        text = workloads(Bench(Path("new"), [], 1, 1.0, self.made_up, Baseline("abc", Path("old"))))
        self.assertEqual(text.count(" | 6.000 | 2.00 | 3.00 | 0.90 | 2.50 |"), 13)

    def test_without_a_baseline_ratios_are_over_todays_sequential_engine(self) -> None:
        text = workloads(Bench(Path("new"), [], 1, 1.0, self.made_up))
        self.assertIn("| pcs | 3.000 | 1.00 | 1.50 | 0.50 | 2.50 |", text)

    def test_netlists_take_the_place_of_the_multiplier(self) -> None:
        text = workloads(Bench(Path("new"), [], 1, 1.0, self.made_up,
                               netlists=[Path("x/c17.bench"), Path("s27.bench")]))
        self.assertEqual([line.split(" | ")[0] for line in text.splitlines() if "circuit" in line],
                         ["| circuit, c17", "| circuit, s27"])

    def test_the_time_includes_the_set_up(self) -> None:
        kernel = {"setup_seconds": 1, "run_seconds": 2, "committed_events": 5}
        job = built_in(Workload("cqn"))(Path("bin"), 2)
        self.assertEqual(job.read({"results": {}, "kernel": kernel})["seconds"], 3)

    def test_an_unknown_revision_is_refused(self) -> None:
        with self.assertRaisesRegex(BenchError, "'no-such-revision' is not a revision"):
            resolve_revision("no-such-revision")


if __name__ == "__main__":
    unittest.main()
