"""Starts a program on ranks of Open MPI, on this machine only. MPIRUN names the launcher."""

import os
import pwd
import shutil
import subprocess
from pathlib import Path
from typing import Any

from driver import PATIENCE, PROGRAM, ProgramTest

MODULE = os.path.abspath(os.environ["TIDEWARP_MPI_MODULE"])
# mpirun itself needs an interface, and gets the loopback.
ONE_MACHINE = (
    "--oversubscribe --bind-to none"
    " --mca plm isolated --mca oob_tcp_if_include lo --mca pml ob1 --mca osc sm"
)
SHARED_MEMORY = "--mca btl self,vader --mca btl_vader_single_copy_mechanism none"
LOOPBACK = "--mca btl self,tcp --mca btl_tcp_if_include lo"


class RanksTest(ProgramTest):
    def setUp(self) -> None:
        super().setUp()
        # mpirun will not run as root, and another user may not be able to reach the build folder.
        self.user: dict[str, Any] = {}
        if os.geteuid() == 0:
            nobody = pwd.getpwnam("nobody")
            os.chown(self.folder, nobody.pw_uid, nobody.pw_gid)
            self.user = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
        self.program, self.module = str(self.copy(PROGRAM)), self.copy(MODULE)

    def copy(self, path: str) -> Path:
        target = self.folder / os.path.relpath(path, os.path.commonpath([PROGRAM, MODULE]))
        target.parent.mkdir(parents=True, exist_ok=True)
        return Path(shutil.copy(path, target))

    def mpirun(self, ranks: int, transport: str = SHARED_MEMORY) -> list[str]:
        return [os.environ["MPIRUN"], *ONE_MACHINE.split(), *transport.split(), "-n", str(ranks)]

    def surroundings(self) -> dict[str, Any]:
        return {
            "env": {
                "PATH": os.defpath,
                "HOME": str(self.folder),
                "TMPDIR": str(self.folder),
                "HWLOC_COMPONENTS": "-gl,-opencl",  # Or it would look for X displays.
            },
            "stdin": subprocess.DEVNULL,
            "cwd": self.folder,
            "text": True,
            **self.user,
        }

    def launched(self, launcher: list[str], line: str, status: int) -> Any:
        done = subprocess.run([*launcher, self.program, *line.split()], capture_output=True,
                              timeout=PATIENCE, **self.surroundings())
        self.assertEqual(done.returncode, status, done.stderr)
        return done
