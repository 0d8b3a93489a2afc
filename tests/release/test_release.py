"""What a release promised: its names still work, its files open whole, and its answers hold.

Each folder here is one release, as that release wrote it. Never edit one. A result that has been
corrected since is listed in corrected.toml, with the reason.

    surface.json  public names, arguments by position and keyword, commands and flags
    answers.json  the JSON that some commands printed
    keys.json     the keys of the JSON that other commands printed
    inputs.json   what was read from each file of inputs/, in SI
    run/, demo/   the folders of studies; run/ is that of inputs/small.yaml
    designs/      the folder of a design search, cut to three designs

The shipped library and atlas are refitted as better simulations come, and their own tests hold
them. So the answers are computed with the releases' own: the entries in shipped/, and the atlas
of 0d85739.
"""

import csv
import inspect
import json
import pkgutil
import re
import shutil
import tomllib
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path

import pytest
import typer

import platecal
from platecal.cli.main import build_app, main
from platecal.correlations import library
from platecal.correlations.atlas.stored import save_atlas
from platecal.correlations.whole_plate import cross_flow
from platecal.workflow.paths import RunFolder
from platecal.workflow.plan import load_plan
from platecal.workflow.point_files import load_result, save_result

HERE = Path(__file__).parent
RELEASES = sorted(path.parent for path in HERE.glob("*/surface.json"))
CORRECTED = tomllib.loads((HERE / "corrected.toml").read_text())["corrected"]
# Room for an iteration to stop elsewhere within its tolerance.
ANSWER_TOLERANCE = 1e-5


def read(path):
    return json.loads(path.read_text(encoding="utf-8"))


def stored(*patterns):
    paths = [path for each in RELEASES for glob in patterns for path in sorted(each.glob(glob))]
    return pytest.mark.parametrize("path", paths, ids=lambda path: str(path.relative_to(HERE)))


