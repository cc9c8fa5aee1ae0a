"""Builds today's programs, and those of a baseline revision."""

import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from .bench import Baseline
from .measure import BenchError

ROOT: Path = Path(__file__).resolve().parents[2]


def call(*command: str) -> None:
    try:
        subprocess.run(command, cwd=ROOT, stdout=sys.stderr, check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        raise BenchError(f"{shlex.join(command)} failed") from error


def build_today() -> Path:
    call("tools/install-packages", "program", "bench")
    call("cmake", "--preset", "release", "-DTIDEWARP_BUILD_BENCH=ON", "-DTIDEWARP_BUILD_TESTS=OFF")
    call("cmake", "--build", "--preset", "release", "--target", "benchmarks")
    return ROOT / "build" / "release" / "bin"


def resolve_revision(revision: str) -> str:
    """The commit's full hash. A branch's name would not do as the key of a cache."""
    try:
        return subprocess.run(["git", "rev-parse", "--verify", "--end-of-options",
                               f"{revision}^{{commit}}"],
                              cwd=ROOT, capture_output=True, text=True, check=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError) as error:
        raise BenchError(f"'{revision}' is not a revision of this git repository") from error


def export(commit: str, source: Path) -> None:
    """`source` appears whole or not at all, so an interrupted export is not taken for a cache."""
    source.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=source.parent) as folder:
        call("git", "archive", "--prefix=tree/", f"--output={folder}/tree.tar", commit)
        call("tar", "-xf", f"{folder}/tree.tar", "-C", folder)
        (Path(folder) / "tree").rename(source)


def build_baseline(commit: str) -> Baseline:
    folder = ROOT / "build" / "baseline" / commit[:12]
    source, build = folder / "source", folder / "build"
    if not source.is_dir():
        export(commit, source)
    call("cmake", "-S", "bench/baseline", "-B", str(build), "-G", "Ninja",
         "-DCMAKE_BUILD_TYPE=Release", f"-DBASELINE_SOURCE={source}")
    call("cmake", "--build", str(build), "--target", "tidewarp", "workloads")
    return Baseline(commit[:7], build / "bin")
