"""Small random trees with perfect recall, and their equilibria straight from the definition."""

from dataclasses import dataclass, field
from fractions import Fraction
from itertools import count, product

COINS = [(Fraction(1, 2),) * 2, (Fraction(1, 3), Fraction(2, 3)), (Fraction(0), Fraction(1))]


@dataclass(eq=False)
class Node:
    paid: tuple | None
    # (player, number), where player 0 is chance.
    infoset: tuple | None = None
    children: list = field(default_factory=list)
    probabilities: tuple = ()


def random_tree(rng, players, *, chance=True, hidden=True, inner_payoffs=True, moves=7):
    numbers, known, left = count(1), {}, [moves]

    def payoffs():
        return tuple(rng.choice([0, 0, 1, 1, 2, Fraction(-1, 2)]) for _ in range(players))

    def grow(depth, memories):
        if not left[0] or rng.random() < 0.16 * depth:
            return Node(None if inner_payoffs and rng.random() < 0.1 else payoffs())
        node = Node(payoffs() if inner_payoffs and rng.random() < 0.2 else None)
        if chance and rng.random() < 0.25:
            coin = rng.choice([0, 0, 1, 1, 2])
            node.infoset = (0, coin + 1000 if rng.random() < 0.3 else next(numbers))
            node.probabilities = COINS[coin]
            node.children = [grow(depth + 1, memories) for _ in range(2)]
            return node
        left[0] -= 1
        player, size = rng.randint(1, players), rng.choice([1, 2, 2, 2, 2, 2, 2, 3])
        alike = known.setdefault((player, size, memories.get(player)), [])
        if hidden and alike and rng.random() < 0.7 - 0.1 * depth:
            node.infoset = rng.choice(alike)
            left[0] += 1
        else:
            node.infoset = (player, next(numbers))
            alike.append(node.infoset)
        node.children = [
            grow(depth + 1, memories | {player: (node.infoset, a)}) for a in range(size)
        ]
        return node

    return grow(0, {})


def walk(node):
    yield node
    for child in node.children:
        yield from walk(child)


def efg(root, players):
    """Each node has its own outcome, labelled with the node's position."""
    lines = ['EFG 2 R "" { ' + " ".join(f'"P{k + 1}"' for k in range(players)) + " }"]
    for k, node in enumerate(walk(root)):
        paid = "0" if node.paid is None else f'{k + 1} "{k}" {{ {" ".join(map(str, node.paid))} }}'
        if node.infoset is None:
            lines.append(f't "" {paid}')
        elif node.probabilities:
            actions = " ".join(f'"{a}" {p}' for a, p in enumerate(node.probabilities))
            lines.append(f'c "" {node.infoset[1]} "" {{ {actions} }} {paid}')
        else:
            player, number = node.infoset
            actions = " ".join(f'"{a}"' for a in range(len(node.children)))
            lines.append(f'p "" {player} {number} "{number}" {{ {actions} }} {paid}')
    return "\n".join([*lines, ""])


def value(node, profile, player):
    here = node.paid[player - 1] if node.paid else 0
    if node.probabilities:
        branches = zip(node.probabilities, node.children, strict=True)
        return here + sum(p * value(child, profile, player) for p, child in branches)
    if node.children:
        return here + value(node.children[profile[node.infoset]], profile, player)
    return here


def choices(root):
    return {n.infoset: len(n.children) for n in walk(root) if n.children and not n.probabilities}


def all_profiles(sizes):
    return [dict(zip(sizes, row, strict=True)) for row in product(*map(range, sizes.values()))]


def perfect_profiles(root, players):
    """The profiles from which, in no subgame, any player has any better strategy."""
    profiles = all_profiles(choices(root))
    for node in reversed(list(walk(root))):
        inside, sizes = set(walk(node)), choices(node)
        if any(other.infoset in sizes for other in walk(root) if other not in inside):
            continue
        for player in range(1, players + 1):
            plans = all_profiles({key: size for key, size in sizes.items() if key[0] == player})
            profiles = [
                profile
                for profile in profiles
                for kept in [value(node, profile, player)]
                if all(value(node, profile | plan, player) <= kept for plan in plans)
            ]
    return profiles
