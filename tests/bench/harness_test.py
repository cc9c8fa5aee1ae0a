"""The benchmark harness's own logic, on made-up runs."""

import json
import sys
import tempfile
import unittest
from collections.abc import Callable
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "bench"))

from harness import sections
from harness.markdown import table
from harness.measure import BenchError, Figures, Job, Workload, interleave, run_job
from harness.peers import PeerCommand, load_peers, peer_jobs


def python(code: str) -> Job:
    return Job([sys.executable, "-c", code])


def bench_with(peers: list[PeerCommand], seconds: Callable[[str], float]) -> sections.Bench:
    def run(job: Job) -> Figures:
        time = seconds(" ".join(job.command))
        return {"seconds": time, "count": 6e6, "rate": 6e6 / time}

    return sections.Bench(Path("bin"), peers, 1, 1.0, run)


class Measuring(unittest.TestCase):
    def test_jobs_take_turns_and_each_gets_its_median(self) -> None:
        order: list[str] = []
        times = iter([9.0, 4.0, 1.0, 5.0, 2.0, 60.0])

        def run(job: Job) -> Figures:
            order.extend(job.command)
            return {"seconds": next(times), "count": 1}

        medians = interleave({"a": Job(["a"]), "b": Job(["b"])}, 3, run)
        self.assertEqual("".join(order), "ababab")
        self.assertEqual((medians["a"]["seconds"], medians["b"]["seconds"]), (2, 5))

    def test_unequal_work_is_refused(self) -> None:
        with self.assertRaisesRegex(BenchError, "same work"):
            interleave({"a": Job(["100"]), "b": Job(["103"])}, 1,
                       lambda job: {"count": float(job.command[0])})

    def test_a_result_is_found_among_other_output(self) -> None:
        text = 'logo\n{"seconds": 2,\n "count": 10}\n{not json\ndone'
        self.assertEqual(run_job(python(f"print({text!r})"), 60)["rate"], 5)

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


if __name__ == "__main__":
    unittest.main()
