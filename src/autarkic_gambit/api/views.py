"""What every public result can do: print itself, and turn into JSON, a frame or a page.

The packages beneath return plain data. Each public result is a subclass of that data and of
`Views`, so it inherits every field, and names the module of `reports` that describes it.
"""

import html
from collections.abc import Iterable, Mapping
from dataclasses import fields
from os import PathLike
from typing import Any, ClassVar, Protocol, Self

from autarkic_gambit.model.amounts import reporting
from autarkic_gambit.model.arguments import truth_value
from autarkic_gambit.reports.blocks import Block
from autarkic_gambit.reports.json_text import json_text
from autarkic_gambit.support.extras import has_extra, require_extra


class Report(Protocol):
    """A module of `reports`: a result as blocks for readers, as JSON, and as a frame's rows.

    It may also have `page_blocks`, if a page is to be set out otherwise than the terminal's text.
    """

    __name__: str

    def blocks(self, result: Any, /) -> Iterable[Block]: ...
    def document(self, result: Any, /) -> Mapping[str, object]: ...
    def rows(self, result: Any, /) -> object: ...


class Views:
    """The ways to show a result. `print(result)` gives the terminal's report."""

    _report: ClassVar[Report]

    def __init_subclass__(cls) -> None:
        # The fields are documented where they are declared.
        cls.__doc__ = cls.__doc__ or cls.__bases__[-1].__doc__

    @classmethod
    def _of(cls, plain: Any, **changed: object) -> Self:
        held = {field.name: getattr(plain, field.name) for field in fields(plain) if field.init}
        return cls(**held | changed)

    def __str__(self) -> str:
        from autarkic_gambit.reports.terminal import render

        with reporting():
            return render(self._report.blocks(self))

    def to_json(self, *, exact: bool = False) -> str:
        """Give the result as JSON.

        Args:
            exact: Whether amounts are strings such as `"3/4"`, and not floats.

        Returns:
            The text that `--json` prints.
        """
        return json_text(self._report.document(self), exact=truth_value(exact, "exact"))

    def to_frame(self) -> Any:
        """Give the result's main table.

        Returns:
            A `pandas.DataFrame` with exact amounts.

        Raises:
            AutarkicError: The `pandas` extra is not installed.
        """
        require_extra("pandas", "a frame")
        import pandas

        return pandas.DataFrame(self._report.rows(self))

    def write_html(self, path: str | PathLike[str]) -> None:
        """Write the page that `--html` writes.

        Args:
            path: The file to write. The page needs no other.

        Raises:
            AutarkicError: The `plot` extra is not installed, or `path` cannot be written.
        """
        require_extra("plot", "an HTML report")
        from autarkic_gambit.reports import page

        with reporting():
            page.write_page(self._kind(), self, self._page_blocks(), path)

    def write_figures(self, folder: str | PathLike[str], format: str = "svg") -> None:
        """Write each of the page's figures as a file.

        Args:
            folder: Where to write them. It is made if it is missing.
            format: `"svg"` or `"pdf"`.

        Raises:
            AutarkicError: The `plot` extra is not installed, this kind of result has no figures,
                or `folder` cannot be written.
        """
        require_extra("plot", "a figure")
        from autarkic_gambit.reports import page

        page.write_figures(self, folder, format)

    def _repr_html_(self) -> str:
        """For notebooks: the page's content or, without the `plot` extra, the terminal's text."""
        if not has_extra("plot"):
            return f"<pre>{html.escape(str(self))}</pre>"
        from autarkic_gambit.reports import page

        with reporting():
            return page.fragment(self._kind(), self, self._page_blocks())

    def _page_blocks(self) -> list[Block]:
        return list(getattr(self._report, "page_blocks", self._report.blocks)(self))

    def _kind(self) -> str:
        return self._report.__name__.rpartition(".")[2]
