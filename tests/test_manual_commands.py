"""Every `teiten ...` in the manual must get past the command line's parser. Nothing is run."""

import re
import shlex

import pytest
import typer
from support import ROOT

from warehouse.cli import app

PAGES = [*ROOT.glob("*.md"), *sorted((ROOT / "docs").rglob("*.md"))]
TEITEN = typer.main.get_command(app)
BLOCK = re.compile(r"^ *```\w*\n(.*?)^ *```", re.DOTALL | re.MULTILINE)
# After a prompt or a scheduler's path, up to a comment or a redirection. A quoted query may span lines.
COMMAND = re.compile(r'(?:^ *(?:\$ )?|bin/|Scripts\\)teiten(?:\.exe)? ((?:"[^"]*"|(?! +#| 2?>)[^"\n])+)', re.MULTILINE)


def commands(page):
    """Each with whether it is whole: a sentence may name a command or a flag without its arguments."""
    text = page.read_text(encoding="utf-8")
    for block in BLOCK.findall(text):
        yield from ((line, True) for line in COMMAND.findall(block.replace("\\\n", " ")))
    yield from ((line, False) for line in re.findall(r"`teiten\s([^`]+)`", BLOCK.sub("", text)))


def parse(line, whole):
    name, *arguments = shlex.split(line)
    command = TEITEN.commands[name]
    if whole:
        command.make_context(name, arguments)
    else:
        flags = {flag for each in command.params for flag in (*each.opts, *each.secondary_opts)}
        assert {word for word in arguments if word.startswith("--")} <= flags


DATASETS = {"weeks", "ages"}  # The dashboard's, whose names start with "teiten" too.
FOUND = sorted({each for page in PAGES for each in commands(page) if each[0] not in DATASETS})


@pytest.mark.parametrize(("line", "whole"), FOUND)
def test_command_in_the_manual_parses(line, whole):
    parse(line, whole)


def test_commands_are_found_and_a_wrong_flag_fails():
    assert ("update inbox --hold --publish exports --wait 600", True) in FOUND
    assert sum(whole for _, whole in FOUND) > 50
    with pytest.raises(Exception, match="No such option"):
        parse("signals --no-such-flag", whole=True)
