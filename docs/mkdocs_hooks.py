"""Adapt pages that are also read on a Git host, and run as tests, to MkDocs."""

import re


def on_page_markdown(markdown: str, **_: object) -> str:
    # In a table's code, GitHub needs a pipe escaped, and MkDocs would show the backslash.
    markdown = re.sub(r"(?m)^\|.*", lambda row: re.sub(r"`[^`]*`", _bare_pipes, row[0]), markdown)
    # A block that the tests save as a file is headed by that file's name.
    return re.sub(r"(?m)^<!-- file: (\S+) -->\n\n?(```\w*)", r'\2 title="\1"', markdown)


def _bare_pipes(code: re.Match[str]) -> str:
    return code[0].replace(r"\|", "|")
