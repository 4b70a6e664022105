import nbformat
import pytest

from wbcore.reports import execute


@pytest.fixture(scope="session")
def write_notebook():
    """Saves code cells as a notebook, after a cell of parameters."""

    def write(path, *sources):
        first = nbformat.v4.new_code_cell("seed = 0\nreps = 100", metadata={"tags": ["parameters"]})
        cells = [first, *map(nbformat.v4.new_code_cell, sources)]
        language = {"name": "python3", "display_name": "Python 3", "language": "python"}
        execute.save(nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": language}), path)
        return path

    return write
