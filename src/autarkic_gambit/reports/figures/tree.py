"""The tree of a small game, from left to right, with every equilibrium path marked."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import count

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from autarkic_gambit.mechanisms.stages import Branch
from autarkic_gambit.model.amounts import exact_text
from autarkic_gambit.model.text import listed
from autarkic_gambit.reports.figures.picture import (
    BLUE,
    FAINT,
    GREY,
    INK,
    Picture,
    number,
    short,
    write,
)
from autarkic_gambit.reports.figures.rendering import PHONE_WIDTH
from autarkic_gambit.reports.workings import game_of
from autarkic_gambit.solving.equilibria.marked_tree import MOST_LEAVES, Node, is_small, marked_tree
from autarkic_gambit.solving.equilibria.solution import Solution
from autarkic_gambit.solving.equilibria.ticks import fitting_tick

MOST_COLUMNS = 6
_ROW_INCHES = 0.17
# In points: a bold character, and the gap before a column of text.
_CHARACTER, _GAP = 5.7, 8
# A column's characters. With fewer than the least on a phone, the tree scrolls sideways instead.
_LEAST_ROOM, _MOST_ROOM = 7, 26
_FIRST = " first"
_HEADINGS = ("value", "utilities")
_READING = {
    "sequential": "At each dot an agent names a bid.",
    "descending": "At each dot an agent freezes the price (to the right) or accepts a drop (down).",
    "sealed": "At each dot an agent names a bid, and cannot tell apart the dots on a dashed line.",
}


def tree_picture(solution: Solution) -> Picture:
    game, title = game_of(solution), "The game and its equilibrium paths"
    if not is_small(game):
        # A game of many rounds is slow to size at each tick, and all but never fits.
        hopeless = game.auction.has_many_rounds or len(game.auction.order) > 10 * MOST_LEAVES
        tick = None if hopeless else fitting_tick(game, is_small)
        way = f" With --tick {exact_text(tick)} it would fit." if tick else ""
        return Picture("tree", title, f"The tree has more than {MOST_LEAVES} leaves.{way}")
    root = marked_tree(game)
    if root.depth > MOST_COLUMNS:
        return Picture("tree", title, f"The tree is more than {MOST_COLUMNS} moves deep.")
    nodes, names = list(root.walk()), game.auction.market.names
    movers = list(dict.fromkeys(node.mover for node in nodes if node.mover is not None))
    if not movers:
        return Picture("tree", title, "No agent has a choice of bids.")
    leaves = [node for node in nodes if not node.children]
    caption = (
        "A path is drawn heavy if some pure subgame perfect equilibrium plays it: here "
        f"{sum(leaf.played for leaf in leaves)} of {len(leaves)}. {_READING[game.auction.protocol]}"
        f" Utilities are those of {listed(list(map(game.player_name, movers)))}."
    )
    if any(node.branches for node in nodes):
        caption += " A square is a draw."
    if any(branch.label.endswith(_FIRST) for branch in root.branches):
        caption += " The opening one names the group that bids first."
    if len(movers) < len(game.auction.order):
        caption += " Agents with no choice to make are left out."
    draw = partial(_draw, root, names, movers, game.auction.protocol)
    wide = _room(root, movers, PHONE_WIDTH) < _LEAST_ROOM or any(node.branches for node in nodes)
    return Picture("tree", title, caption, draw, _ROW_INCHES * (len(leaves) + 2) + 0.2, wide=wide)


def _leaf_texts(leaf: Node, movers: Sequence[int]) -> tuple[str, str]:
    if not leaf.deal:
        return "no trade", ""
    utilities = ", ".join(number(leaf.preferences[mover][0], 3) for mover in movers)
    return number(leaf.deal.value, 4), utilities


def _text_widths(root: Node, movers: Sequence[int]) -> list[float]:
    """In points, of the values and of the utilities, each with the gap before it."""
    rows = [_HEADINGS, *(_leaf_texts(node, movers) for node in root.walk() if not node.children)]
    return [_GAP + _CHARACTER * max(map(len, column)) for column in zip(*rows, strict=True)]


def _room(root: Node, movers: Sequence[int], inches: float) -> int:
    """The characters that fit in each column of the tree."""
    points = 72 * inches - sum(_text_widths(root, movers)) - 3 * _GAP
    return min(int(points / root.depth / _CHARACTER), _MOST_ROOM)


def _draw(
    root: Node, names: Sequence[str], movers: Sequence[int], protocol: str, figure: Figure
) -> None:
    axes = figure.subplots()
    places = _places(root, protocol == "descending")
    columns, shifts = defaultdict(list), (_GAP, _GAP + _text_widths(root, movers)[0])
    for node in root.walk():
        if node.children:
            columns[places[node][0]].append(node)
        else:
            texts = zip(_leaf_texts(node, movers), shifts, strict=True)
            _leaf(axes, node, places[node], root.depth, texts)
    room = max(_room(root, movers, figure.get_figwidth()), _LEAST_ROOM)
    for column, nodes in columns.items():
        owners = {"chance" if node.mover is None else names[node.mover] for node in nodes}
        if shared := len(owners) == 1:
            heading = short(owners.pop(), room - 1)
            write(axes, heading, (column, -1.5), (-3, 0), weight="bold")
        for node in nodes:
            labels = [_chance_label(branch, room) for branch in node.branches]
            if node.mover is not None:
                who = "" if shared else f"{short(names[node.mover], max(room - 6, 4))}: "
                labels = [who + number(bid) for bid in node.bids]
            _fork(axes, node, labels, places, protocol == "descending" and not node.branches)
        if protocol == "sealed" and nodes[0].mover is not None:
            # Each branch of an opening draw is announced, so it has its own information sets.
            for subgame in root.children if root.branches else [root]:
                rows = [places[node][1] for node in subgame.walk() if node in nodes]
                axes.plot([column] * len(rows), rows, "--", color=GREY, lw=0.8)
    for heading, shift in zip(_HEADINGS, shifts, strict=True):
        write(axes, heading, (root.depth, -1.5), (shift, 0), weight="bold")
    last_row = max(row for _, row in places.values())
    axes.set(xlim=(-0.04 * root.depth, root.depth), ylim=(last_row + 0.5, -2))
    axes.set_axis_off()


def _chance_label(branch: Branch, room: int) -> str:
    # Of "a and b first", only the names tell the branches apart.
    drawn = branch.label.split(": ", 1)[-1].removesuffix(_FIRST)
    return f"{short(drawn, max(room - 8, 8))}, {number(branch.probability, 2)}"


def _places(root: Node, descending: bool) -> dict[Node, tuple[int, float]]:
    """Each node's column and row. A falling price starts at its highest bid, on top."""
    places: dict[Node, tuple[int, float]] = {}
    free_rows = count()

    def place(node: Node, column: int) -> float:
        falls = descending and not node.branches
        rows = [place(child, column + 1) for child in node.children[:: -1 if falls else 1]]
        row = (rows[0] if falls else (rows[0] + rows[-1]) / 2) if rows else next(free_rows)
        places[node] = (column, row)
        return row

    place(root, 0)
    return places


