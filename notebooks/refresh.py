"""Runs each notebook, and stores its outputs in it."""

from pathlib import Path

import nbclient
import nbformat


def executed(path):
    notebook = nbformat.read(path, as_version=4)
    start = [f"--IPKernelApp.exec_files={Path(__file__).absolute().with_name('curves.py')}"]
    client = nbclient.NotebookClient(
        notebook, coalesce_streams=True, record_timing=False, extra_arguments=start
    )
    client.execute(cwd=path.parent)
    for cell in notebook.cells:
        if "outputs" in cell:  # Matplotlib reports on its font cache there.
            cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
    return notebook


if __name__ == "__main__":
    for path in sorted(Path(__file__).parent.glob("*.ipynb")):
        nbformat.write(executed(path), path)
