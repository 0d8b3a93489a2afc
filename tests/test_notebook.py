"""The shipped notebook runs from top to bottom in a real kernel."""

from pathlib import Path

import pytest

NOTEBOOK = Path(__file__).parents[1] / "examples" / "plate_to_unit.ipynb"


def test_the_notebook_runs_and_shows_its_tables_and_plots(tmp_path):
    nbclient, nbformat = map(pytest.importorskip, ("nbclient", "nbformat"))
    pytest.importorskip("ipykernel")
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    kinds = [kind for output in outputs for kind in output.get("data", ())]
    assert (kinds.count("image/png"), kinds.count("text/html")) == (2, 5)
    assert not [output.text for output in outputs if output.output_type == "stream"]
    assert "error against the atlas" in (tmp_path / "chosen_plate.py").read_text(encoding="utf-8")
