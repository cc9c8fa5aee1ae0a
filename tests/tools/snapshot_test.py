"""`--save`, `--save-every` and `--resume`. STAGED names the program of staged_models.cpp."""

import json
import os
import random
import resource
import shutil
import signal
import time
import unittest
from pathlib import Path

from driver import ProgramTest, outcome

HERE = Path(__file__).resolve().parent
GPSS = HERE.parent / "lps" / "gpss" / "programs"

# A model, where to cut it, and where it ends.
BUILT_IN = [
    ("phold --set lps=40 --set ties=1", 7, 20),
    ("single-server", 50, 200),
    ("chcs --set patients=5", 20, 1e6),
    ("tugboat --set harbours=3 --set ships=40", 100, 1e6),
    ("cqn", 2, 4),
    ("devstone --set width=5 --set depth=5", 0, 1),
    *((f"queue-lines --set lines=3 --set style={style}", 9, 30)
      for style in ("devs", "functions", "objects", "hierarchical")),
]
ENGINES = ["--threads 1", "--threads 3 --engine emulated --optimism plain", "--threads 2"]
LONG = "run phold --set lps=300 --set work_ns=20000 --end 60"


class Resuming(ProgramTest):
    def expect_unbroken(self, model: str, cuts: list[float], end: float) -> None:
        """Each leg is on another engine, and saves over the snapshot that it started from."""
        with self.subTest(model):
            whole = self.json(f"run {model} --end {end} --threads 1 --trace a.csv --events a.events")
            start = ""
            for leg, until in enumerate([*cuts, end]):
                last = self.json(f"run {model} --end {until} {ENGINES[leg % 3]} --save s {start}"
                                 " --trace b.csv --events b.events")
                start = "--resume s"
            self.assertEqual(outcome(last), outcome(whole))
            self.assertEqual(self.read("b.csv"), self.read("a.csv"))
            self.assertEqual(self.read("b.events"), self.read("a.events"))
            again = self.json(f"run {model} --end {end} --resume s --verify")
            self.assertEqual(outcome(again), outcome(whole))

    def test_every_built_in_model(self) -> None:
        listed = {model["name"] for model in self.json("list")["models"]}
        self.assertEqual(listed, {model.split()[0] for model, _, _ in BUILT_IN})
        for model, cut, end in BUILT_IN:
            self.expect_unbroken(model, [cut / 2, cut], end)

    def test_gpss_programs_with_their_control_statements(self) -> None:
        for name in ("rework", "ties", "tugboat", "tour_h", "tour_world", "tour_rare"):
            shutil.copy(GPSS / f"{name}.gps", self.folder)
            self.expect_unbroken(f"{name}.gps", [3, 40], 5000)

    def test_a_model_that_runs_in_stages_and_keeps_results_in_its_sinks(self) -> None:
        self.program = os.environ["STAGED"]
        self.expect_unbroken("tour", [10, 20, 33, 57, 80], 100)
        for cluster in (1, 3):
            self.expect_unbroken(f"echoes --set cluster={cluster}", [30, 71], 100)

    def test_the_resumed_part_is_not_run_again(self) -> None:
        first = self.json("run phold --end 9 --save s")
        rest = self.json("run phold --end 10 --resume s --threads 1")
        self.assertEqual(rest["loaded_events"], first["kernel"]["committed_events"])
        self.assertEqual(rest["workers"][0]["committed_events"],
                         rest["kernel"]["committed_events"] - rest["loaded_events"])

    def test_files_of_the_first_format_still_open(self) -> None:
        shutil.copy(HERE / "snapshots" / "shop.gps", self.folder)
        for line in (HERE / "snapshots" / "commands").read_text().splitlines():
            name, digest, command = line.split(" ", 2)
            with self.subTest(name):
                resumed = self.json(command, "--resume", str(HERE / "snapshots" / name))
                self.assertEqual(resumed["digest"], digest)
                self.assertGreater(resumed["loaded_events"], 0)
                self.assertEqual(outcome(resumed), outcome(self.json(command)))

    def test_a_sweep_starts_each_replication_afresh_from_one_snapshot(self) -> None:
        for model in ("phold --set lps=30", "queue-lines --set lines=2 --set style=functions",
                      "cqn", "tugboat --set harbours=2"):
            with self.subTest(model):
                warm = self.json(f"run {model} --end 30 --save s")
                sweep = f"sweep {model} --resume s --replications 3 --vary threads=1,2"
                self.call(f"{sweep} --end 30 --csv cut.csv")
                self.assertEqual({row["digest"] for row in self.rows("cut.csv")}, {warm["digest"]})
                self.call(f"{sweep} --end 90 --csv on.csv --verify")
                runs = {(row["replication"], row["digest"]) for row in self.rows("on.csv")}
                self.assertEqual((len(runs), len({digest for _, digest in runs})), (3, 3))
                for name in ("cut.csv", "on.csv"):
                    (self.folder / name).unlink()


