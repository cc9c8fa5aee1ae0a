"""What `tidewarp::app` gives the models of own_models.cpp, which TIDEWARP names here."""

import json
import os
import resource
import shlex
import signal
import subprocess
import time
import unittest

from driver import PATIENCE, ProgramTest

ENGINES = ("--threads 1", "--threads 2", "--threads 3 --optimism plain",
           "--threads 3 --engine emulated", "--check")


class Declarations(ProgramTest):
    def test_list_shows_the_declared_parameters(self) -> None:
        relay, counters, _ = self.json("list")["models"]
        self.assertEqual((relay["end"], counters["name"]), (7, "counters"))
        self.assertEqual(relay["parameters"]["captain"],
                         {"kind": "text", "default": "Ann", "help": "the name of LP 0"})
        self.assertRegex(self.call("list relay").stdout, r"at +0 +0 to 1e9 +when the fault")

    def test_results_keep_their_kinds_and_order(self) -> None:
        run = self.json("run relay --verify --set captain=Bo")
        self.assertEqual(json.dumps(run["results"]),
                         '{"laps": [2, 2, 2], "clean": true, "team": {"captain": "Bo", "pace": 0.5}}')
        self.assertTrue(run["verified"])

    def test_errors_carry_the_programs_own_name(self) -> None:
        self.refused("run", "own: run needs a model; 'own list' shows")
        self.refused("run realy", "did you mean 'relay'")
        self.refused("run shop.gps", "unknown model 'shop.gps'")
        self.refused("run relay --set at=-1", "must be from 0 to 1000000000")
        self.refused("study chcs", "unknown command")

    def test_a_slip_in_the_model_is_named(self) -> None:
        for fault, words in (("idle", "without calling run.simulate()"), ("twin", "name 'clean'")):
            self.assertIn(words, self.call(f"run relay --set fault={fault}", status=1).stderr)

    def test_a_sweep_has_a_column_for_each_result_and_resumes_only_its_own_version(self) -> None:
        line = "sweep relay --vary captain=Ann,Bo --csv s.csv"
        self.call(line)
        self.assertEqual(sorted((row["team.captain"], row["laps.2"]) for row in self.rows("s.csv")),
                         [("Ann", "2"), ("Bo", "2")])
        self.assertEqual(self.json(line)["resumed"], 2)
        done = self.call(line, status=2, env=os.environ | {"RELAY_VERSION": "2"})
        self.assertIn("cannot resume", done.stderr)


class Traces(ProgramTest):
    def test_a_models_own_records_reach_the_trace_as_text(self) -> None:
        self.call("run relay --end 4 --threads 2 --trace t.csv")
        self.assertEqual(
            [tuple(row.values()) for row in self.rows("t.csv")],
            [(time, who, *what) for time, who in (("1", "Runner 1"), ("2", "Runner 2"), ("3", "Ann"))
             for what in (("lap", "1"), ("remark", "'=good, \"so far\""))])

    def test_each_event_graph_has_its_own_watched_variables(self) -> None:
        self.call("run counters --trace t.csv")
        self.assertEqual(
            [tuple(row.values()) for row in self.rows("t.csv") if row["time"] != "0"],
            [(time, f"counter {lp}", "half", half)
             for time, half in (("1", "0.5"), ("2", "1")) for lp in (0, 1)])


