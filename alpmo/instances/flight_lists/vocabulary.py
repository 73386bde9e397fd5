"""What the words in a list's cells mean: yes and no, directions, statuses and flight numbers."""

import functools
import re

from alpmo.files.tables.cells import plain
from alpmo.instances.flight_lists.headings import Heading
from alpmo.model.rules import ARRIVAL, DEPARTURE

_YES = re.compile(r"1(\.0*)?|true|t|yes|y|x|ja|wahr|oui|vrai|s[ií]|is ?codeshared|code ?shared?")
_NO = re.compile(r"0(\.0*)?|false|f|no|n|nein|falsch|non|faux|not .*|is ?operator|unknown")
_DIRECTIONS = {
    ARRIVAL: re.compile(
        r"a|arr|arriv\w*|in|inbound|incoming|landing|ldg|ank[uü]nfte?|aankomst|llegadas?"
        r"|chegadas?|p[řr][íi]lety?|przyloty?|ankomst|прил[её]т|到达|到着|도착"
    ),
    DEPARTURE: re.compile(
        r"d|dep|d[eé]part\w*|out|outbound|outgoing|takeoff|abfl[uü]ge?|vertrek|salidas?"
        r"|partidas?|partenz[ae]|odlety?|odloty?|av?f?g[aå]ng|вылет|出发|出発|출발"
    ),
}
# These mean something else under the name `type`, where L is the wake class light.
_LETTERS = {"l": ARRIVAL, "i": ARRIVAL, "t": DEPARTURE, "o": DEPARTURE}
# Frankfurt's board shows the direction only as the first letter of an id such as a20220710sq326.
_BOARD_ID = re.compile(r"([ad])20\d{6}[a-z\d]{3,8}")

CANCELLED = re.compile(
    r"(?<!not )(?<![a-z])(?:cancel|cancl|canx|ann?ul|geannul|gestrichen|storn|zru[sš]en|odwo[lł]an"
    r"|[iİ]\W?ptal|inst[aä]lld|innstilt|aflyst|peruttu|t[oö]r[oö]l|not? ?operat)"
    r"|\b(?:canc|cnl|cnld|cncl|cnx|cx[lxd])\b|отмен|取消|欠航|결항"
)
# A flight that was "diverted from" another airport lands here.
DIVERTED = re.compile(
    r"(?<!not )(?<![a-z])(?:diver[ts]|redirect|umgeleitet|umleitung|d[eé]rout|desvi|dirottat"
    r"|omgeleid|uitgeweken|odklon|przekierow)(?!\w* from)|\bdi?vt?\b|备降"
)
# IATA's codes for trains, buses, lorries and boats, and the words for them.
SURFACE = re.compile(
    r"^(?:tr[ns]|th[st]|tsl|ice|tgv|bus|rfs|lmo|hov|lch|zug|trein|train|rail|coach)"
    r"(?: service| equipment)?$|^surface equipment"
)
_FLIGHT_NUMBER = re.compile(r"\b([a-z]{2,3}|[a-z]\d|\d[a-z])[- ]?0*(\d{1,4}[a-z]{0,2})\b")


def truth(text: str) -> bool | None:
    text = plain(text)
    return True if _YES.fullmatch(text) else False if _NO.fullmatch(text) else None


def operation(text: str, column: Heading) -> str | None:
    """Arrival or departure. True and false mean what the column's name says, as under `ARR`."""
    word = "".join(filter(str.isalnum, plain(text)))
    if column.name == "id":
        word = match[1] if (match := _BOARD_ID.fullmatch(word)) else ""
    named = [kind for kind, words in _DIRECTIONS.items() if any(map(words.fullmatch, column.words))]
    if len(named) == 1 and (is_so := truth(text)) is not None:
        return named[0] if is_so else ({ARRIVAL, DEPARTURE} - set(named)).pop()
    if word in _LETTERS and column.words & {"operation", "direction", "movement", "in"}:
        return _LETTERS[word]
    return next((kind for kind, words in _DIRECTIONS.items() if words.fullmatch(word)), None)


@functools.lru_cache(65_536)
def flight_numbers(text: str) -> tuple[str, ...]:
    """The flight numbers in a cell, spelt alike: `KL 0588` and `kl588` are one."""
    return tuple(map("".join, _FLIGHT_NUMBER.findall(text.lower())))
