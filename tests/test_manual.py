"""The examples of the manual and of `--help` are real: each parses, and runs if it can run here.

An example is not run if it simulates, or if it needs a file that only its reader would have.
scripts/manual.sh checks the links.
"""

import ast
import contextlib
import inspect
import re
import shlex
import shutil
from pathlib import Path

import pytest
import typer

import platecal
from platecal.cli.main import build_app, main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
APP = typer.main.get_command(build_app())
TOO_SLOW = {"demo", "run", "regenerate", "optimise", "doctor", "design"}
NEEDS_READERS_FILE = re.compile(
    r"cannot read|no such file|my-run holds no|(is called|has no entry) 'my-", re.I
)


def commands(group=APP, words=()):
    for name, command in group.commands.items():
        yield (*words, name), command
        if hasattr(command, "commands"):
            yield from commands(command, (*words, name))


def command_lines(text):
    """The arguments of each indented or fenced line that calls platecal."""
    text = re.sub(r"(?ms)^```(?:sh|bash|console|text)?\n(.*?)^```", indented, text)
    lines = re.findall(r"(?m)^ {2,}(?:\$ )?(?:platecal|\./run) +(.+)", text.replace("\\\n", " "))
    found = [shlex.split(re.split(r" [>|] ", line)[0], comments=True) for line in lines]
    return [words for words in found if words and words[0] != "test"]


def indented(block):
    return "".join(f"    {line}\n" for line in block[1].splitlines())


def parse(words, command=APP):
    """Raise if a subcommand, an option or a value is not one that platecal takes."""
    while hasattr(command, "commands") and not words[0].startswith("-"):
        command, words = command.commands[words[0]], words[1:]
    with contextlib.suppress(typer.Exit):
        command.make_context(command.name, list(words))


def try_out(words, capsys):
    parse(words)
    if (words[0] in TOO_SLOW or words[:2] == ["atlas", "build"]) and "--dry-run" not in words:
        return
    status, error = main(words), capsys.readouterr().err
    if status == 2 and "--force" in error:
        status, error = main([*words, "--force"]), capsys.readouterr().err
    shipped = [word for word in words if word.startswith(("cases/", "geometry/", "results/"))]
    assert all(Path(word).exists() for word in shipped), shlex.join(words)
    assert status == 0 or NEEDS_READERS_FILE.search(error), f"{shlex.join(words)}: {error}"


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    """A working folder with the examples of a checkout, and an empty user library."""
    for name in ("cases", "geometry", "results/library"):
        shutil.copytree(ROOT / name, tmp_path / name)
    for path in ROOT.glob("results/*.csv"):
        shutil.copy(path, tmp_path / "results")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PLATECAL_LIBRARY", str(tmp_path / "my-library"))


def pages_with(pattern):
    pages = [page for page in PAGES if re.search(pattern, page.read_text(encoding="utf-8"))]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


def write_starters():
    for kind in ("duty", "study", "plate"):
        assert main(["init", kind]) == 0


@pages_with(r"  platecal |  \./run |\nplatecal ")
def test_the_commands_of_a_page(page, checkout, capsys):
    for words in command_lines(page.read_text(encoding="utf-8")):
        try_out(words, capsys)


@pages_with("```python")
def test_the_python_of_a_page(page, checkout):
    write_starters()
    names = {"platecal": platecal}
    for code in re.findall(r"(?ms)^```python\n(.*?)^```", page.read_text(encoding="utf-8")):
        check_calls(code)
        if "platecal" in code and not re.search(r"run_study|platecal\.design", code):
            try:
                exec(code, names)
            except (platecal.InputError, FileNotFoundError) as error:
                assert NEEDS_READERS_FILE.search(str(error)), code


def check_calls(code):
    """Raise if a call of `platecal.NAME` in `code` does not fit that function's signature."""
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Call) and re.fullmatch(r"platecal\.\w+", ast.unparse(node.func)):
            keywords = {each.arg: None for each in node.keywords if each.arg}
            inspect.signature(getattr(platecal, node.func.attr)).bind(*node.args, **keywords)


@pytest.mark.parametrize("words", [words for words, _ in commands()], ids=" ".join)
def test_the_help_of_a_command_has_an_example_that_works(words, checkout, capsys):
    assert main([*words, "--help"]) == 0
    examples = command_lines(re.split(r"Examples?:\n", capsys.readouterr().out + "Example:\n")[1])
    assert words in [tuple(example[: len(words)]) for example in examples]
    if words != ("init",):
        write_starters()
    for example in examples:
        try_out(example, capsys)


def test_a_wrong_example_would_be_caught(checkout, capsys):
    (line,) = command_lines("Text.\n\n```sh\nplatecal eval flat --re 100 \\\n --pr 5  # why\n```")
    try_out(line, capsys)
    with pytest.raises(Exception, match="--reynolds"):
        try_out([*line, "--reynolds", "5"], capsys)
    with pytest.raises(AssertionError, match="--angle"):
        try_out(["eval", "martin", *line[2:]], capsys)
    with pytest.raises(TypeError):
        check_calls("platecal.evaluate('flat', reynolds=100, pr=5)")
