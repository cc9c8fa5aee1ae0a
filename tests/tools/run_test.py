"""`tidewarp list` and `tidewarp run`."""

import json
import os
import resource
import signal
import unittest

from driver import PATIENCE, SHOP, ProgramTest

SMALL = "run phold --set lps=64 --end 50"
EMULATED = f"{SMALL} --engine emulated --threads 4 --optimism plain"
BY_HAND = "run single-server --set arrival_times=1,1,6,1 --set service_times=3,2,4,1 --end 16"


class Listing(ProgramTest):
    def test_shows_each_model_with_its_defaults(self) -> None:
        models = {model["name"]: model for model in self.json("list")["models"]}
        self.assertEqual(
            set(models),
            {"phold", "chcs", "tugboat", "single-server", "queue-lines", "cqn", "devstone"},
        )
        self.assertEqual(models["chcs"]["parameters"]["fanout"]["default"], [2, 4, 8])
        self.assertRegex(self.call("list").stdout, r"\n  lps +1024 +1 to 1e8 ")

    def test_shows_the_names_that_a_gpss_file_defines(self) -> None:
        self.write("shop.gps", SHOP)
        self.assertRegex(self.call("list shop.gps").stdout, r"SERVICE +4 +any number")

    def test_version_and_help_succeed(self) -> None:
        self.assertRegex(self.call("--version").stdout, r"^tidewarp \d+\.\d+\.\d+\n$")
        self.assertIn("--max-memory", self.call("run --help").stdout)


