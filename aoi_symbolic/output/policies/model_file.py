"""The text of the model file that has an optimal policy in its conditions."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import tomlkit

from ...errors import printable

_WIDTH = 100
_MOST_INLINE = 160
"""Longer transitions each get a table of their own."""


def model_file(document: Mapping[str, Any], comments: Sequence[str]) -> str:
    file = tomlkit.document()
    for line in comments:
        file.add(tomlkit.comment(printable(line)))
    for key, value in document.items():
        if key != "transition":
            file.add(key, _inline(value))
    lines = tomlkit.array().multiline(True)
    lines.extend(map(_inline, document["transition"]))
    if max(map(len, lines.as_string().splitlines())) <= _MOST_INLINE:
        file.add("transition", lines)
    else:
        file.add("transition", [_table(table) for table in document["transition"]])
    return "".join(f"{line.rstrip()}\n" for line in tomlkit.dumps(file).split("\n")[:-1])


def _inline(value: Any) -> Any:
    if not isinstance(value, Mapping):
        return value
    table = tomlkit.inline_table()
    table.update({key: _inline(each) for key, each in value.items()})
    return table


def _table(transition: Mapping[str, Any]) -> Any:
    table = tomlkit.table()
    table.update({key: _inline(value) for key, value in transition.items()})
    if len(str(when := transition.get("when"))) > _WIDTH:
        cases = " ".join(str(when).split()).replace(" or ", "\nor ").splitlines()
        lines = (n for case in cases for n in textwrap.wrap(case, _WIDTH, break_long_words=False))
        # A condition that has been parsed has no quotes and no backslash.
        table["when"] = tomlkit.value('"""\n' + "".join(f"  {line}\n" for line in lines) + '"""')
    return table
