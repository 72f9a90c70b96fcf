"""A read-only mapping that, unlike `MappingProxyType`, can be hashed and pickled."""

from collections.abc import Iterable, Iterator, Mapping
from typing import TypeVar

Key = TypeVar("Key")
Item = TypeVar("Item")


class FrozenMap(Mapping[Key, Item]):
    def __init__(self, items: Mapping[Key, Item] | Iterable[tuple[Key, Item]]) -> None:
        self._items = dict(items)

    def __getitem__(self, key: Key) -> Item:
        return self._items[key]

    def __iter__(self) -> Iterator[Key]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __hash__(self) -> int:
        return hash(frozenset(self._items.items()))

    def __repr__(self) -> str:
        return repr(self._items)


def by_name(names: Iterable[str], items: Iterable[Item]) -> FrozenMap[str, Item]:
    return FrozenMap(zip(names, items, strict=True))
