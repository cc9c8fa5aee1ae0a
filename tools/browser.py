"""Opens a local file in headless Chromium, with its own networking off."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    " --disable-component-update --disable-sync --no-proxy-server --hide-scrollbars"
)


def open_page(page: Path, *flags: str, fragment: str = "") -> "subprocess.CompletedProcess[str]":
    """CHROMIUM names the browser, if it is not on PATH."""
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    browser = next((path for name in names if (path := shutil.which(name))), None)
    if browser is None:
        raise SystemExit("Chromium is not on PATH: install it, or set CHROMIUM")
    # Chromium does not start as root with its sandbox on.
    as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
    no_hosts = "--host-resolver-rules=MAP * ~NOTFOUND"
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        return subprocess.run(
            [browser, *FLAGS.split(), *as_root, no_hosts, f"--user-data-dir={profile}", *flags]
            + [page.resolve().as_uri() + fragment],
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=200,
            check=True,
        )