class Events(ProgramTest):
    def times(self, options: str, status: int = 0) -> list[str]:
        self.call(f"run relay --events e.csv {options}", status=status)
        return [row["time"] for row in self.rows("e.csv")]

    def test_every_engine_writes_each_committed_event(self) -> None:
        for engine in ENGINES:
            self.call(f"run relay --end 5 --events e.csv --verify {engine}")
            self.assertEqual(self.read("e.csv").splitlines(),
                             ["time,sender,target,message,sender_name,target_name",
                              "1,,1,Baton<Lap>,host,Runner", "2,1,2,Baton<Lap>,Runner,Runner",
                              "3,2,0,Baton<Lap>,Runner,Ann", "4,0,1,Baton<Lap>,Ann,Runner"], engine)

    def test_they_can_be_limited_to_some_lps_and_a_span(self) -> None:
        self.assertEqual(self.times("--events-lps 0"), ["3", "4", "6"])
        self.assertEqual(self.times("--events-from 2 --events-until 5"), ["2", "3", "4"])
        self.assertEqual(self.times("--events-lps 2-9,0 --events-until 4"), ["2", "3"])
        self.assertEqual(self.times("--events-from 100"), [])

    def test_a_failed_run_leaves_what_led_up_to_it(self) -> None:
        self.assertEqual(self.times("--set fault=fall --set at=3", status=1)[:2], ["1", "2"])
        self.call("run relay --set fault=fall --set at=3 --events e.json", status=1)
        self.assertTrue(json.loads(self.read("e.json"))["traceEvents"])

    def test_json_is_in_the_trace_event_format(self) -> None:
        self.call("run relay --end 5 --events-from 3 --events e.json --set", 'captain=A"\\\n')
        events = json.loads(self.read("e.json"))["traceEvents"]
        self.assertEqual([(event["ph"], event["pid"], event["tid"]) for event in events],
                         [("M", 1, 1), ("i", 1, 1), ("M", 1, 2), ("i", 1, 2)])
        self.assertEqual(events[0]["args"]["name"], 'LP 0 (A"\\\n)')
        self.assertEqual((events[1]["name"], events[1]["ts"], events[1]["args"]["sender"]),
                         ("Baton<Lap>", 3e6, 2))

    def test_ctrl_c_leaves_whole_json_with_every_committed_event(self) -> None:
        process = self.start("run relay --end inf --threads 2 --json --events e.json")
        self.wait_until(lambda: bool(self.read("e.json")))
        process.send_signal(signal.SIGINT)
        run = json.loads(process.communicate(timeout=PATIENCE)[0])
        instants = [e for e in json.loads(self.read("e.json"))["traceEvents"] if e["ph"] == "i"]
        self.assertEqual((process.returncode, len(instants)), (130, run["kernel"]["committed_events"]))

    def test_bad_options_change_no_file(self) -> None:
        self.write("e.csv", "precious")
        for options, words in (("--events-lps 3", "the model has 3 LPs"),
                               ("--events-lps 2-1", "--events-lps needs"),
                               ("--events-lps Ann", "--events-lps needs"),
                               ("--events-from 3 --events-until 3", "less than"),
                               ("--trace e.csv", "the same file"), ("--dot", "leave out --events")):
            self.refused(f"run relay --events e.csv {options}", words)
        self.refused("run relay --events-from 1", "needs --events")
        self.assertEqual(self.read("e.csv"), "precious")


class Verifying(ProgramTest):
    """The fault is in the first run only, so no further run could find it."""

    SLOW = "relay --end 20000 --verify --set fault=slow --set at=10000"
    PARTING = ("first part at event 10,001: this run has LP 2 (Runner) at t=10001.5, Baton<Lap> from "
               "LP 1 (Runner); the sequential engine has LP 2 (Runner) at t=10001, ")

    def test_it_names_the_lp_the_time_and_the_event(self) -> None:
        for engine in ENGINES:
            done = self.call(f"run {self.SLOW} --json {engine}", status=1)
            self.assertIn(self.PARTING, done.stderr)
            self.assertIn(self.PARTING, json.loads(done.stdout)["difference"])

    def test_a_sweep_records_it(self) -> None:
        self.call(f"sweep {self.SLOW} --csv s.csv", status=1)
        self.assertIn(self.PARTING, self.rows("s.csv")[0]["error"])

    def test_a_run_that_ends_early_parts_there(self) -> None:
        for end in (5, 4097):  # The second ends with a full block of the log.
            done = self.call(f"run relay --end 5000 --verify --set fault=short --set at={end}", status=1)
            self.assertIn(f"this run has no further event; the sequential engine has LP 2 (Runner) "
                          f"at t={end},", done.stderr)

    def test_a_difference_in_the_results_alone_is_called_that(self) -> None:
        done = self.call("run relay --verify --set fault=result", status=1)
        self.assertRegex(done.stderr, "first 6 events.* agree .*results.clean = false")

    def test_with_no_room_for_the_events_it_gives_a_span_of_time(self) -> None:
        def small_disk() -> None:
            resource.setrlimit(resource.RLIMIT_FSIZE, (150_000, 150_000))

        no_folder = os.environ | {"TMPDIR": str(self.folder / "absent")}
        for done in (self.call(f"run {self.SLOW}", status=1, env=no_folder),
                     self.call(f"run {self.SLOW}", status=1, preexec_fn=small_disk)):
            self.assertIn("first part from t=8193 to t=12288", done.stderr)
        self.call("run relay --verify", env=no_folder)