def _fork(
    axes: Axes, node: Node, labels: list[str], places: dict[Node, tuple[int, float]], falls: bool
) -> None:
    column, row = places[node]
    bend = column if falls else column + 0.25
    for child, label in zip(node.children, labels, strict=True):
        end = places[child][1]
        _line(axes, [column, bend, column + 1], [row, end, end], child.played)
        write(axes, label, (bend, end), (5, 4.5), fontsize=7, color=INK if child.played else GREY)
    # The lowest price leaves nothing to choose.
    for dot in [places[child][1] for child in node.children[1:]] if falls else [row]:
        reached = any(c.played and (not falls or places[c][1] >= dot) for c in node.children)
        shape = "s" if node.branches else "o"
        axes.plot(column, dot, shape, color=BLUE if reached else GREY, ms=4.5, zorder=4)


def _leaf(
    axes: Axes, leaf: Node, place: tuple[int, float], last: int, texts: Iterable[tuple[str, float]]
) -> None:
    column, row = place
    _line(axes, [column, last], [row, row], leaf.played)
    look = {"color": BLUE, "weight": "bold"} if leaf.played else {"color": GREY}
    for text, shift in texts:
        write(axes, text, (last, row), (shift, 0), **look)


def _line(axes: Axes, across: Sequence[float], down: Sequence[float], played: bool) -> None:
    colour, width = (BLUE, 2.0) if played else (FAINT, 0.8)
    axes.plot(across, down, color=colour, lw=width, zorder=2 + played, solid_capstyle="round")