class Running(ProgramTest):
    def test_json_has_the_promised_names_and_they_add_up(self) -> None:
        run = self.json(f"{EMULATED} --seed 7")
        self.assertEqual(
            [run[name] for name in ("model", "engine", "threads", "seed", "stop_reason")],
            ["phold", "emulated", 4, 7, "end_time"],
        )
        self.assertEqual(run["parameters"]["lps"], 64)
        self.assertRegex(run["digest"], "^[0-9a-f]{16}$")
        kernel = run["kernel"]
        for name in "lps anti_messages gvt_rounds setup_seconds run_seconds".split():
            self.assertGreater(kernel[name], 0, name)
        committed, undone = kernel["committed_events"], kernel["rolled_back_events"]
        self.assertEqual(kernel["processed_events"], committed + undone)
        self.assertAlmostEqual(kernel["efficiency"], committed / (committed + undone))
        self.assertAlmostEqual(kernel["mean_rollback_distance"], undone / kernel["rollbacks"])
        self.assertEqual(
            kernel["rollbacks"], kernel["primary_rollbacks"] + kernel["secondary_rollbacks"]
        )
        self.assertEqual(sum(worker["committed_events"] for worker in run["workers"]), committed)

    def test_says_how_the_run_was_really_run(self) -> None:
        self.assertEqual(self.json(SMALL)["optimism"], "auto")
        run = self.json(f"{EMULATED} --diagnose --estimate none")
        for name in "moved_lps events_without_history share_without_history lost_bets".split():
            self.assertEqual(run["kernel"][name], 0, name)
        self.assertTrue(1 <= run["kernel"]["workers_in_use"] <= 4)
        self.assertIsInstance(run["diagnosis"]["phases"], list)
        self.assertIn("Optimism was plain", " ".join(run["diagnosis"]["findings"]))
        self.assertRegex(self.call(EMULATED).stdout, r"optimism +plain\n +workers in use ")

    def test_gives_the_answer_worked_out_by_hand(self) -> None:
        results = self.json(BY_HAND)["results"]
        self.assertEqual(results["average_waiting_time"], 1.25)
        self.assertRegex(self.call(BY_HAND).stdout, r"average_sojourn_time +3\.75\n")

    def test_runs_a_gpss_file_with_a_name_overridden(self) -> None:
        self.write("shop.gps", SHOP)
        self.assertEqual(self.json("run shop.gps --set SERVICE=7")["results"]["clock"], 57)
        self.assertIn("CLERK", self.json("run shop.gps --explain")["explanation"])

    def test_chcs_verifies_on_two_threads(self) -> None:
        table = self.call("run chcs --set patients=50 --threads 2 --verify").stdout
        for pattern in ("optimistic", r"treated +3,750", "efficiency", "distance", "verified +yes"):
            self.assertRegex(table, pattern)

    def test_no_kernel_option_changes_the_results(self) -> None:
        expected = self.json(f"{SMALL} --threads 1")
        self.assertEqual(expected["engine"], "sequential")
        for options in (
            "--threads 3 --partition round-robin --cancellation lazy",
            "--threads 2 --partition block --checkpoint-interval 4 --pin",
            "--threads 2 --max-memory 64K",
            "--check",
        ):
            for optimism in ("auto", "plain"):
                run = self.json(f"{SMALL} {options} --optimism {optimism} --verify")
                self.assertEqual(
                    (run["digest"], run["verified"], run["optimism"]),
                    (expected["digest"], True, optimism),
                    options,
                )
        self.assertNotEqual(self.json(f"{SMALL} --seed 2")["digest"], expected["digest"])

    def test_kernel_options_reach_the_kernel(self) -> None:
        def figure(options: str, name: str) -> float:
            return float(self.json(f"{EMULATED} {options}")["kernel"][name])

        self.assertEqual(figure("--checkpoint-interval 1", "coasted_events"), 0)
        self.assertGreater(figure("--checkpoint-interval 8", "coasted_events"), 0)
        lazy, aggressive = (
            sum(figure(f"{options} --seed {seed}", "anti_messages") for seed in range(1, 7))
            for options in ("--cancellation lazy", "")
        )
        self.assertLess(lazy, aggressive)
        self.assertGreater(
            figure("--emulation event_ns=1e6", "estimated_seconds"),
            figure("", "committed_events") * 1e-3 / 4,
        )

    def test_default_threads_follow_the_cpu_mask(self) -> None:
        one = {min(os.sched_getaffinity(0))}
        done = self.call(f"{SMALL} --json", preexec_fn=lambda: os.sched_setaffinity(0, one))
        self.assertEqual(json.loads(done.stdout)["engine"], "sequential")

    def test_peak_memory_is_the_whole_processes(self) -> None:
        kernel = self.json("run phold --set lps=200000 --end 0.1 --threads 1")["kernel"]
        self.assertGreater(kernel["peak_memory_bytes"], 200000 * 64)

    def test_emulated_times_are_called_estimates(self) -> None:
        table = self.call(EMULATED).stdout
        self.assertIn("estimated run time", table)
        self.assertNotRegex(table, r"\n  (run time|events a second)")

    def test_progress_shows_only_on_a_terminal(self) -> None:
        slow = "run phold --set lps=8 --set work_ns=1e5 --end 400 --threads 1"
        self.assertRegex(self.on_terminal(slow), r"\rrunning: t=.* events.*\r\x1b\[K$")
        self.assertEqual(self.call(slow).stderr, "")

    def test_ctrl_c_prints_the_committed_results(self) -> None:
        for threads in (1, 2):
            name = f"{threads}.csv"
            process = self.start(f"run phold --end inf --threads {threads} --json --trace {name}")
            self.wait_until(lambda: self.read(name) != "")
            process.send_signal(signal.SIGINT)
            run = json.loads(process.communicate(timeout=PATIENCE)[0])
            self.assertEqual((process.returncode, run["stop_reason"]), (130, "interrupted"))
            self.assertEqual(self.read(name).count("\n") - 1, run["kernel"]["committed_events"])

    def test_sigterm_keeps_the_results_so_far_and_gives_status_143(self) -> None:
        for threads in (1, 2):
            name = f"{threads}.csv"
            process = self.start(f"run phold --end inf --threads {threads} --json --trace {name}")
            self.wait_until(lambda: self.read(name) != "")
            process.terminate()
            run = json.loads(process.communicate(timeout=PATIENCE)[0])
            self.assertEqual((process.returncode, run["stop_reason"]), (143, "interrupted"))
            self.assertEqual(self.read(name).count("\n") - 1, run["kernel"]["committed_events"])

    def test_dot_goes_to_standard_output_or_a_file(self) -> None:
        graph = self.call("run single-server --dot").stdout
        self.assertTrue(graph.startswith("digraph"))
        self.call("run single-server --dot graph.dot")
        self.assertEqual(self.read("graph.dot"), graph)