class Faults(ProgramTest):
    def repeated(self, stderr: str) -> list[str]:
        return shlex.split(stderr.split("To repeat it:")[1].splitlines()[0])[1:]

    def test_a_model_that_throws_passes_the_stress(self) -> None:
        self.assertEqual(self.json("run shop --threads 2 --stress")["schedules_passed"], 20)
        self.refused("run shop --stress --schedule 1", "not both")
        self.refused("run shop --stress 0", "--stress")

    def test_stress_finds_a_crash_and_its_command_repeats_it(self) -> None:
        done = self.call("run shop --stress 9 --set fault=abort --set", "sign=it's $(open)",
                         status=-signal.SIGABRT)
        for words in ("LP 0 (Shelf) at t=", "SIGABRT", "was speculative", "top shelf"):
            self.assertIn(words, done.stderr)
        command = self.repeated(done.stderr)
        self.assertEqual(command[2:3] + command[-1:], ["--schedule", "sign=it's $(open)"])
        again = self.call("", *command, status=-signal.SIGABRT)
        self.assertEqual(again.stderr.splitlines()[0], done.stderr.splitlines()[0])

    def test_stress_finds_an_endless_loop(self) -> None:
        done = self.call("run shop --set fault=loop --stress", status=1)
        self.assertRegex(done.stderr, "(?s)has not returned after.*was speculative.*--schedule")

    def test_stress_finds_another_result(self) -> None:
        done = self.call("run shop --set fault=static --stress", status=1)
        self.assertIn("verification failed", self.call("", *self.repeated(done.stderr), status=1).stderr)

    def test_ctrl_c_names_a_handler_that_does_not_return(self) -> None:
        process = self.start("run shop --set fault=stuck --threads 1", stderr=subprocess.PIPE)
        assert process.stderr
        self.assertIn("has not returned after", process.stderr.readline())
        self.assertIn("not speculative", process.stderr.readline())
        process.send_signal(signal.SIGINT)
        time.sleep(2)
        process.send_signal(signal.SIGINT)
        self.assertIn("the run cannot end until it does", process.communicate(timeout=PATIENCE)[1])
        self.assertEqual(process.returncode, 130)

    def test_a_lost_delay_is_a_warning_and_is_in_the_report(self) -> None:
        for engine in ENGINES:
            done = self.call(f"run shop --set fault=tiny --end 8 --verify --json {engine}")
            self.assertRegex(done.stderr, r"\Awarning: LP 0 \(top shelf\) at t=5.5: a delay of 1e-30 .*\n\Z")
            run = json.loads(done.stdout)
            self.assertEqual((run["lost_delays"], run["first_lost_delay"]),
                             (3, {"lp": 0, "time": 5.5, "delay": 1e-30}))
        self.assertRegex(self.call("run shop --set fault=tiny --end 8").stdout, "lost to rounding +3;")
        self.assertEqual(self.call("run shop").stderr, "")


if __name__ == "__main__":
    unittest.main()
