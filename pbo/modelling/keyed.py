"""Variables that are keyed by labels."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from operator import itemgetter
from typing import Any, TypeVar

from pbo.model.builder import Builder
from pbo.modelling.expression import Expression, Variable, total

Key = TypeVar("Key", bound=Hashable)


class VariableMap(Mapping[Key, Variable]):
    """A read-only mapping from keys to variables, in the order of the keys."""

    __slots__ = ("_indices", "_name", "_owner", "_variables", "_width")

    def __init__(self, owner: Builder, name: str, variables: dict[Key, Variable]) -> None:
        self._owner, self._name, self._variables = owner, name, variables
        #: By the places that a pattern fixes: the variables with each value in those places.
        self._indices: dict[tuple[int, ...], dict[Any, list[Variable]]] = {}
        self._width: int | None = None

    def __getitem__(self, key: Key) -> Variable:
        return self._variables[key]

    def __iter__(self) -> Iterator[Key]:
        return iter(self._variables)

    def __len__(self) -> int:
        return len(self._variables)

    def __contains__(self, key: object) -> bool:
        return key in self._variables

    def __eq__(self, other: object) -> bool:
        raise TypeError(f"{self._name} is a mapping: compare {self._name}.sum(), or each variable")

    __hash__ = object.__hash__

    def __repr__(self) -> str:
        return f"<{len(self):,} variables {self._name}[...]>"

    def sum(self, *pattern: Hashable) -> Expression:
        """Of all the variables, or of those whose keys match a pattern such as `"*", day`.

        A pattern has an entry for each part of a key, and `"*"` matches anything. The first with
        its stars in those places takes a pass over the keys; later ones take only their own time.
        """
        if not pattern or not self._variables:
            return total(self._variables.values(), self._owner)
        if len(pattern) != (width := self._key_width()):
            raise ValueError(
                f"the keys of {self._name} have {width} parts, and {pattern!r} has {len(pattern)}"
            )
        if any(isinstance(part, range | list | set) for part in pattern):
            raise TypeError(f'each part of a pattern is one label or "*", unlike {pattern!r:.60}')
        places = tuple(
            k for k, part in enumerate(pattern) if not (isinstance(part, str) and part == "*")
        )
        if not places:
            return self.sum()
        pick = itemgetter(*places)
        if (index := self._indices.get(places)) is None:
            index = defaultdict(list)
            keys: Iterable[Any] = (
                self._variables if width > 1 else map(parts_of_key, self._variables)
            )
            for part, variable in zip(map(pick, keys), self._variables.values(), strict=True):
                index[part].append(variable)
            self._indices[places] = index
        return total(index.get(pick(pattern), ()), self._owner)

    def _key_width(self) -> int:
        if self._width is None:
            widths = {len(key) if isinstance(key, tuple) else 1 for key in self._variables}
            if len(widths) > 1:
                raise ValueError(f"a pattern needs keys of one length, and {self._name} has others")
            self._width = widths.pop()
        return self._width


def parts_of_key(key: object) -> tuple[Any, ...]:
    return key if isinstance(key, tuple) else (key,)
