"""The JSON of `aoi derive`. Later releases may add keys to a format, and change none."""

import json
from collections.abc import Mapping

from ...version import __version__

JSON_FORMAT = 1


def as_json(document: Mapping[str, object]) -> str:
    head = {"format": JSON_FORMAT, "generator": f"aoi-symbolic {__version__}"}
    return json.dumps({**head, **document}, indent=2) + "\n"
