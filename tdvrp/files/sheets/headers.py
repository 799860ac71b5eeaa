"""Which column holds which field."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from difflib import SequenceMatcher
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from tdvrp.files.sheets.layout import Cell, Field, Layout, as_text

# Words that a header may carry without changing its meaning.
_FILLERS = frozenset(
    "customer client delivery shipment shipments total time in of the de del per required optional".split()  # noqa: SIM905
)
_REMARK = re.compile(r"\(.*?\)|\[.*?\]")
_MISSPELT = 0.87  # one wrong letter in eight
_MOST_COLUMNS = 250  # beyond these, only --map finds a column
_BY_HAND = (-1, 0)


class Match(NamedTuple):
    """How well a header fits a field, the least rank being the best, and the unit that it names."""

    rank: tuple[int, int]
    column: int
    unit: str = ""

    @property
    def by_hand(self) -> bool:
        return self.rank == _BY_HAND


class Header(NamedTuple):
    """A row read as a header: each field's column, and the free columns that fit the field too."""

    row: int
    titles: list[str]
    matches: dict[str, Match]
    rivals: dict[str, Match]


@lru_cache(maxsize=4096)
def words(title: str) -> tuple[str, ...]:
    """'Dirección_ClienteID (kg)' gives direccion, cliente, id, kg."""
    plain = re.sub("[\u0300-\u036f\u200b-\u200f]", "", unicodedata.normalize("NFKD", title[:100]))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain).replace("#", " no ").casefold()
    spaced = re.sub(r"km\s*/\s*h", "kmh", spaced)
    return tuple(re.findall(r"(?:[^\W_]|[\u0e00-\u0e7f])+", spaced))


def squeezed(title: str) -> str:
    return "".join(words(title))


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


class Matcher:
    def __init__(self, layout: Layout, by_hand: Mapping[str, str]) -> None:
        self._layout, self._by_hand = layout, by_hand
        self._names = {field.name: _ranked_names(field) for field in layout.fields}

    def best(self, rows: Sequence[tuple[int, list[Cell]]]) -> Header:
        """The numbered row that reads best as a header; the first of equals."""
        headers = (self._read(number, row) for number, row in rows)
        return max(headers, key=self.score, default=Header(0, [], {}, {}))

    def score(self, header: Header) -> int:
        telling = sum(name in header.matches for name in self._layout.telling)
        by_hand = sum(match.by_hand for match in header.matches.values())
        return 100 * (not self.lacks(header)) + 10 * by_hand + 4 * telling + len(header.matches)

    def lacks(self, header: Header) -> list[tuple[str, ...]]:
        return [group for group in self._layout.needs if not any(name in header.matches for name in group)]

    def _read(self, number: int, row: list[Cell]) -> Header:
        titles = [as_text(cell).strip() for cell in row]
        offers = sorted(
            ((match.rank[0], order), match, field.name)  # a header that fits two fields goes to the earlier
            for order, field in enumerate(self._layout.fields)
            for match in self._matches(field, titles)
        )
        matches: dict[str, Match] = {}
        taken: set[int] = set()
        for _, match, name in offers:
            if name not in matches and (match.by_hand or match.column not in taken):
                matches[name] = match
                taken.add(match.column)
        rivals = {name: match for _, match, name in reversed(offers) if match.column not in taken}
        return Header(number, titles, matches, rivals)

    def _matches(self, field: Field, titles: list[str]) -> Iterator[Match]:
        if field.name not in self._by_hand:
            for column, title in enumerate(titles[:_MOST_COLUMNS]):
                if title and not title[0].isdigit() and (match := self._match(field, title, column)):
                    yield match
        elif (named := _find_column(self._by_hand[field.name], titles)) is not None:
            yield Match(_BY_HAND, named, _unit(field, words(titles[named]) if titles[named:] else ()))

    def _match(self, field: Field, title: str, column: int) -> Match | None:
        names, said = self._names[field.name], words(title)
        if not said or len(said) > 10:
            return None
        unit, whole = _unit(field, said), "".join(said)
        if whole in names:
            return Match((0, names[whole]), column, unit)
        plain = words(_REMARK.sub(" ", title[:100]))
        choices = [(word, "") if word in _FILLERS or word in field.units else (word,) for word in plain]
        ranks = [names[name] for name in map("".join, product(*choices)) if name in names]
        if ranks:
            return Match((1, min(ranks)), column, unit)
        proper = squeezed(field.name)
        if whole[:2] == proper[:2] and SequenceMatcher(None, whole, proper).ratio() >= _MISSPELT:
            return Match((2, 0), column, unit)
        return None


def _ranked_names(field: Field) -> dict[str, int]:
    """A field's own name is its best header, unless its synonyms give that name a place."""
    names = field.synonyms if field.name in field.synonyms else (field.name, *field.synonyms)
    return {name: rank for rank, name in enumerate(dict.fromkeys(map(squeezed, names)))}


def _unit(field: Field, said: tuple[str, ...]) -> str:
    return next((word for word in reversed(said) if word in field.units), "")


def _find_column(wanted: str, titles: list[str]) -> int | None:
    """A column named by its header or, failing that, by its letter."""
    if not wanted:
        return None
    if wanted in titles:
        return titles.index(wanted)
    for names in ([squeezed(title) for title in titles], [column_letters(k) for k in range(len(titles))]):
        for name in filter(None, (squeezed(wanted), wanted)):
            if name in names:
                return names.index(name)
    return None
