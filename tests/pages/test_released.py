"""A report of the first release, in today's page."""

import subprocess
from pathlib import Path

UNPACK = Path(__file__).parents[2] / "scripts/unpack_release.py"


def test_a_released_report_is_replayed_and_overlaid(visit, sealegs):
    released = Path(subprocess.check_output([UNPACK], text=True).strip())
    report = released / "stored/run/report.html"
    sealegs("simulate", "heave", "--set", "duration=0.1", "--out", "today")
    sealegs("compare", report, "today", "--out", "released-first.html")
    joined, added = visit("released-first.html"), visit("today/report.html")
    added.set_input_files("#files", [report])
    for page in (joined, added):
        page.wait_for_function("() => report.replay.ghosts.length == 1")
        assert page.locator("#comparison .outcome").count() == 2
