"""`tidewarp sweep` in one process."""

import itertools
import json
import math
import os
import re
import resource
import signal
import statistics
import unittest
from pathlib import Path

from driver import PATIENCE, SHOP, ProgramTest, repeatable

SMALL = "sweep phold --set lps=16 --end 20 --threads 1 --vary remote=0,0.5 --replications 3"
SLOW = (
    "sweep phold --set lps=8 --set work_ns=1e5 --end 20 --threads 1"
    " --vary remote=0,0.5,1 --replications 8"
)


class Grid(ProgramTest):
    def test_each_row_is_the_run_with_that_point_and_seed(self) -> None:
        self.call(
            "sweep phold --end 20 --seed 5 --vary lps=8,16 --vary threads=1,2 --replications 2"
            " --optimism plain --csv s.csv"
        )
        rows = self.rows("s.csv")
        self.assertEqual(list(rows[0])[:5], ["lps", "threads", "replication", "seed", "digest"])
        self.assertCountEqual(
            [(row["lps"], row["threads"], (row["replication"], row["seed"])) for row in rows],
            itertools.product(["8", "16"], ["1", "2"], [("1", "5"), ("2", "6")]),
        )
        for row in rows:
            run = self.json(f"run phold --end 20 --set lps={row['lps']} --seed {row['seed']}")
            self.assertEqual(row["digest"], run["digest"])
            self.assertEqual(int(row["events"]), run["results"]["events"])
            self.assertLessEqual(set(run["kernel"]), set(row))
            self.assertEqual(row["gvt_rounds"] == "0", row["threads"] == "1")

    def test_intervals_follow_students_t(self) -> None:
        point = self.json(f"{SMALL} --csv s.csv")["points"][1]
        events = [int(row["events"]) for row in self.rows("s.csv") if row["remote"] == "0.5"]
        t_for_two_degrees = 4.302653
        margin = t_for_two_degrees * statistics.stdev(events) / math.sqrt(3)
        self.assertEqual(point["values"], {"remote": 0.5})
        self.assertAlmostEqual(point["metrics"]["events"]["mean"], statistics.mean(events))
        self.assertAlmostEqual(point["metrics"]["events"]["ci95"], margin, places=4)
        self.assertIn(f"{statistics.mean(events):.4g} ± ", self.call(SMALL).stdout)

    def test_speedup_sets_each_replication_against_the_first_thread_count(self) -> None:
        sweep = self.json(
            "sweep phold --end 9 --engine emulated --vary threads=1,4 --vary lps=32,64 --csv s.csv"
        )
        time = {(r["threads"], r["lps"]): float(r["estimated_seconds"]) for r in self.rows("s.csv")}
        self.assertAlmostEqual(
            sweep["points"][3]["metrics"]["estimated_speedup"]["mean"],
            time["1", "64"] / time["4", "64"],
        )

    def test_lists_are_varied_in_brackets_and_nested_results_get_columns(self) -> None:
        self.call(
            "sweep chcs --set patients=5 --vary fanout=[1,1,1],[2,2,2] --threads 1 --csv s.csv"
        )
        rows = {row["fanout"]: row for row in self.rows("s.csv")}
        self.assertEqual([rows[f]["treated"] for f in ("[1,1,1]", "[2,2,2]")], ["20", "75"])
        self.assertEqual(rows["[2,2,2]"]["levels.3.arrivals"], "40")

    def test_runs_go_side_by_side_unless_times_are_compared(self) -> None:
        self.assertEqual(self.json(SMALL)["side_by_side"], len(os.sched_getaffinity(0)))
        self.assertEqual(self.json(f"{SMALL} --jobs 1")["side_by_side"], 1)
        self.assertEqual(self.json("sweep phold --end 1 --vary threads=1,2")["side_by_side"], 1)

    def test_results_are_charted_against_a_parameter_and_times_against_threads(self) -> None:
        self.call("sweep phold --end 1 --vary lps=4,8 --vary threads=1,2 --report s.html")
        titles = re.findall("<figcaption>(.*?)<", self.read("s.html"))
        self.assertEqual(titles[0], "run time (s) against threads")
        self.assertEqual(titles[-1], "events against lps")

    def test_shows_the_workers_in_use_where_they_may_be_parked(self) -> None:
        line = "sweep phold --end 1 --vary threads=1,2"
        self.assertIn("workers in use", self.call(line).stdout)
        self.assertNotIn("workers in use", self.call(f"{line} --optimism plain").stdout)

    def test_says_when_threads_had_to_share_cores(self) -> None:
        cores = len(os.sched_getaffinity(0))
        line, words = "sweep phold --end 1 --vary threads=", r"more\sthreads\sthan"
        self.assertRegex(self.call(f"{line}1,{cores + 1}").stdout, words)
        self.assertNotRegex(self.call(f"{line}{cores}").stdout, words)

    def test_a_failed_run_is_recorded_and_the_rest_go_on(self) -> None:
        self.write("shop.gps", SHOP)
        line = "sweep shop.gps --vary SERVICE=-1,4,7 --threads 1 --jobs 1 --csv s.csv"
        self.assertIn("1 of 3 runs failed", self.call(line, status=1).stderr)
        rows = self.rows("s.csv")
        self.assertEqual(
            [(row["SERVICE"], row["status"], row["clock"]) for row in rows],
            [("-1", "failed", ""), ("4", "ok", "54.0"), ("7", "ok", "57.0")],
        )
        self.assertIn("negative", rows[0]["error"])
        self.assertEqual(self.json(line, status=1)["resumed"], 3)

    def test_a_bar_shows_progress_on_a_terminal(self) -> None:
        self.assertRegex(self.on_terminal(SMALL), r"\[#{12}-{12}\] 3/6 runs")

    def test_a_bad_grid_is_refused_before_any_run(self) -> None:
        for options, words in (
            ("--vary remote=0,2", "must be from 0 to 1"),
            ("--vary threads=1,0", "from 1 to 1024"),
            ("--vary remote=0.5,0.50", "twice"),
            ("--vary remote=0,,1", "commas"),
            ("--vary remote=0 --vary remote=1", "also given"),
            ("--vary remote=0,1 --set remote=1", "also given"),
            ("--vary threads=1,2 --threads 2", "also given"),
            ("--vary threads=1,2 --engine sequential", "would change nothing"),
            ("--vary remote=0,1 --replications 0", "--replications"),
            ("--vary remote=0,1 --replications 1000000", "at most 1,000,000 runs"),
        ):
            self.refused(f"sweep phold --csv s.csv {options}", words)
        self.assertEqual(os.listdir(self.folder), [])


