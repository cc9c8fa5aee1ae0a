"""`tidewarp sweep` on three ranks of Open MPI, on this machine and over shared memory only."""

import json
import unittest
from pathlib import Path
from typing import Any

from driver import repeatable
from ranks import RanksTest

SWEEP = "sweep phold --set lps=8 --set work_ns=1e5 --end 20 --vary remote=0,0.5,1 --replications 6"


class ThreeRanks(RanksTest):
    def on_ranks(self, line: str, status: int = 0, through: str = "") -> Any:
        return self.launched([*self.mpirun(3), *through.split()], line, status)

    def test_they_share_the_runs_and_give_the_rows_of_one_process(self) -> None:
        for threads in (1, 2):
            line = f"{SWEEP} --threads {threads}"
            self.call(f"{line} --csv alone{threads}.csv")
            sweep = json.loads(self.on_ranks(f"{line} --csv ranks{threads}.csv --json").stdout)
            self.assertEqual(sweep["ranks"], 3)
            self.assertGreater(sweep["runs_on_other_ranks"], 0)
            self.assertEqual(
                repeatable(self.rows(f"ranks{threads}.csv")),
                repeatable(self.rows(f"alone{threads}.csv")),
            )

    def test_a_launcher_that_shows_only_pmix_starts_one_sweep(self) -> None:
        done = self.on_ranks(f"{SWEEP} --threads 1 --json", through="env -u OMPI_COMM_WORLD_SIZE")
        sweep = json.loads(done.stdout)
        self.assertEqual((sweep["ranks"], sweep["runs"]), (3, 18))

    def test_the_launcher_of_another_mpi_is_refused_by_name(self) -> None:
        alone = "OMPI_MCA_ess_singleton_isolated=1 OMPI_MCA_pml=ob1 OMPI_MCA_btl=self"
        done = self.launched(f"env PMI_SIZE=4 {alone}".split(), f"{SWEEP} --csv s.csv", status=2)
        self.assertRegex(done.stderr, "PMI_SIZE=4, but Open MPI.* sees 1 rank")
        self.assertFalse((self.folder / "s.csv").exists())

    def test_a_job_of_one_task_needs_no_mpi(self) -> None:
        self.module.unlink()
        for job in ("PMIX_RANK=0", "PMIX_RANK=0 SLURM_STEP_NUM_TASKS=1", "SLURM_STEP_NUM_TASKS=4"):
            done = self.launched(f"env {job}".split(), f"{SWEEP} --threads 1 --json", status=0)
            self.assertEqual(json.loads(done.stdout)["runs"], 18)
        for job in ("PMIX_RANK=1", "PMIX_RANK=0 SLURM_STEP_NUM_TASKS=2"):
            self.assertIn("without MPI", self.launched(f"env {job}".split(), SWEEP, 2).stderr)

    def test_they_resume_the_file_of_one_process(self) -> None:
        self.call(f"{SWEEP} --threads 1 --replications 2 --csv s.csv")
        (self.folder / "s.csv").chmod(0o666)
        sweep = json.loads(self.on_ranks(f"{SWEEP} --threads 1 --csv s.csv --json").stdout)
        self.assertEqual((sweep["resumed"], len(self.rows("s.csv"))), (6, 18))

    def test_bad_input_is_one_message_and_no_rank_is_left_waiting(self) -> None:
        done = self.on_ranks(f"{SWEEP} --set mean=-1", status=2)
        self.assertEqual(done.stderr.count("tidewarp: parameter 'mean'"), 1)

    def test_a_build_without_mpi_refuses_to_run_one_sweep_three_times(self) -> None:
        self.module.unlink()
        self.assertIn("built without MPI", self.on_ranks(SWEEP, status=2).stderr)

    def test_a_plain_sweep_does_not_load_mpi(self) -> None:
        process = self.start(f"{SWEEP} --replications 10000 --csv s.csv")
        self.wait_until(lambda: self.read("s.csv").count("\n") > 1)
        libraries = Path(f"/proc/{process.pid}/maps").read_text()
        self.assertIn("libtbb", libraries)
        self.assertNotIn("libmpi", libraries)


if __name__ == "__main__":
    unittest.main()
