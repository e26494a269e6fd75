"""What a document is made of. Every text in a block is plain text, and never markup."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

TEXT_WIDTH = 483  # points, between the margins of an A4 page


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 1


@dataclass(frozen=True)
class Paragraph:
    text: str
    # An explanation stays on one page with the table or the picture that follows it.
    style: Literal["body", "lead", "alert", "explanation"] = "body"


@dataclass(frozen=True)
class Contents:
    """The list of the headings of level 1, with their pages."""

    title: str


@dataclass(frozen=True)
class Facts:
    """Longer texts, each with a label beside it."""

    rows: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Grid:
    """A table whose cells are texts. The first columns are labels, and the others numbers."""

    headings: Sequence[str]
    widths: Sequence[float]  # of the columns, in points
    label_count: int
    rows: Sequence[Sequence[str]]  # An area's later rows have "" in the place of its name.
    bold_rows: Sequence[int]


class Key(NamedTuple):
    """One entry of a legend."""

    symbol: str
    colour: str
    text: str


@dataclass(frozen=True)
class Legend:
    keys: Sequence[Key]


class Picture(NamedTuple):
    svg: str  # The only texts in it are numbers.
    title: str
    description: str  # for a reader who cannot see it
    width: float  # points
    height: float


@dataclass(frozen=True)
class Figure:
    """Pictures side by side, each under its title."""

    pictures: Sequence[Picture]


Block: TypeAlias = Heading | Paragraph | Contents | Facts | Grid | Legend | Figure


@dataclass(frozen=True)
class Document:
    title: str
    footer: str
    language: str  # a code such as "es" or "de-CH"
    blocks: Sequence[Block]
