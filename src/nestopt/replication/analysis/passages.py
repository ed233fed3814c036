"""Passages of a Markdown page that a program writes, between two marks."""

import re
from collections.abc import Mapping

_MARKED = re.compile(r"(<!-- generated: (\w+) -->\n)(.*?)(<!-- end -->)", re.DOTALL)


def replaced(page: str, passages: Mapping[str, str]) -> str:
    return _MARKED.sub(lambda part: part[1] + passages.get(part[2], part[3]) + part[4], page)
