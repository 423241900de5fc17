"""The built `sealegs` command, and a browser in which any error or request fails the test."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

TARGET = Path(os.environ.get("CARGO_TARGET_DIR", Path(__file__).parents[2] / "target"))


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("pages")


@pytest.fixture(scope="session")
def sealegs(folder):
    def run(*arguments, code=0):
        command = [TARGET.resolve() / "debug/sealegs", *arguments]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
        assert done.returncode == code, done.stderr

    return run


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        path = shutil.which(os.environ.get("CHROMIUM", "chromium"))
        yield playwright.chromium.launch(executable_path=path, args=["--enable-unsafe-swiftshader"])


@pytest.fixture
def visit(browser, folder):
    context = browser.new_context(viewport={"width": 1280, "height": 800}, offline=True)
    context.set_default_timeout(120_000)
    faults = []

    def open_page(name, before=""):
        page, address = context.new_page(), (folder / name).as_uri()
        page.add_init_script(before)
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("request", lambda request: request.url == address or faults.append(request.url))
        if not before:
            page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        page.goto(address)
        return page

    yield open_page
    context.close()
    assert not faults
