"""The files and the warnings of a GPSS program."""

import os
import json
import subprocess
import unittest

from driver import SHOP, ProgramTest

# Each customer's time of leaving goes to a file.
LOGGED = """\
SERVICE EQU 4
LOG     FILEDEF {}
        GENERATE 10
        ADVANCE SERVICE
        BPUTPIC FILE=LOG,(AC1)
Left at *
        TERMINATE 1
        START 2
"""

READER = """\
        INTEGER &N
IN      FILEDEF '{}'
        GETLIST FILE=IN,(&N)
        GENERATE &N
        TERMINATE 1
        START 1
"""


class Output(ProgramTest):
    def test_is_written_once_beside_the_program_however_often_it_runs(self) -> None:
        (self.folder / "m").mkdir()
        self.write("m/a.gps", LOGGED.format("'log.txt',APPEND"))
        self.write("m/log.txt", "before\n")
        run = self.json("run m/a.gps --set mode=parallel --threads 2 --verify --report a.html")
        self.assertEqual(self.read("m/log.txt"), "before\nLeft at 14\nLeft at 24\n")
        self.assertEqual(run["results"]["files"][0]["bytes"], 22)

    def test_is_added_once_by_a_run_that_is_interrupted_saved_and_resumed(self) -> None:
        self.write("a.gps", LOGGED.format("'log.txt',APPEND").replace("START 2", "START 999999999"))
        self.write("log.txt", "before\n")
        process = self.start("run a.gps --save s --trace t.csv --json", stderr=subprocess.PIPE)
        self.wait_until(lambda: "\n100," in self.read("t.csv"))
        process.terminate()
        printed, warned = process.communicate()
        self.assertIn("for the resumed run to write", warned)
        end = int(json.loads(printed)["time"]) + 25
        self.call(f"run a.gps --resume s --end {end}")
        lines = [line.split()[-1] for line in self.read("log.txt").splitlines()]
        self.assertTrue(lines == ["before", *map(str, range(14, end, 10))], lines[-3:])

    def test_goes_to_the_folder_that_the_user_names(self) -> None:
        (self.folder / "out").mkdir()
        self.write("a.gps", LOGGED.format(r"'logs\a.txt'"))
        self.call("run a.gps --set folder=out")
        self.assertEqual(self.read("out/logs/a.txt"), "Left at 14\nLeft at 24\n")

    def test_is_kept_apart_for_each_run_of_a_sweep(self) -> None:
        self.write("a.gps", LOGGED.format("'log.txt'"))
        self.call("sweep a.gps --vary service=1,2 --replications 2 --verify --csv a.csv")
        rows = self.rows("a.csv")
        self.assertEqual(len({row["saved_in"] for row in rows}), 4)
        for row in rows:
            text = "Left at 1{0}\nLeft at 2{0}\n".format(row["service"])
            self.assertEqual(self.read(row["saved_in"] + "/log.txt"), text)
        self.assertEqual(self.read("log.txt"), "")

    def test_survives_a_failed_run(self) -> None:
        self.write("a.gps", LOGGED.format("'log.txt'").replace("TERMINATE", "RELEASE F\nTERMINATE"))
        self.call("run a.gps", status=1)
        self.assertEqual(self.read("log.txt"), "Left at 14\n")

    def test_can_be_read_back_after_a_close(self) -> None:
        text = READER.format("n").replace("GETLIST", "PUTPIC FILE=IN\n7\n CLOSE IN\n GETLIST")
        self.write("a.gps", text)
        self.assertEqual(self.json("run a.gps --verify")["time"], 7)


class Input(ProgramTest):
    def test_comes_from_a_file_in_either_case_or_from_a_pipe(self) -> None:
        self.write("a.gps", READER.format("gap.dat"))
        self.write("GAP.DAT", "\ufeff12 minutes\r\n")
        self.assertEqual(self.json("run a.gps")["time"], 12)
        self.write("b.gps", READER.format("x").replace("FILE=IN,", ""))
        self.assertIn("CLOCK: 9.0000", self.call("run b.gps --verify", input="9\n").stdout)

    def test_an_included_file_is_part_of_the_program(self) -> None:
        self.write("shop.txt", SHOP)
        self.write("a.gps", 'INCLUDE "shop.txt"')
        self.assertEqual(self.json("run a.gps --set service=1")["time"], 51)
        self.write("shop.txt", "\n SIEZE A")
        self.assertIn("(in shop.txt, line 2)", self.call("run a.gps", status=2).stderr)
        self.write("shop.txt", "INCLUDE a.gps")
        self.assertIn("limit of 16", self.call("run a.gps", status=2).stderr)


class Confinement(ProgramTest):
    def setUp(self) -> None:
        super().setUp()
        self.write("secret", "5\n")
        (self.folder / "m").mkdir()
        (self.folder / "m/link").symlink_to("../secret")
        (self.folder / "m/up").symlink_to("..")

    def test_nothing_outside_the_folder_is_read_or_written(self) -> None:
        for path, status, cause in [
            ("../secret", 2, "leads up"),
            (r"x\..\..\secret", 2, "leads up"),
            (str(self.folder / "secret"), 2, "absolute"),
            (".profile", 2, "hidden"),
            ("link", 1, "is a link"),
            ("up/secret", 1, "is a link"),
        ]:
            for text, expected in [
                (LOGGED.format(f"'{path}'"), status),
                (READER.format(path), status),
                (f"INCLUDE '{path}'", 2),
            ]:
                self.write("m/a.gps", text)
                self.assertIn(cause, self.call("run m/a.gps", status=expected).stderr)
        self.write("m/a.gps", LOGGED.format("'.'||'./secret'"))
        self.assertIn("leads up", self.call("run m/a.gps", status=1).stderr)
        os.link(self.folder / "secret", self.folder / "m/hard")
        self.write("m/a.gps", LOGGED.format("'hard'"))
        self.call("run m/a.gps")
        self.assertEqual(self.read("secret"), "5\n")

    def test_the_source_is_never_overwritten(self) -> None:
        self.write("m/part", "* a comment\n")
        for name in ["./a.gps", "part"]:
            text = " INCLUDE part\n" + LOGGED.format(f"'{name}'")
            self.write("m/a.gps", text)
            self.assertIn("own source", self.call("run m/a.gps", status=1).stderr)
            self.assertEqual(self.read("m/a.gps") + self.read("m/part"), text + "* a comment\n")


class Warnings(ProgramTest):
    def test_each_is_shown_once_and_is_in_the_notes(self) -> None:
        self.write("a.gps", SHOP.replace("SEIZE", "ASSIGN 1,SERVCE\n SEIZE"))
        (note,) = self.json("run a.gps")["results"]["notes"]
        self.assertRegex(note, "line 3: 'SERVCE' .* did you mean SERVICE")
        for line in ["run a.gps --verify", "sweep a.gps --replications 3"]:
            self.assertEqual(self.call(line).stderr, f"warning: {note}\n")

    def test_a_correct_program_has_none(self) -> None:
        self.write("a.gps", SHOP)
        self.assertEqual(self.call("run a.gps").stderr, "")


if __name__ == "__main__":
    unittest.main()