class Diagnosing(ProgramTest):
    def test_the_parts_of_a_diagnosis_add_up(self) -> None:
        run = self.json(f"{EMULATED} --set lps=4 --set remote=1 --diagnose --estimate none")
        diagnosis, rollbacks = run["diagnosis"], run["kernel"]["rollbacks"]
        self.assertGreater(rollbacks, 0)
        self.assertEqual(sum(diagnosis["rollback_distances"]), rollbacks)
        self.assertEqual(sum(cause["rollbacks"] for cause in diagnosis["causes"]), rollbacks)
        self.assertEqual(sum(lp["rollbacks"] for lp in diagnosis["lps"]), rollbacks)
        self.assertTrue(diagnosis["times_are_estimates"])
        self.assertEqual(run["scaling"]["estimates"], [])

    def test_estimates_2_to_128_workers_within_the_bound_of_one_lp(self) -> None:
        run = self.json("run phold --set lps=1 --end 500 --diagnose")
        scaling = run["scaling"]
        self.assertEqual(scaling["critical_path_events"], run["kernel"]["committed_events"])
        self.assertEqual(
            [(point["workers"], point["speedup_bound"]) for point in scaling["estimates"]],
            [(2**k, 1) for k in range(1, 8)],
        )

    def test_states_the_error_against_real_threads(self) -> None:
        if len(os.sched_getaffinity(0)) < 2:
            self.skipTest("needs two cores")
        scaling = self.json(f"{SMALL} --estimate 2")["scaling"]
        self.assertAlmostEqual(
            scaling["two_thread_error"],
            scaling["estimates"][0]["estimated_seconds"] / scaling["two_thread_seconds"] - 1,
        )
        self.assertRegex(self.call(f"{SMALL} --estimate 2").stdout, r"%\s+too\s+(long|short)")


class Tracing(ProgramTest):
    def test_events_are_the_same_on_any_threads(self) -> None:
        for model in ("phold --set ties=1 --end 20", "chcs --set patients=20", "tugboat"):
            events = self.json(f"run {model} --threads 1 --events 1.csv")["kernel"]["committed_events"]
            self.assertEqual(len(self.rows("1.csv")), events)
            for optimism in ("auto", "plain"):
                self.call(f"run {model} --threads 3 --optimism {optimism} --events 3.csv")
                self.assertTrue(self.read("1.csv") == self.read("3.csv"), (model, optimism))

    def test_trace_is_in_order_and_the_same_on_any_threads(self) -> None:
        self.write("1.csv", "longer than the trace\n" * 50000)
        events = self.json(f"{SMALL} --threads 1 --trace 1.csv")["kernel"]["committed_events"]
        self.call(f"{SMALL} --threads 3 --trace 3.csv --verify")
        self.call(f"{SMALL} --threads 3 --optimism plain --trace plain.csv")
        times = [float(row["time"]) for row in self.rows("1.csv")]
        self.assertEqual((len(times), times), (events, sorted(times)))
        self.assertEqual(self.read("3.csv"), self.read("1.csv"))
        self.assertEqual(self.read("plain.csv"), self.read("1.csv"))

    def test_a_failed_write_is_an_error(self) -> None:
        def limit() -> None:
            resource.setrlimit(resource.RLIMIT_FSIZE, (20, 20))

        for line in (
            "run phold --end inf --threads 2 --trace out",
            f"{BY_HAND} --trace out",
            f"{BY_HAND} --report out",
        ):
            self.assertIn("cannot write 'out'", self.call(line, status=1, preexec_fn=limit).stderr)
        with open(self.folder / "stdout", "w") as out:
            done = self.call(SMALL, status=1, stdout=out, preexec_fn=limit)
        self.assertIn("standard output", done.stderr)

    def test_a_bad_command_line_leaves_files_as_they_were(self) -> None:
        self.write("old.csv", "precious")
        for fault in ("--set lps=0", "--set mean=0 --set lookahead=0", "--report no/folder.html"):
            self.call(f"run phold --trace old.csv {fault}", status=2)
            self.call(f"run phold --trace new.csv {fault}", status=2)
        self.refused("run phold --trace old.csv --report ./old.csv", "the same file")
        self.assertEqual((os.listdir(self.folder), self.read("old.csv")), (["old.csv"], "precious"))

    def test_output_never_overwrites_the_model(self) -> None:
        self.write("shop.gps", SHOP)
        for line in ("run shop.gps --trace", "run shop.gps --report", "sweep shop.gps --csv"):
            self.refused(f"{line} shop.gps", "the same file")
        self.assertEqual(self.read("shop.gps"), SHOP)


