"""The demo's summary, on the shipped entries of its three plates."""

from platecal.cli.demo import show_summary
from platecal.inputs.data import data_folder
from platecal.workflow.outputs.study_run import StudyRun
from platecal.workflow.paths import RunFolder

PLATES = ("chevron-60", "washboard", "cupcake")


def test_it_ends_with_a_table_one_sentence_and_one_caveat(capsys):
    folder = RunFolder(data_folder("results"))
    entries = {name: folder.entry(name) for name in PLATES}
    show_summary(StudyRun(folder.table, folder.report, entries, ["first", "second"], [], 0))
    out, errors = capsys.readouterr()
    table, sentence, caveat = out.strip().split("\n\n")[-3:]
    ranked = [line.split()[0] for line in table.splitlines()[2:]]
    assert sorted(ranked) == sorted(PLATES)
    assert sentence.startswith("At equal pumping power, that of chevron-60 at Re ")
    assert f"{ranked[0]} is first" in " ".join(sentence.split())
    assert caveat.startswith("Caveat: ")
    assert (out.count("Caveat"), "warning:" in out, errors) == (1, False, "")
