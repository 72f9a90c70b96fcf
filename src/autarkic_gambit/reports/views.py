"""Every view of a result, made from the module of `reports` that the result names.

Such a module has `blocks(result)` for readers, `document(result)` for JSON, and `rows(result)`,
a list of mappings, for a frame.
"""

import html
from importlib import import_module
from os import PathLike
from typing import Any

from autarkic_gambit.extras import has_extra, require_extra
from autarkic_gambit.model.reportable import Reportable
from autarkic_gambit.reports.blocks import Block
from autarkic_gambit.reports.json_text import json_text
from autarkic_gambit.reports.terminal import render


def _describer(result: Reportable) -> Any:
    return import_module(f"autarkic_gambit.reports.{result._report}")


def blocks_of(result: Reportable) -> list[Block]:
    return list(_describer(result).blocks(result))


def as_text(result: Reportable) -> str:
    return render(blocks_of(result))


def as_json(result: Reportable, *, exact: bool) -> str:
    return json_text(_describer(result).document(result), exact=exact)


def as_frame(result: Reportable) -> Any:
    require_extra("pandas", "a frame")
    import pandas

    return pandas.DataFrame(_describer(result).rows(result))


def write_html(result: Reportable, path: str | PathLike[str]) -> None:
    require_extra("plot", "an HTML report")
    from autarkic_gambit.reports import page

    page.write_page(result, blocks_of(result), path)


def write_figures(result: Reportable, folder: str | PathLike[str], format: str) -> None:
    require_extra("plot", "a figure")
    from autarkic_gambit.reports import page

    page.write_figures(result, folder, format)


def notebook_html(result: Reportable) -> str:
    """The page's content or, without the `plot` extra, the terminal's text."""
    if not has_extra("plot"):
        return f"<pre>{html.escape(as_text(result))}</pre>"
    from autarkic_gambit.reports import page

    return page.fragment(result, blocks_of(result))
