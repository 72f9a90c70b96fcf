"""The example notebook still gives the outputs that are saved in it."""

import nbclient
import nbformat
import pytest

from tests.markets import EXAMPLES


def outputs(notebook):
    """Each cell's text. A picture counts by its caption, since its pixels depend on the fonts."""
    return [
        "".join(shown.get("text") or shown["data"]["text/plain"] for shown in cell.outputs)
        for cell in notebook.cells
        if cell.cell_type == "code"
    ]


@pytest.mark.slow
def test_the_tour_runs_to_its_saved_outputs():
    notebook = nbformat.read(EXAMPLES / "tour.ipynb", as_version=4)
    saved = outputs(notebook)
    assert all(saved)
    nbclient.execute(notebook, cwd=EXAMPLES, kernel_name="python3")
    assert outputs(notebook) == saved
