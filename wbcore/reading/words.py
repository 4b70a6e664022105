"""The vocabulary: what a header says of its column, and what a status word says of its unit."""

import re
import unicodedata
from typing import Any

from .cells import MISSING


def _set(text: str) -> set[str]:
    return set(text.split())


UNITS = _set(
    "s sec second min minute h hr hour d day week month yr year cycle km kilometer kilometre "
    "mile mileage revolution rev thousand million"
)
_TIME = UNITS - {"s", "d", "min", "rev"} | _set(
    "time t life lifetime lifespan duration ttf age survival distance runtime futime zeit stunden"
)
VAGUE_TIME = _set("age survival year")  #: not enough, beside other columns of numbers
_FILLER = _set("of at in bound limit endpoint interval inspection")
_COUNT = _set("count qty quantity n freq frequency number num anzahl")
VAGUE_STATUS = _set("category state result outcome type")
IDENTIFIERS = _set("id serial index no nr number unit sample specimen item row")
_TRUE_IS_FAILED = _set("failed fail failure event dead death died broken")
_TRUE_IS_RUNNING = _set("censored suspended suspension survived running alive")
_STATUS = _TRUE_IS_FAILED | _TRUE_IS_RUNNING | _set("status censor censoring cens delta")

MEANINGS = {
    word: meaning
    for meaning, text in {
        "failed": "failed,failure,fail,exact,f,event,dead,died,death,broken,uncensored",
        "running": "censored,right,right censored,survived,survivor,suspend,suspended,"
        "suspension,pass,passed,c,s,alive,running,unfailed,not failed,runout,run out",
        "left censored": "left,left censored",
        "interval censored": "interval,interval censored",
    }.items()
    for word in text.split(",")
}
TRUE, FALSE = _set("1 true yes y t"), _set("0 false no n f")
#: Too vague to read, but a column that holds them may well be a status.
SUSPECT = _set(
    "true false yes no ok nok good bad working intact still broke broken cracked worn burst "
    "defect defective defekt ausgefallen ja nein oui non failed censored suspended survived"
)


def words(cell: Any) -> list[str]:
    """The words of a header, in lower case and singular."""
    text = re.sub("(?<=[a-z])(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", str(cell)[:200]))
    known = UNITS | _TIME | _COUNT | _TRUE_IS_FAILED | _TRUE_IS_RUNNING
    found = re.findall(r"[^\W_]+", text.casefold())
    return [w[:-1] if len(w) > 2 and w[-1] == "s" and w[:-1] in known else w for w in found]


def code(cell: Any) -> str:
    """A status or a name in one spelling: " Failed." is "failed", and 1.0 is "1"."""
    text = unicodedata.normalize("NFKC", str(cell)).casefold().strip()
    try:
        return "" if text in MISSING else f"{float(text.replace(',', '.')):.15g}"
    except ValueError:
        return " ".join(re.findall(r"[^\W_]+", text)) or text


def role(header: Any) -> str:
    """The option that a header stands for; or a doubt, "count?" or "entry?"; or ""."""
    said = set(words(header))
    rest = said - _TIME - UNITS - _FILLER
    if said & _set("truncation truncated trunc entry"):
        if rest <= _set("truncation truncated trunc entry left lower"):
            return "entry"
        return "" if "entry" in said else "entry?"
    if rest and rest <= _set("lower left t1 time1 from"):
        return "lower"
    if rest and rest <= _set("upper right t2 time2 to"):
        return "upper"
    if said & _TIME and not said & {"status", "indicator"}:
        return "time"
    if said & _COUNT and said <= _COUNT | _set("of in state units items"):
        return "count"
    if said & _STATUS and not said & _set("mode cause reason date id description"):
        return "status"
    if (said & VAGUE_STATUS and said <= VAGUE_STATUS | {"test"}) or said == {"f", "s"}:
        return "status"
    return "count?" if said & _set("count qty quantity") or said >= {"number", "of"} else ""


def true_means(header: str) -> str:
    """What 1, true or yes means under a header: "failed", "running", or "" if it does not say."""
    said = set(words(header)) - _set("is has was flag indicator observed right 0 1 y n yes no")
    if len(said) != 1 or re.search(r"(?i)^no\b|=", header):
        return ""
    return "failed" if said <= _TRUE_IS_FAILED else "running" if said <= _TRUE_IS_RUNNING else ""
