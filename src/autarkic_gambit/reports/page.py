"""A result as one page that needs no other file, as part of a notebook, or as figure files.

`kind` is the name of the module of `reports` that describes the result.
"""

import base64
from collections.abc import Sequence
from functools import cache
from itertools import takewhile
from os import PathLike
from pathlib import Path

import jinja2

from autarkic_gambit import __version__
from autarkic_gambit.errors import AutarkicError, unknown, warn
from autarkic_gambit.files.atomic import check_writable, replacing, write_text
from autarkic_gambit.model.text import displayed, printable
from autarkic_gambit.reports import recipe
from autarkic_gambit.reports.blocks import (
    MOST_ROWS,
    Block,
    Command,
    ForExperts,
    Heading,
    Table,
    with_agents_listed,
)
from autarkic_gambit.reports.figures.catalogue import pictures_of
from autarkic_gambit.reports.figures.picture import Picture
from autarkic_gambit.reports.figures.rendering import FORMATS, PHONE_WIDTH, WIDTH, rendered
from autarkic_gambit.reports.table_layout import ALWAYS_FITS, room_for, unbroken_parts
from autarkic_gambit.support.extras import DISTRIBUTION

_TITLES = {
    "solve": "Equilibria",
    "explain": "Why this bid",
    "run": "Auction result",
    "withdrawal": "After a withdrawal",
    "simulate": "Simulated auction",
    "spe": "Equilibria",
    "bayesian": "Private costs",
    "learn": "Learning",
    "advise": "Advice",
    "search": "Search of markets",
}


def write_page(
    kind: str, result: object, blocks: Sequence[Block], path: str | PathLike[str]
) -> None:
    check_writable(path)
    write_text(path, _filled("page.html", kind, result, blocks, whole=True))


def fragment(kind: str, result: object, blocks: Sequence[Block]) -> str:
    return _filled("report.html", kind, result, blocks, whole=False)


def write_figures(result: object, folder: str | PathLike[str], format: str) -> None:
    if format not in FORMATS:
        raise unknown("figure format", str(format), FORMATS)
    pictures = list(pictures_of(result))
    if not pictures:
        raise AutarkicError("this kind of result has no figures; to_frame() gives its numbers")
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise AutarkicError(f"cannot make the folder {folder}: {error.strerror}") from error
    for picture in pictures:
        path = Path(folder, f"{picture.name}.{format}")
        if picture.draw:
            with replacing(path) as file:
                file.write(rendered(picture, format))
        elif path.exists():
            warn(f"{path} is from an earlier result, and was not replaced. {picture.caption}")


def _filled(
    template: str, kind: str, result: object, blocks: Sequence[Block], *, whole: bool
) -> str:
    """A notebook's fragment is not `whole`: it cuts long lists, and its cell has already warned."""
    answer, *body = with_agents_listed(blocks, None if whole else MOST_ROWS)
    rest = list(takewhile(lambda block: not isinstance(block, ForExperts), body))
    opening = list(takewhile(lambda block: isinstance(block, str | Command), rest))
    details = rest[len(opening) :]
    pictures = list(pictures_of(result))
    if pictures and details and not isinstance(details[0], Heading):
        details.insert(0, Heading("In detail"))
    rooms = {id(block): room_for(block) for block in body if isinstance(block, Table)}
    settings = recipe.settings_in_words(result)
    title = _TITLES.get(kind, kind.capitalize())
    if source := settings.get("market") or settings.get("spec"):
        title += f": {Path(source).name}"
    return (
        _templates()
        .get_template(template)
        .render(
            title=title,
            answer=answer,
            opening=opening,
            warnings=getattr(result, "warnings", ()) if whole else (),
            pictures=[p for p in pictures if p.draw and not p.technical],
            technical_pictures=[p for p in pictures if p.technical or not p.draw],
            for_phones=whole,
            method=body[len(rest) + 1 :],
            details=details,
            room_for=lambda table: rooms[id(table)],
            widths=sorted({room.table for room in rooms.values() if room.table > ALWAYS_FITS}),
            settings=settings,
            command=recipe.command_of(kind, result),
            maker=f"{DISTRIBUTION} {__version__}",
        )
    )


def _data_address(picture: Picture, *, phone: bool = False) -> str:
    # As an image, an SVG shares no styles or ids with the page or the notebook around it.
    svg = rendered(picture, "svg", PHONE_WIDTH if phone else WIDTH)
    return f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("autarkic_gambit.reports"),
        autoescape=True,
        finalize=lambda item: displayed(item) if type(item) is str else item,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters["data_address"] = _data_address
    templates.filters["unbroken_parts"] = unbroken_parts
    templates.filters["printable"] = printable
    templates.tests["command"] = lambda block: isinstance(block, Command)
    return templates
