"""`run --distribute` on real ranks. STAGED and HOST name a user's program and a host of its own."""

import json
import os
import shutil
import signal
import subprocess
import unittest
from pathlib import Path
from typing import Any

from driver import PATIENCE, outcome
from ranks import LOOPBACK, SHARED_MEMORY, RanksTest

GPSS = Path(__file__).resolve().parents[1] / "lps" / "gpss" / "programs"
MODELS = ("chcs --set patients=10", "tugboat --set harbours=6 --set ships=300",
          "phold --set lps=60 --set ties=1 --end 40")


class Distribute(RanksTest):
    def on_ranks(self, ranks: int, line: str, transport: str = SHARED_MEMORY) -> Any:
        done = self.launched(self.mpirun(ranks, transport), f"run {line} --distribute --json", 0)
        return json.loads(done.stdout)

    def fails(self, ranks: int, line: str, status: int, words: str, before: str = "") -> None:
        first = [self.program, *f"run {before} --distribute : -n 1".split()] if before else []
        done = self.launched([*self.mpirun(ranks), *first], f"run {line} --distribute", status)
        self.assertEqual(done.stderr.count(words), 1, done.stderr)

    def expect_sequential_digests(self, transport: str) -> None:
        for model in MODELS:
            alone = self.json(f"run {model} --threads 1")
            for ranks, threads in ((2, 1), (2, 2), (3, 1), (3, 2)):
                with self.subTest(model, ranks=ranks, threads=threads):
                    spread = self.on_ranks(ranks, f"{model} --threads {threads}", transport)
                    self.assertEqual(outcome(spread), outcome(alone))
                    counts = [worker["committed_events"] for worker in spread["workers"]]
                    self.assertEqual(len(counts), ranks * threads)
                    self.assertEqual(sum(counts), alone["kernel"]["committed_events"])
                    self.assertGreater(min(counts), 0)

    def test_over_shared_memory(self) -> None:
        self.expect_sequential_digests(SHARED_MEMORY)

    def test_over_tcp(self) -> None:
        self.expect_sequential_digests(LOOPBACK)

    def expect_same_traces(self, model: str, more: str = "") -> Any:
        with self.subTest(model):
            alone = self.json(f"run {model} --threads 1 --trace a.csv --events a.events")
            spread = self.on_ranks(2, f"{model} --threads 1 --trace b.csv --events b.events {more}")
            self.assertEqual(outcome(spread), outcome(alone))
            self.assertEqual(self.read("b.csv"), self.read("a.csv"))
            self.assertEqual(self.read("b.events"), self.read("a.events"))
            return spread

    def test_traces_verification_and_reports_are_of_the_whole_run(self) -> None:
        shutil.copy(GPSS / "rework.gps", self.folder)
        for model in ("rework.gps --end 2000", "cqn --end 3", "devstone --set width=6 --set depth=6",
                      "single-server --end 50"):
            self.expect_same_traces(model)
        spread = self.expect_same_traces(MODELS[2], "--verify --report r.html --estimate none")
        self.assertTrue(spread["verified"])
        self.assertGreater(spread["diagnosis"]["traffic"][1][0], 0)
        self.assertIn("2 ranks of 1 thread", self.read("r.html"))

    def test_a_users_model_needs_no_change(self) -> None:
        self.program = str(self.copy(os.environ["STAGED"]))
        self.expect_same_traces("tour")
        self.expect_same_traces("echoes --set cluster=2")
        talk = self.launched(self.mpirun(2), "run tour --distribute --threads 1 --set fault=talk", 0)
        self.assertEqual(talk.stdout.count("a word from the model"), 1)

    def test_a_snapshot_resumes_on_other_ranks_or_on_one_machine(self) -> None:
        model = "chcs --set patients=10 --threads 1"
        self.on_ranks(3, f"{model} --end 10 --save s --save-every 0.001 --trace b.csv")
        self.on_ranks(2, f"{model} --end 30 --resume s --save s --trace b.csv")
        resumed = self.json(f"run {model} --resume s --trace b.csv")
        self.assertGreater(resumed["loaded_events"], 0)
        self.assertEqual(outcome(resumed), outcome(self.json(f"run {model} --trace a.csv")))
        self.assertEqual(self.read("b.csv"), self.read("a.csv"))

    def test_a_signal_to_one_rank_ends_and_saves_the_run_on_all(self) -> None:
        line = "phold --set lps=20 --threads 1"
        tell_pid = ["sh", "-c", 'echo $$ > pid$OMPI_COMM_WORLD_RANK; exec "$0" "$@"']
        words = f"run {line} --distribute --json --end 1e12 --save s --trace t.csv".split()
        with subprocess.Popen([*self.mpirun(2), *tell_pid, self.program, *words],
                              stdout=subprocess.PIPE, stderr=subprocess.DEVNULL,
                              **self.surroundings()) as job:
            try:
                self.wait_until(lambda: self.read("t.csv") != "")
                os.kill(int(self.read("pid1")), signal.SIGTERM)
                cut = json.JSONDecoder().raw_decode(job.communicate(timeout=PATIENCE)[0])[0]
            finally:
                job.terminate()
        self.assertEqual((job.returncode, cut["stop_reason"]), (143, "interrupted"))
        later = f"run {line} --end {cut['time'] + 5}"
        self.assertEqual(outcome(self.json(f"{later} --resume s")), outcome(self.json(later)))

    def test_ranks_that_differ_are_refused_at_the_start(self) -> None:
        self.fails(1, "phold --set lps=9", 2, "it has the parameter lps 9, and rank 0 has the parameter lps 8",
                   before="phold --set lps=8")
        self.fails(1, "phold --threads 2", 2, "it has 2 threads", before="phold --threads 1")
        self.fails(1, "missing.gps", 2, "rank 1 has failed", before="phold")
        first = [*self.mpirun(1), self.program, *"run phold --distribute : -n 1".split()]
        self.program = str(self.copy(os.environ["STAGED"]))
        self.assertIn("another program", self.launched(first, "run tour --distribute", 2).stderr)

    def test_a_failure_on_another_rank_ends_the_job_with_one_message(self) -> None:
        self.program = str(self.copy(os.environ["STAGED"]))
        alone = self.call("run tour --set fault=throw --threads 1", status=1).stderr
        self.assertIn("LP 5", alone)
        self.fails(2, "tour --set fault=throw --threads 1", 1, alone)
        self.fails(2, "tour --set fault=pointer --threads 1", 1, "char const*")
        self.fails(2, "tour --set fault=die --threads 1", 128 + signal.SIGKILL, "exited on signal 9")

    def test_one_process_is_one_rank(self) -> None:
        self.assertEqual(self.json("run phold --end 1 --distribute")["ranks"], 1)
        self.refused("run phold --distribute --check", "leave out --distribute")

    def test_a_host_passes_its_own_communicator(self) -> None:
        self.program = str(self.copy(os.environ["HOST"]))
        self.assertEqual(self.launched(self.mpirun(3), "", 0).stdout, "3 ranks made 100000 passes\n")


if __name__ == "__main__":
    unittest.main()
