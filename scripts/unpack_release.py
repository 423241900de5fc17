#!/usr/bin/env python3
"""Unpacks the first release into target/released, and prints that folder's path.

`source` is the release's commit, from Git. `stored` holds files that its commands wrote, from
tests/released/stored. There a page has `{{released:PATH}}` in place of the text of a source file.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

RELEASE = "fd7a09d"
ROOT = Path(__file__).resolve().parents[1]
STORED = ROOT / "tests/released/stored"


def unpack_source(folder: Path) -> None:
    archive = subprocess.run(
        ["git", "-C", ROOT, "archive", RELEASE], capture_output=True, check=False
    )
    if archive.returncode:
        sys.exit(
            f"error: cannot read the released commit {RELEASE}: {archive.stderr.decode().strip()}\n"
            "This needs a Git clone with its history. In a shallow one, run `git fetch --unshallow`."
        )
    folder.mkdir(parents=True)
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)


def unpack_stored(folder: Path, source: Path) -> None:
    def text_of(marker: re.Match[bytes]) -> bytes:
        return (source / marker[1].decode()).read_bytes()

    shutil.copytree(STORED, folder)
    for page in folder.rglob("*.html"):
        page.write_bytes(re.sub(rb"\{\{released:([\w./-]+)\}\}", text_of, page.read_bytes()))


def main() -> None:
    folder = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve() / "released"
    shutil.rmtree(folder, ignore_errors=True)
    unpack_source(folder / "source")
    unpack_stored(folder / "stored", folder / "source")
    print(folder)


if __name__ == "__main__":
    main()
