"""Lines and tables on a terminal and in a file."""

import io
import sys

import pytest

from silxl.cli.console import RED, Console, Heading

HEADINGS = [Heading("SIF", left=True, wraps=True), Heading("RRF"), Heading("Flags", left=True, wraps=True)]
ROWS = [[("压力-1", ""), ("1250", ""), ("Thin margin; Proof test overdue", "")], [("PZ\x1b\n2", ""), ("8", "")]]


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_a_table_in_a_file_has_a_line_a_row():
    Console(file := io.StringIO()).table(HEADINGS, ROWS)
    assert file.getvalue().splitlines() == [
        "SIF      RRF  Flags",
        "─" * 45,
        "压力-1  1250  Thin margin; Proof test overdue",
        "PZ 2       8",
    ]


def test_the_widest_text_wraps_in_a_narrow_terminal(monkeypatch):
    monkeypatch.setenv("COLUMNS", "30")
    monkeypatch.setenv("NO_COLOR", "1")
    Console(terminal := Terminal()).table(HEADINGS, ROWS)
    assert terminal.getvalue().splitlines()[1:] == [
        "─" * 30,
        "压力-1  1250  Thin margin;",
        "              Proof test",
        "              overdue",
        "PZ 2       8",
    ]


def test_a_code_page_gets_a_rule_that_it_can_show():
    Console(file := io.TextIOWrapper(io.BytesIO(), "cp1252")).table([Heading("RRF")], [[("8", "")]])
    file.seek(0)
    assert file.read() == "RRF\n---\n  8\n"


@pytest.mark.skipif(sys.platform == "win32", reason="needs a real console there")
@pytest.mark.parametrize(
    ("kind", "term", "shown"),
    [(Terminal, "xterm", "\x1b[1;31mFAIL\x1b[0m\n"), (Terminal, "dumb", "FAIL\n"), (io.StringIO, "xterm", "FAIL\n")],
)
def test_only_a_terminal_gets_colour(monkeypatch, kind, term, shown):
    monkeypatch.setenv("TERM", term)
    monkeypatch.delenv("NO_COLOR", raising=False)
    Console(stream := kind()).say("FAIL", RED)
    assert stream.getvalue() == shown
