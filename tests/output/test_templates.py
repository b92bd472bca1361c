"""`--templates` replaces a template by its namesake, and a stale copy gets a clear error."""

import shutil

import pytest

from aoi_symbolic.output.templates import BUILT_IN

pytestmark = pytest.mark.usefixtures("shared_figures")

COMMANDS = {
    "latex/report.tex.j2": "report replace lam=1 mu=1 --no-pdf",
    "latex/table.tex.j2": "table replace lam=1,2 --format latex",
    "c/source.c.j2": "emit preemptive --target c",
    "python/numpy.py.j2": "emit preemptive",
}


@pytest.mark.parametrize("name", list(COMMANDS)[1:])
def test_a_fresh_copy_of_each_template_changes_nothing(cli, tmp_path, name):
    shutil.copytree(BUILT_IN, tmp_path / "own")
    words = COMMANDS[name].split()
    assert cli(*words, "--templates", "own") == cli(*words)
    assert cli(*words).status == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("latex/report.tex.j2", "<% for each in appendix %><% endfor %>", "appendix"),
        ("latex/report.tex.j2", '<% include "latex/queue.tex.j2" %>', "queue.tex.j2"),
        ("c/source.c.j2", "{% if has_logpdf %}{% endif %}", "has_logpdf"),
        ("c/source.c.j2", '{% include "c/closed_form.c.j2" %}', "closed_form.c.j2"),
        ("c/source.c.j2", "{% for each in functions %}{% endfor %}", "functions"),
        ("python/numpy.py.j2", "{% if tables %}{% endif %}", "tables"),
    ],
)
def test_a_template_that_needs_what_no_longer_exists(cli, tmp_path, name, text, cause):
    (tmp_path / name.partition("/")[2]).write_text(text)
    status, out, err = cli(*COMMANDS[name].split(), "--templates", ".")
    assert (status, out) == (2, "") and cause in err and "fresh copy" in err
