"""The progress bar and Ctrl-C."""

import json
import os
import re
import select
import signal

import pytest
from clocks import PATIENCE

import lamanneal as la
from lamanneal._cli.interrupts import InterruptGuard

termios = pytest.importorskip("termios")


def default_interrupt():
    """A test run started in the background passes on an ignored SIGINT."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@pytest.fixture
def terminal():
    screen, device = os.openpty()
    termios.tcsetwinsize(device, (24, 80))
    yield screen, device
    os.close(screen)
    os.close(device)


def wait_for(screen, pattern):
    shown = b""
    while not re.search(pattern, shown):
        assert select.select([screen], [], [], PATIENCE)[0], f"the terminal shows only {shown!r}"
        shown += os.read(screen, 4096)


def test_ctrl_c_under_the_bar_prints_and_writes_the_best(launch, roads, terminal, tour_in):
    screen, device = terminal
    options = ["--time-limit", "600", "--json", "--output", "best.tour", "--plot", "run.png"]
    process = launch("solve", "roads.tsp", *options, stderr=device, preexec_fn=default_interrupt)
    wait_for(screen, rb"(?s)best .*best ")
    process.send_signal(signal.SIGINT)
    facts = json.loads(process.communicate(timeout=PATIENCE)[0])
    assert process.returncode == 130
    assert facts["stop_reason"] == "interrupted"
    assert facts["iterations"] > 0
    assert facts["cost"] == la.read(roads).cost(facts["x"])
    assert tour_in(roads.with_name("best.tour").read_text()) == facts["x"]
    assert roads.with_name("run.png").read_bytes().startswith(b"\x89PNG")


def test_ctrl_c_while_reading(launch, tmp_path):
    os.mkfifo(tmp_path / "slow.tsp")
    process = launch("solve", "slow.tsp", preexec_fn=default_interrupt)
    with open(tmp_path / "slow.tsp", "wb"):  # Returns once the command has opened it.
        process.send_signal(signal.SIGINT)
    assert process.communicate(timeout=PATIENCE) == ("", "lamanneal: interrupted\n")
    assert process.returncode == 130


def test_a_second_ctrl_c_waits_for_the_result():
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    raised = []
    try:
        with InterruptGuard():
            for press in (1, 2):
                try:
                    signal.raise_signal(signal.SIGINT)
                except KeyboardInterrupt:
                    raised.append(press)
        assert raised == [1]
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, previous)
