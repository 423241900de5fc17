"""A sweep's map.html, against its results.csv."""

import csv
import shlex


def test_each_cell_tells_its_run_and_how_to_repeat_it(visit, sealegs, folder):
    scenario = "it's <img src=x>.toml"
    (folder / scenario).write_text("duration = 2\n[[push]]\nstart = 1\nend = 2\nforce = [0, 0, 0]")
    keys = {
        "push.force": "[0, 0, 0],[0, 2000, 0]",
        "surface.friction": "0.02,0.5",
        "controller.surface": "known,ignored",
        "gait.kind": "stand,walk",
    }
    sealegs("sweep", scenario, "--out", "map", *(f"--vary={k}={v}" for k, v in keys.items()))
    with open(folder / "map/results.csv", encoding="utf-8") as file:
        rows = iter(list(csv.DictReader(file)))

    page, seen = visit("map/map.html"), set()
    assert scenario in page.inner_text("#subject")
    assert page.locator("img").count() == 0
    for gait in ("stand", "walk"):
        page.select_option("#choices select", gait)
        panels = page.locator("#panels canvas").all()
        assert len({panel.bounding_box()["y"] for panel in panels}) == 1
        for panel in panels:
            for x, y in ((100, 66), (500, 66), (100, 22), (500, 22)):
                panel.hover(position={"x": x, "y": y})
                row = next(rows)
                seen.add(row["outcome"])
                words = {"up": "stayed up.", "slid": "slid", "fell": "fell"}.get(row["outcome"])
                assert page.inner_text("#result").startswith(
                    f"The robot {words or 'stayed up, but'}"
                )
                overrides = [word for key in keys for word in ("--set", f"{key}={row[key]}")]
                command = shlex.split(page.inner_text("#command"))
                assert command == ["sealegs", "simulate", scenario, *overrides]
    assert next(rows, None) is None
    assert {"up", "fell"} <= seen