def differences(old, new, tolerance=0.0, place=""):
    """Yield (place, kind, text) wherever `new` lacks or changes something of `old`."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            inner = f"{place}.{key}".lstrip(".")
            if key in new:
                yield from differences(value, new[key], tolerance, inner)
            else:
                yield inner, "missing", "is gone"
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for pair in zip(old, new, strict=True):
            yield from differences(*pair, tolerance, place)
    elif new != (pytest.approx(old, rel=tolerance) if isinstance(old, float) else old):
        yield place, "changed", f"was {old!r}, is {new!r}"


def losses(old, new):
    """What a stored file lost on its way in and out. A migration may raise the format version."""
    found = differences(old, new, tolerance=1e-12)
    return [f"{place} {text}" for place, _, text in found if not place.endswith("format_version")]


@cache
def command_line():
    return typer.main.get_command(build_app())


@cache
def released_chevron():
    return platecal.find_correlation(HERE / "0d85739" / "entries" / "atlas.json")


def command_works(words):
    command = command_line()
    for word in words:
        if word.startswith("--"):
            return any(word in option.opts for option in command.params)
        if (command := command.commands.get(word)) is None:
            return False
    return True


def python_name_works(name):
    dotted, position, argument = re.fullmatch(r"([\w.]+)(?:\((?:(\d+):)?(\w+)\))?", name).groups()
    owner, _, attribute = dotted.rpartition(".")
    if owner[:1].isupper():
        found = getattr(platecal, owner)
        fields = getattr(found, "model_fields", None) or getattr(found, "__dataclass_fields__", {})
        return attribute in fields or hasattr(found, attribute)
    try:
        found = pkgutil.resolve_name(f"platecal.{owner}".rstrip(".") + f":{attribute}")
    except (ImportError, AttributeError):
        return False
    if argument is None:
        return callable(found)
    parameters = inspect.signature(found).parameters
    if argument not in parameters:
        return False
    kind = parameters[argument].kind
    if position is None:
        return kind in (kind.POSITIONAL_OR_KEYWORD, kind.KEYWORD_ONLY)
    return kind == kind.POSITIONAL_OR_KEYWORD and list(parameters).index(argument) == int(position)


@stored("surface.json")
def test_every_name_argument_and_flag_still_works(path):
    def works(name):
        is_command = name.startswith("platecal ")
        return command_works(name.split()[1:]) if is_command else python_name_works(name)

    assert [name for name in read(path) if not works(name)] == []


@stored("surface.json")
def test_no_released_function_needs_a_new_argument(path):
    names = read(path)
    for dotted in {name.partition("(")[0] for name in names if "(" in name}:
        owner, _, attribute = f"platecal.{dotted}".rpartition(".")
        signature = inspect.signature(pkgutil.resolve_name(f"{owner}:{attribute}"))
        for name, parameter in signature.parameters.items():
            is_variadic = parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
            if parameter.default is parameter.empty and not is_variadic:
                assert f"{dotted}({name})" in names


@pytest.mark.parametrize(
    ("release", "command"),
    [(each, command) for each in RELEASES for command in read(each / "answers.json")],
    ids=lambda value: getattr(value, "name", value),
)
def test_every_key_is_there_and_every_answer_holds(release, command, capsys, monkeypatch):
    monkeypatch.chdir(release)
    monkeypatch.setattr(library, "shipped_folder", lambda: HERE / "shipped")
    monkeypatch.setattr(cross_flow, "_shipped_chevron", released_chevron)
    assert main([*command.split(), "--json"]) == 0
    old, new = read(release / "answers.json")[command], json.loads(capsys.readouterr().out)
    # Warnings are prose for people, and may be reworded.
    assert isinstance(new["warnings"], list)
    del old["warnings"]
    corrections = [each for each in CORRECTED if command in each["commands"]]

    def moved(tolerance, keys=("*",)):
        return {
            (place, kind): text
            for place, kind, text in differences(old, new, tolerance)
            if any(fnmatchcase(place, key) for key in keys)
        }

    unexplained = moved(ANSWER_TOLERANCE)
    for each in corrections:
        beyond = moved(each["within"]) if "within" in each else {}
        changed = {key for key in moved(ANSWER_TOLERANCE, each["keys"]) if key[1] == "changed"}
        explained = changed - beyond.keys()
        unexplained = {key: text for key, text in unexplained.items() if key not in explained}
    assert [f"{place} {text}" for (place, _), text in unexplained.items()] == []


@pytest.mark.parametrize(
    ("release", "command"),
    [(each, command) for each in RELEASES for command in read(each / "keys.json")],
    ids=lambda value: getattr(value, "name", value),
)
def test_the_other_commands_keep_their_keys(release, command, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(shutil.copytree(release, tmp_path / "release"))
    monkeypatch.setenv("PLATECAL_LIBRARY", str(tmp_path / "library"))
    assert main([*command.split(), "--json"]) == 0
    found = set(key_paths(json.loads(capsys.readouterr().out)))
    assert [key for key in read(release / "keys.json")[command] if key not in found] == []


def key_paths(value, place=""):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield (path := f"{place}.{key}".lstrip("."))
            yield from key_paths(inner, path)
    elif isinstance(value, list):
        for inner in value:
            yield from key_paths(inner, place)


def test_each_correction_has_a_reason_and_names_a_released_answer():
    commands = {command for each in RELEASES for command in read(each / "answers.json")}
    for each in CORRECTED:
        assert each["reason"].strip() and set(each["commands"]) <= commands


@stored("entries/*.json", "run/library/*.json")
def test_an_entry_opens_whole(path, tmp_path):
    if read(path).get("kind") == "atlas":
        save_atlas(platecal.find_correlation(path).entry, tmp_path / "again.json")
    else:
        platecal.save_entry(platecal.load_entry(path), tmp_path / "again.json")
    assert losses(read(path), read(tmp_path / "again.json")) == []
    assert main(["library", "show", str(path)]) == 0


@stored("*/points/*.json")
def test_a_point_opens_whole(path, tmp_path):
    save_result(load_result(path), tmp_path / "again.json")
    assert losses(read(path), read(tmp_path / "again.json")) == []


@stored("*/study.json")
def test_the_plan_of_a_run_opens_whole(path):
    again = json.loads(load_plan(RunFolder(path.parent)).model_dump_json())
    assert losses(read(path), again) == []


@stored("*/points.csv")
def test_a_table_of_points_is_fitted_whole(path, tmp_path):
    with path.open(encoding="utf-8") as stream:
        rows = list(csv.DictReader(stream))
    plates = {row["plate"] for row in rows}
    for plate in plates:
        entry, choice = tmp_path / f"{plate}.json", ["--plate", plate] if len(plates) > 1 else []
        assert main(["fit", str(path), *choice, "--out", str(entry)]) == 0
        expected = [float(row["Nu"]) for row in rows if row["plate"] == plate]
        assert [point["Nu"] for point in read(entry)["points"]] == expected


@stored("run/study.json")
def test_the_folder_of_a_run_is_still_accepted(path, tmp_path):
    out = shutil.copytree(path.parent, tmp_path / "run")
    study = path.parents[1] / "inputs" / "small.yaml"
    assert main(["run", str(study), "--out", str(out), "--dry-run"]) == 0


@stored("inputs/*.yaml")
def test_an_input_file_opens_whole(path):
    expected = read(path.parents[1] / "inputs.json")[path.name]
    loaded = getattr(platecal, expected["reader"])(path)
    assert losses(expected["values"], like(expected["values"], loaded)) == []


def like(values, loaded):
    """The attributes of `loaded` that `values` names, in the same nesting."""
    if isinstance(values, dict):
        fields = loaded if isinstance(loaded, dict) else None
        fields = fields or {key: getattr(loaded, key) for key in values if hasattr(loaded, key)}
        return {key: like(values[key], fields[key]) for key in values if key in fields}
    if isinstance(values, list) and len(values) == len(loaded):
        return [like(*pair) for pair in zip(values, loaded, strict=True)]
    return loaded


@pytest.mark.parametrize(
    "name",
    [
        "inputs.errors:InputError",
        "rating.results:StreamRating",
        "rating.duty.given_u:GivenU",
        "rating.duty.plate_pack:PlatePack",
        "rating.design.results:Design",
        "rating.sweep:Sweep",
    ],
)
def test_a_class_of_the_released_api_reference_is_still_at_its_path(name):
    assert pkgutil.resolve_name(f"platecal.{name}").__name__ == name.partition(":")[2]
