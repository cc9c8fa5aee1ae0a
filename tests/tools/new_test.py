"""`tidewarp new` from the build folder, and files that are not GPSS. CMAKE names CMake."""

import json
import os
import random
import shutil
import subprocess
import unittest
from pathlib import Path
from typing import Any

from driver import PATIENCE, PROGRAM, SHOP, ProgramTest


class NewProject(ProgramTest):
    def output_of(self, *command: str) -> str:
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True,
                              timeout=PATIENCE, check=False)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        return done.stdout

    def build(self, name: str) -> None:
        self.output_of(os.environ["CMAKE"], "-S", name, "-B", f"{name}/build")
        self.output_of(os.environ["CMAKE"], "--build", f"{name}/build")
        self.assertIn("CMAKE_BUILD_TYPE:STRING=Release", self.read(f"{name}/build/CMakeCache.txt"))

    def check_ring(self, name: str) -> None:
        """Each of M stations with N jobs among them is busy for N / (N + M - 1) of the time."""
        line = f"{name}/build/{name} run --json --set stations=10 --set jobs=2"
        run: Any = json.loads(self.output_of(*line.split(), *"--end 2e4 --threads 2 --verify".split()))
        self.assertEqual((run["model"], run["verified"]), (name, True))
        self.assertAlmostEqual(run["results"]["utilization"], 20 / 29, delta=0.01)
        self.output_of(*line.split(), "--end", "9", "--trace", "t.csv")

    def test_a_project_of_plain_lps_builds_and_the_printed_commands_work(self) -> None:
        printed = self.call("new my-ring_2").stdout
        self.build("my-ring_2")
        self.check_ring("my-ring_2")
        self.assertIn("jobs_left", self.read("t.csv"))
        commands = [line.split() for line in printed.splitlines() if line.startswith("  my-ring_2/")]
        self.assertEqual([command[1] for command in commands], ["run", "sweep"])
        for command in commands:
            self.output_of(*command, "--end", "20")
        self.assertIn("utilization against jobs", self.read("my-ring_2/sweep.html"))

    def test_a_devs_project_builds(self) -> None:
        self.call("new dl --devs")
        self.build("dl")
        self.check_ring("dl")
        self.assertIn("top.station9,jobs,", self.read("t.csv"))
        self.output_of("dl/build/dl", *"run --set stations=2 --end 9 --events e.csv".split())
        self.assertIn("'in', Job", self.read("e.csv"))
        self.assertIn("digraph", self.output_of("dl/build/dl", "run", "--set", "stations=2", "--dot"))

    def test_it_never_overwrites(self) -> None:
        (self.folder / "ring").mkdir()
        self.write("ring/ring.cpp", "precious")
        self.write("file", "precious")
        (self.folder / "link").symlink_to("nowhere")
        for name in ("ring", "file", "link"):
            self.refused(f"new {name}", "exists already")
        self.assertEqual((self.read("ring/ring.cpp"), self.read("file")), ("precious", "precious"))
        self.assertEqual(sorted(os.listdir(self.folder)), ["file", "link", "ring"])

    def test_an_unfit_name_is_refused(self) -> None:
        for name in ("a/b", "..", "2nd", "a.b", "${x}", "a;b", "é", "x" * 65, "all", "Makefile",
                     "tidewarp_app"):
            self.refused(f"new {name}", "not fit for a target")
        self.assertIn("not fit", self.call("new", "a b", status=2).stderr)
        self.refused("new", "needs the project's name")
        self.assertEqual(os.listdir(self.folder), [])

    def test_a_program_that_was_copied_away_from_its_package_says_so(self) -> None:
        (self.folder / "bin").mkdir()
        done = self.call("new ring", status=1, executable=shutil.copy(PROGRAM, self.folder / "bin"))
        self.assertIn("CMake package is not at", done.stderr)
        self.assertEqual(os.listdir(self.folder), ["bin"])


class NotGpss(ProgramTest):
    def test_cpp_source_gets_one_line(self) -> None:
        for source in (Path(__file__).parents[2] / "examples").glob("*.cpp"):
            shutil.copy(source, self.folder)
            self.refused(f"run {source.name}", "C++ source, not a GPSS program")
        self.refused("sweep ring.cpp", "'tidewarp new NAME'")

    def test_a_binary_gets_one_line(self) -> None:
        noise = random.Random(1).randbytes(3000)
        for data in (Path(PROGRAM).read_bytes()[:100_000], noise, noise.replace(b"\0", b"\1"),
                     b"\x89PNG\r\n\x1a\n" + noise):
            (self.folder / "a.bin").write_bytes(data)
            self.refused("run a.bin", "binary data, not a GPSS program; give")

    def test_other_text_gets_one_line(self) -> None:
        for line in ("1,2,3\n", "Start by drawing some numbers.\n"):
            self.write("a.txt", line * 300)
            self.refused("run a.txt", "not a GPSS program")

    def test_a_faulty_program_keeps_its_errors_and_a_sound_one_may_quote_cpp(self) -> None:
        self.write("a.gps", " SIEZE CLERK\n" * 20 + SHOP)
        self.assertIn("a.gps:20:2", self.call("run a.gps", status=2).stderr)
        self.write("b.gps", SHOP + " END\n#include <vector>\n")
        self.assertEqual(self.json("run b.gps")["results"]["facilities"]["CLERK"]["entries"], 5)


if __name__ == "__main__":
    unittest.main()