class Resuming(ProgramTest):
    def test_a_killed_or_interrupted_sweep_loses_and_repeats_no_row(self) -> None:
        self.call(f"{SLOW} --csv whole.csv")
        for stop, status in (
            (signal.SIGKILL, -signal.SIGKILL),
            (signal.SIGINT, 130),
            (signal.SIGTERM, 143),
        ):
            name = f"{stop.name}.csv"
            process = self.start(f"{SLOW} --csv {name}")
            self.wait_until(lambda: self.read(name).count("\n") > 4)
            process.send_signal(stop)
            self.assertEqual(process.wait(PATIENCE), status)
            before = self.read(name).rpartition("\n")[0]
            self.assertEqual(self.json(f"{SLOW} --csv {name}")["resumed"], before.count("\n"))
            self.assertTrue(self.read(name).startswith(before))
            self.assertEqual(repeatable(self.rows(name)), repeatable(self.rows("whole.csv")))

    def test_a_file_cut_at_any_place_resumes(self) -> None:
        self.call(f"{SMALL} --csv whole.csv")
        whole = self.read("whole.csv")
        header = whole.index("\n")
        for length in (0, 9, header - 2, header, header + 1, header + 30, -40, -2, -1):
            with self.subTest(length):
                self.write("cut.csv", whole[:length])
                self.call(f"{SMALL} --csv cut.csv")
                self.assertEqual(
                    repeatable(self.rows("cut.csv")), repeatable(self.rows("whole.csv"))
                )

    def test_a_full_disk_is_an_error_and_the_sweep_can_go_on(self) -> None:
        def limit() -> None:
            resource.setrlimit(resource.RLIMIT_FSIZE, (800, 800))

        done = self.call(f"{SMALL} --csv s.csv", status=1, preexec_fn=limit)
        self.assertIn("cannot write 's.csv'", done.stderr)
        self.assertGreater(self.json(f"{SMALL} --csv s.csv")["resumed"], 0)
        self.assertEqual(len(self.rows("s.csv")), 6)

    def test_a_sweep_can_grow(self) -> None:
        self.call(f"{SMALL} --csv s.csv")
        more = SMALL.replace("0,0.5", "1,0.50,0").replace("replications 3", "replications 4")
        sweep = self.json(f"{more} --csv s.csv")
        self.assertEqual((sweep["resumed"], len(self.rows("s.csv"))), (6, 12))

    def test_the_file_of_release_0_1_resumes(self) -> None:
        stored = Path(__file__).with_name("sweep-v1.csv").read_text()
        for text in (stored, "\ufeff" + stored.replace("\n", "\r\n")):
            self.write("s.csv", text)
            self.assertEqual(self.json(f"{SMALL} --csv s.csv")["resumed"], 3)
            self.assertEqual(len(self.rows("s.csv")), 6)

    def test_the_file_of_release_0_1_keeps_its_cells_and_gains_columns(self) -> None:
        self.write("s.csv", Path(__file__).with_name("sweep-v1.csv").read_text())
        stored = self.rows("s.csv")
        self.call(f"{SMALL} --optimism auto --csv s.csv")
        rows = self.rows("s.csv")
        self.assertEqual([{name: row[name] for name in stored[0]} for row in rows[:3]], stored)
        self.assertEqual([row["lost_bets"] for row in rows], [""] * 3 + ["0"] * 3)

    def test_anothers_file_is_refused_and_left_as_it_is(self) -> None:
        self.call(f"{SMALL} --csv s.csv")
        ours = self.read("s.csv")
        half_written = ours + "0.5,3,"
        for text, line in (
            (half_written, f"{SMALL} --seed 2"),
            (half_written, f"{SMALL} --set mean=2"),
            (half_written, f"{SMALL} --end 21"),
            (half_written, f"{SMALL} --optimism plain"),
            (half_written, f"{SMALL} --replications 2"),
            (half_written, SMALL.replace("0,0.5", "0,0.6")),
            (half_written, SMALL.replace("remote=0,", "mean=1,")),
            (ours.replace("v1-", "v2-"), SMALL),
            (ours + ours.splitlines(keepends=True)[1], SMALL),
            (ours.replace(",ok,", ",", 1), SMALL),
            (ours.replace("\n", "\r"), SMALL),
            ("name,age\nAda,36\n", SMALL),
            ("notes with no newline", SMALL),
        ):
            self.write("s.csv", text)
            self.refused(f"{line} --csv s.csv", "cannot resume from 's.csv'")
            self.assertEqual((self.folder / "s.csv").read_bytes(), text.encode())

    def test_a_changed_gpss_file_is_another_sweep(self) -> None:
        line = "sweep shop.gps --vary SERVICE=1,2 --csv s.csv"
        self.write("shop.gps", SHOP)
        self.call(line)
        self.write("shop.gps", SHOP.replace("START 5", "START 6"))
        self.refused(line, "another model")

    def test_another_gpss_program_from_a_pipe_is_another_sweep(self) -> None:
        line = "sweep /dev/stdin --vary SERVICE=1,2 --csv s.csv"
        self.call(line, input=SHOP)
        self.call(line, input=SHOP)
        other = self.call(line, input=SHOP.replace("START 5", "START 6"), status=2)
        self.assertIn("another model", other.stderr)

    def test_the_file_of_release_0_1_for_a_program_from_a_pipe_resumes(self) -> None:
        line = "sweep /dev/stdin --csv s.csv --json --vary SERVICE=1,2"
        self.call(line, input=SHOP)
        self.write("s.csv", self.read("s.csv").replace(self.rows("s.csv")[0]["sweep"],
                                                       "v1-e6acf160ccd4da8f"))
        self.assertEqual(json.loads(self.call(f"{line},3", input=SHOP).stdout)["resumed"], 2)
        self.assertEqual(json.loads(self.call(f"{line},3", input=SHOP).stdout)["resumed"], 3)

    def test_two_sweeps_cannot_share_a_file(self) -> None:
        line = f"{SLOW} --replications 10000 --csv s.csv"
        self.start(line)
        self.wait_until(lambda: self.read("s.csv").count("\n") > 1)
        self.refused(line, "another sweep is writing")


if __name__ == "__main__":
    unittest.main()
