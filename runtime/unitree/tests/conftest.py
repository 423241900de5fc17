"""Runs the built `sealegs-unitree`, in a network namespace that has only a loopback interface."""

import fcntl
import itertools
import os
import pty
import re
import socket
import subprocess
import termios
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()
BINARY = TARGET / "debug/sealegs-unitree"
# Generous, since it only ever runs out in a test that fails.
PATIENCE = 120

if [name for _, name in socket.if_nameindex()] != ["lo"]:
    pytest.exit("DDS discovery would reach a network: run these through .ci/checks/unitree", 2)
WORKER = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0")[2:])
DOMAINS = itertools.count(1 + 40 * WORKER)


@pytest.fixture
def domain():
    return next(DOMAINS)


class Program:
    """A running command, with a terminal of its own if asked for."""

    def __init__(self, arguments, folder, terminal):
        self.text, self.seen, self.terminal = "", 0, None
        command = [BINARY, *map(str, arguments)]
        if terminal:
            self.terminal, inside = pty.openpty()
            self.modes = termios.tcgetattr(self.terminal)
            source, streams = self.terminal, {"stdin": inside, "stdout": inside, "stderr": inside}
            command = ["setsid", "--ctty", *command]
        else:
            source, inside = os.pipe()
            streams = {"stdin": subprocess.DEVNULL, "stdout": inside, "stderr": inside}
        self.process = subprocess.Popen(command, cwd=folder, **streams)
        os.close(inside)
        fcntl.fcntl(source, fcntl.F_SETFL, os.O_NONBLOCK)
        self.source = source

    def read(self):
        """All that it has written so far."""
        try:
            while self.source is not None and (data := os.read(self.source, 1 << 16)):
                self.text += data.decode(errors="replace")
        except OSError:
            pass  # There is no more for now, or the terminal has closed.
        return self.text

    def says(self, pattern):
        """Whether it has written `pattern` since the last that was found."""
        if found := re.compile(pattern).search(self.read(), self.seen):
            self.seen = found.end()
        return found

    def expect(self, pattern):
        return wait_until(lambda: self.says(pattern))

    def type(self, keys):
        os.write(self.terminal, keys.encode())

    def close_terminal(self):
        os.close(self.source)
        self.source = None

    def has_ended(self):
        ended = self.process.poll() is not None
        self.read()
        return ended

    def exit_code(self):
        wait_until(self.has_ended)
        return self.process.returncode


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return value


@pytest.fixture
def start(tmp_path, domain):
    programs = []

    def run(command, *arguments, terminal=False):
        network = {"replay": [], "rehearse": ["--domain", domain]}
        network = network.get(command, ["--interface", "lo", "--domain", domain])
        programs.append(Program([command, *arguments, *network], tmp_path, terminal))
        return programs[-1]

    yield run
    for program in programs:
        program.process.kill()
        program.process.wait()
        print(program.read().replace("\r\x1b[K", "\n"))
