"""The programs of bench/workloads at a small scale. usage: workloads_test.py FOLDER [TEST]..."""

import json
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from typing import Any


def run(name: str, *arguments: str) -> "subprocess.CompletedProcess[str]":
    return subprocess.run([f"{sys.argv[1]}/workload_{name}", *arguments], capture_output=True,
                          text=True, timeout=60, check=False)


def run_netlist(name: str, text: str) -> "subprocess.CompletedProcess[str]":
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / name
        path.write_text(text, encoding="utf-8")
        return run("circuit", "1", "auto", "0.1", str(path))


class Workloads(unittest.TestCase):
    def printed(self, name: str, threads: int, scale: float) -> dict[str, Any]:
        result = run(name, str(threads), "auto", str(scale))
        self.assertEqual(result.returncode, 0, result.stderr)
        found: dict[str, Any] = json.loads(result.stdout)
        return found

    def test_one_and_two_threads_give_equal_results(self) -> None:
        for name in ("circuit", "network", "epidemic", "pcs", "graph", "life"):
            with self.subTest(name):
                one, two = self.printed(name, 1, 0.1), self.printed(name, 2, 0.1)
                self.assertGreater(one["events"], 1000)
                self.assertGreater(one["peak_memory_bytes"], 1e6)
                for key in ("results", "digest", "events"):
                    self.assertEqual(one[key], two[key], key)

    def test_each_is_a_program_like_any_models(self) -> None:
        for name in ("circuit", "network", "epidemic", "pcs", "graph", "life"):
            with self.subTest(name):
                short = self.printed(name, 1, 0.1)
                whole = json.loads(run(name, *"run --set scale=0.1 --verify --json".split()).stdout)
                self.assertEqual((whole["results"]["hash"], whole["digest"], whole["verified"]),
                                 (short["results"], short["digest"], True))
                # Its own check holds at any end.
                self.assertEqual(run(name, "run", "--end", "3").returncode, 0)

    def test_each_resumes_from_a_snapshot(self) -> None:
        for name in ("circuit", "network", "epidemic", "pcs", "graph", "life"):
            with self.subTest(name), tempfile.TemporaryDirectory() as folder:
                def outcome(*more: str) -> Any:
                    return json.loads(run(name, *"run --set scale=0.1 --json".split(), *more).stdout)

                whole = outcome("--threads", "1")
                cut = outcome("--end", str(whole["time"] / 2), "--save", f"{folder}/s")
                resumed = outcome("--resume", f"{folder}/s")
                self.assertEqual(resumed["loaded_events"], cut["kernel"]["committed_events"])
                self.assertEqual((resumed["results"], resumed["digest"]),
                                 (whole["results"], whole["digest"]))

    def test_the_multiplier_gives_right_products(self) -> None:
        # Of 75 cycles, the first has no factors yet.
        self.assertRegex(self.printed("circuit", 1, 0.5)["note"],
                         " nonzero_products=74 wrong_products=0$")

    def test_a_c6288_that_does_not_multiply_fails(self) -> None:
        result = run_netlist("c6288.bench", "".join(f"INPUT(i{bit})\nOUTPUT(o{bit})\n"
                                                    f"o{bit} = BUF(i{bit})\n" for bit in range(32)))
        self.assertEqual(result.returncode, 1)
        self.assertIn("5 products are wrong", result.stderr)

    def test_bad_input_is_refused_with_its_cause(self) -> None:
        for result, cause in ((run("pcs", "two"), "THREADS is 'two'"),
                              (run("pcs", "1", "fast"), "the arguments are"),
                              (run("pcs", "1", "auto", "-1"), "SCALE is '-1'"),
                              (run("circuit", "1", "auto", "1", "absent.bench"), "cannot open"),
                              (run_netlist("a", "INPUT(a)\nb = MUX(a)\n"), "a:2: expected"),
                              (run_netlist("a", "b = NOT(c)\n"), "nothing drives C"),
                              (run_netlist("c6288", "INPUT(a)\n"), "32 outputs")):
            with self.subTest(cause):
                self.assertEqual(result.returncode, 1)
                self.assertIn(cause, result.stderr)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    unittest.main(argv=[sys.argv[0], *sys.argv[2:]])