class Refusing(ProgramTest):
    def test_suggests_the_nearest_name(self) -> None:
        for line, nearest in (
            ("rn phold", "run"),
            ("run chsc", "chcs"),
            ("run phold --set remot=1", "remote"),
            ("run phold --thread 2", "--threads"),
            ("run --thread 2 phold", "--threads"),
            ("run phold --engine optimstic", "optimistic"),
            ("run phold --optimism plan", "plain"),
            ("run phold --partition roundrobin", "round-robin"),
            ("run phold --engine emulated --emulation event=1", "event_ns"),
            ("sweep phold --vary thread=1,2", "threads"),
            ("study tugbot", "tugboat"),
        ):
            self.refused(line, f"did you mean '{nearest}'?")

    def test_names_the_option_and_its_range(self) -> None:
        for option, values, words in (
            ("--threads", "0 -1 1025 2.5 two", "a whole number from 1 to 1024"),
            ("--seed", "-1 18446744073709551616", "a whole number from 0 to"),
            ("--end", "-1 nan soon", "a time of 0 or more"),
            ("--max-memory", "0 -1G 12Q M 1e30", "a size from"),
            ("--checkpoint-interval", "-1 1000001", "a whole number from 0 to 1000000"),
            ("--estimate", "0 2,2000", "a whole number from 1 to 1024"),
            ("--set", "lps =3", "NAME=VALUE"),
        ):
            for value in values.split():
                self.refused(f"run phold {option} {value}", f"{option} needs {words}")
        self.refused("run phold --set remote=1.5", "'remote' must be from 0 to 1")

    def test_explains_other_misuse(self) -> None:
        self.refused("run", "needs a model")
        self.refused("run phold lps=3", "put --set before it")
        self.refused("run phold --threads", "--threads")
        self.refused("run phold --trace --json", "--trace needs a file's name")
        self.refused("run phold --trace -", "--trace needs a file's name")
        self.refused("run missing.gps", "missing.gps")
        self.refused("run phold --dot", "--dot is for DEVS")
        self.refused("run chcs --dot --json", "--json")
        self.refused("run phold --explain", "--explain is for GPSS")
        self.refused("run phold --check --engine optimistic", "--check")
        self.refused("run phold --emulation seed=2", "--engine emulated")

    def test_a_run_that_fails_has_status_1_and_no_json(self) -> None:
        self.write("shop.gps", SHOP)
        done = self.call("run shop.gps --set SERVICE=-1 --json", status=1)
        self.assertEqual(done.stdout, "")
        self.assertIn("negative", done.stderr)


if __name__ == "__main__":
    unittest.main()
