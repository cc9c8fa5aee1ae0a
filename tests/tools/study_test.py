"""`tidewarp study`, and the script that puts its results in the docs."""

import os
import signal
import subprocess
import sys
import unittest
from pathlib import Path

from driver import PATIENCE, PROGRAM, ProgramTest

Table = list[dict[str, str]]


def tables_in(markdown: str) -> list[Table]:
    tables = []
    for part in markdown.split("\n\n"):
        if part.startswith("|"):
            header, _, *rows = (line[2:-2].split(" | ") for line in part.splitlines())
            tables.append([dict(zip(header, row, strict=True)) for row in rows])
    return tables


def column(table: Table, name: str) -> list[str]:
    return [row[name] for row in table]


def mean(cell: str) -> float:
    return float(cell.partition(" ±")[0].replace(",", "").replace("–", "0"))


class Studies(ProgramTest):
    def study(self, line: str) -> list[Table]:
        """Runs on at most two cores, so that the tables are alike on every machine."""
        cores = sorted(os.sched_getaffinity(0))[:2]
        self.two = "measured" if len(cores) == 2 else "emulated estimate"
        done = self.call(
            f"study {line} --markdown", preexec_fn=lambda: os.sched_setaffinity(0, cores)
        )
        return tables_in(done.stdout)

    def test_chcs_stands_beside_the_papers_bound(self) -> None:
        workers, referral = self.study("chcs --set patients=10")
        self.assertEqual(column(workers, "workers"), ["1", "2", "4", "8", "16", "32"])
        self.assertEqual(
            column(workers, "paper's bound"), ["1.0", "2.2", "5.3", "11.8", "23.7", "61.5"]
        )
        self.assertEqual(column(workers, "how"), ["measured", self.two] + ["emulated estimate"] * 4)
        for row in workers:
            self.assertLessEqual(float(row["critical-path bound"]), int(row["workers"]))
        self.assertEqual([referral[0]["referral rate"], referral[0]["efficiency"]], ["0", "100.0%"])
        self.assertGreater(float(referral[-1]["rollback distance"]), 0)

    def test_tugboat_has_the_papers_three_tables(self) -> None:
        variants, types, lps = self.study("tugboat --replications 1")
        self.assertEqual(column(variants, "ships"), ["50", "100", "500"] * 3)
        self.assertEqual(column(types, "paper: rollbacks"), ["130", "235", "505"])
        self.assertEqual(types[0]["rollbacks"], variants[2]["rollbacks"])
        for row in types:
            for name in ("rollbacks", "paper: rollbacks"):
                by_lp = [mean(lp[name]) for lp in lps if lp["types"] == row["types"]]
                self.assertEqual(sum(by_lp), mean(row[name]))
        self.assertGreater(mean(types[-1]["rollbacks"]), 0)
        self.assertIn("emulated estimate", types[-1]["workers"])

    def test_refresh_docs_replaces_one_part_of_the_page_and_draws_its_picture(self) -> None:
        before, after = "prose\n<!-- begin tugboat -->\n", "<!-- end tugboat -->\nmore prose\n"
        self.write("studies.md", f"{before}stale\n{after}")
        script = Path(__file__).parents[2] / "tools" / "refresh-docs"
        options = ["tugboat", f"--program={PROGRAM}", f"--docs={self.folder}"]
        subprocess.run([sys.executable, "-B", str(script), *options], check=True, timeout=PATIENCE)
        page = self.read("studies.md")
        self.assertTrue(page.startswith(f"{before}Measured on") and page.endswith(after), page)
        self.assertNotIn("stale", page)
        self.assertEqual(len(tables_in(page.removesuffix(after))), 3)
        self.assertEqual((self.folder / "images/tugboat.png").read_bytes()[1:4], b"PNG")

    def test_ctrl_c_ends_a_study_and_says_so(self) -> None:
        process = self.start("study chcs --set patients=1000000 --report r.html")
        self.wait_until((self.folder / "r.html").exists)
        process.send_signal(signal.SIGINT)
        self.assertIn("interrupted", process.communicate(timeout=PATIENCE)[0])
        self.assertEqual(process.returncode, 130)

    def test_misuse_is_refused(self) -> None:
        self.refused("study", "chcs or tugboat")
        self.refused("study tugboat --set ships=5", "the study itself varies 'ships'")
        self.refused("study chcs --set patient=5", "did you mean 'patients'?")


if __name__ == "__main__":
    unittest.main()