class Mishaps(ProgramTest):
    def test_a_process_that_is_killed_at_any_moment_resumes_to_the_right_digest(self) -> None:
        whole = self.json(f"{LONG} --trace a.csv")
        dice = random.Random(1)
        snapshot = self.folder / "s"
        self.call(f"{LONG} --end 0 --save s --trace b.csv")
        seen = set()
        for kill in range(40):
            threads = 1 + kill % 2
            before = snapshot.read_bytes()
            process = self.start(f"{LONG} --threads {threads} --resume s --save s --save-every 0.001"
                                 " --trace b.csv")
            if kill % 4 > 0:
                self.wait_until(lambda: snapshot.read_bytes() != before or process.poll() is not None)
            time.sleep(dice.uniform(0, 0.008))
            process.kill()
            process.wait()
            resumed = self.json(f"{LONG} --resume s") if kill % 8 == 0 else None
            seen.add(snapshot.read_bytes())
            if resumed:
                self.assertEqual(outcome(resumed), outcome(whole))
        self.assertGreater(len(seen), 5)
        self.assertEqual(outcome(self.json(f"{LONG} --resume s --save s --trace b.csv")), outcome(whole))
        self.assertEqual(self.read("b.csv"), self.read("a.csv"))
        self.assertEqual(sorted(os.listdir(self.folder)), ["a.csv", "b.csv", "s"])

    def test_a_signal_that_ends_a_run_saves_it_first(self) -> None:
        line = "run phold --set lps=20 --threads 2 --json"
        for number in (signal.SIGTERM, signal.SIGINT):
            process = self.start(f"{line} --end 1e12 --save s{number} --trace t{number}.csv")
            self.wait_until(lambda: self.read(f"t{number}.csv") != "")
            process.send_signal(number)
            cut = json.loads(process.communicate()[0])
            self.assertEqual(process.returncode, 128 + number)
            later = f"{line} --end {cut['time'] + 5}"
            resumed = self.json(f"{later} --resume s{number}")
            self.assertEqual(resumed["loaded_events"], cut["kernel"]["committed_events"])
            self.assertEqual(outcome(resumed), outcome(self.json(later)))

    def test_a_full_disk_leaves_the_last_snapshot_and_still_gives_the_results(self) -> None:
        self.call("run phold --end 1 --save s")
        sound = (self.folder / "s").read_bytes()
        done = self.call("run phold --end 2 --save s --json", status=1, preexec_fn=lambda:
                         resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000)))
        self.assertIn("cannot save 's': File too large", done.stderr)
        self.assertEqual(json.loads(done.stdout)["time"], 2)
        self.assertEqual((self.folder / "s").read_bytes(), sound)
        self.assertEqual(os.listdir(self.folder), ["s"])

    def test_a_wrong_file_is_refused_with_the_cause(self) -> None:
        line = "run phold --set lps=4"
        self.call(f"{line} --end 5 --save s --trace t.csv")
        trace = self.read("t.csv")
        sound = (self.folder / "s").read_bytes()
        for name, content in (("torn", sound[:-1]), ("longer", sound + b"x"), ("empty", b""),
                              ("altered", sound[:-40] + b"?" + sound[-39:]),
                              ("later", sound[:8] + b"\2" + sound[9:]),
                              ("huge", sound[:16] + b"\xff" * 8 + sound[24:])):
            (self.folder / name).write_bytes(content)
        for more, words in (
            ("--resume torn", "cut short"), ("--resume longer", "after its end"),
            ("--resume empty", "cut short"), ("--resume altered", "checksum"),
            ("--resume later", "version 2"), ("--resume huge", "cut short"),
            ("--resume missing", "No such file"), ("--resume .", "not an ordinary file"),
            ("--resume s --set lps=5", "the parameter lps 4, and this run has 5"),
            ("--resume s --seed 2", "the seed 1, and this run has 2"),
            ("--resume s --end 4", "saved at t=5"), ("--save-every 1", "needs --save"),
            ("--save x --save-every 0", "above 0"), ("--save no/folder", "No such file"),
            ("--save t.csv", "the same file"),
        ):
            self.refused(f"{line} {more} --trace t.csv", words)
        self.refused(f"{line} --resume t.csv", "not a snapshot")
        self.refused("run cqn --resume s", "the model 'phold', and this run has 'cqn'")
        self.refused("sweep phold --set lps=4 --resume s --vary mean=1,2", "'mean' cannot be varied")
        self.assertEqual(self.read("t.csv"), trace)
        self.write("t.csv", trace[:-20])
        self.refused(f"{line} --resume s --trace t.csv", "no longer has the rows")

    def test_a_gpss_program_from_a_pipe_is_known_by_its_text(self) -> None:
        shop = HERE / "snapshots" / "shop.gps"
        self.call("run /dev/stdin --end 30 --save s", input=shop.read_text())
        self.assertGreater(self.json("run --resume s", str(shop))["loaded_events"], 0)
        other = self.call("run /dev/stdin --resume s", input=f"* New\n{shop.read_text()}", status=2)
        self.assertIn("it was saved with the model file of hash", other.stderr)

    def test_a_pointer_is_named_before_the_run(self) -> None:
        self.program = os.environ["STAGED"]
        self.refused("run tour --set fault=pointer --save s", "char const*")
        self.call("run tour --set fault=pointer")


if __name__ == "__main__":
    unittest.main()
