"""The vocabulary: what a header says of its column, and what a status word says of its unit."""

import re
import unicodedata
from functools import lru_cache
from typing import Literal

from .languages import ENDINGS, TRANSLATIONS

Meaning = Literal["failed", "running", "left censored", "interval censored"]
Role = Literal["time", "lower", "upper", "status", "count", "entry", "count?", "entry?", ""]

#: The usual signs for a missing value. In a column of labels, "NA" and "None" are names.
MISSING = ("", "na", "n/a", "nan", "null", "none", ".", "-", "*", "–", "—")
#: The first part of a compound has this many letters: Betriebsstunden is one, and Spuren is not.
SHORTEST_STEM = 3


def vocabulary(text: str) -> frozenset[str]:
    """The set of the words in a text."""
    return frozenset(text.split())


UNITS = vocabulary(
    "s sec second min minute h hr hour d day week month yr year cycle km kilometer kilometre "
    "mile mileage revolution rev hundred thousand million"
)
TIME = UNITS - {"s", "d", "min", "rev", "hundred"} | vocabulary(
    "time t life lifetime lifespan duration ttf age survival distance runtime futime zeit stunden"
)
VAGUE_TIME = vocabulary("age survival year")  #: not enough, beside other columns of numbers
NOT_A_LIFE = vocabulary("downtime down repair outage labor labour delay lead ttr mttr")
LOGS = vocabulary("ln lg log log10 logarithm")
INSPECTED = vocabulary("inspection inspected readout checked check examined exam found")
COUNT = vocabulary("count qty quantity n freq frequency number num anzahl pcs")
VAGUE_COUNTS = vocabulary("n num number entry nummer número numero numéro numer")
COUNTED = vocabulary("unit item part piece pcs specimen sample device case observation obs event")
CUMULATIVE = vocabulary("cumulative cum")
WEIGHT = vocabulary("weight wt w wgt")
VAGUE_STATUS = vocabulary("category state result outcome type")
FAILED = vocabulary("failed fail failure event dead death died broken")
RUNNING = vocabulary("censored suspended suspension survived survivor running alive runout")
SURVIVORS = vocabulary("survivor survived remaining running alive left")
PASSED = vocabulary("pass passed good ok")
STATUS = FAILED | RUNNING | vocabulary("status censor censoring cens delta")
START = vocabulary(
    "start started begin beginning initial install installed installation commissioned "
    "commissioning service inservice fitted deployed sold sale purchase purchased delivery "
    "delivered ship shipped shipment built build manufactured manufacture production made mfg"
)
#: A date under one of these is that of a failure.
FAULTS = FAILED | vocabulary("return returned claim repair repaired breakdown fault")
END = vocabulary("end ended stop stopped finish final exit")

IDENTIFIERS = vocabulary("id serial index no nr number unit sample specimen item row")
#: What one unit may be called. Under such a header, a name that recurs is one unit seen again.
INDIVIDUALS = IDENTIFIERS | vocabulary(
    "sn vin tag asset system engine vehicle machine equipment device truck car aircraft pump "
    "compressor turbine subject patient"
)
REMARKS = vocabulary("remark comment note description memo text detail info cost price")
MODES = vocabulary("mode cause mechanism reason")
TEMPERATURES = vocabulary(
    "temperature temp celsius centigrade kelvin fahrenheit degrees degc degreesc"
)
STRESSES = TEMPERATURES | vocabulary(
    "stress voltage volt kv vdc load current amp ma pressure psi ksi mpa humidity rh strain "
    "amplitude speed rpm torque force vibration dose"
)
GROUPS = vocabulary(
    "group design supplier vendor manufacturer maker brand make lot batch plant site factory "
    "line location region country customer model version revision variant material alloy type "
    "kind class grade insulation coating treatment process method rig bench stand chamber "
    "station operator technician inspector shift position side color colour size product part "
    "sex gender arm cohort config configuration environment lubricant formulation cavity wafer "
    "lab fleet subset wheel axle bearing seal mould mold tool oil cell source family series "
    "phase application duty"
)

#: Headers over numbers that name a row, though the same name may well come again.
REFERENCES = vocabulary(
    "ticket order job ref reference barcode slot channel socket key record rank"
)
#: Labels that come in pairs, and name groups.
OPPOSITES = vocabulary(
    "old new front rear left right upper lower top bottom inner outer before after high low day "
    "night control treated male female north south east west hot cold wet dry standard modified"
)

TRUE, FALSE = vocabulary("1 true yes y t has"), vocabulary("0 false no n f not")
#: These give a unit's state under a header such as Status, and elsewhere may judge anything.
WEAK = vocabulary("ok nok ng good bad active service")
#: A unit that was taken out may or may not have failed.
UNSURE = vocabulary(
    "removed removal replaced replacement retired retirement scheduled planned preventive pm "
    "withdrawn stopped end ended scrapped lost sold eot timeout terminated aborted completed "
    "ongoing discontinued nff"
)
#: What people write for a failure whose mode was not found.
UNKNOWN = vocabulary(
    "unknown unk undetermined unidentified unclassified unspecified undiagnosed unassigned "
    "unclear indeterminate masked tbd unbekannt inconnu inconnue indéterminé desconocido "
    "desconocida desconhecido desconhecida sconosciuto sconosciuta onbekend nieznany nieznana "
    "неизвестно неизвестна 未知 不明"
)
#: Too vague to read, but a column that holds them may well be a status.
SUSPECT = WEAK | vocabulary(
    "true false yes no still cracked worn burst defect defective failed broken censored "
    "suspended survived running"
)
SUMMARIES = vocabulary(
    "total subtotal sum mean average avg median std stdev stddev sd deviation variance min minimum "
    "max maximum count mtbf mttf cov cv weibull slope shape characteristic char"
)

_ENTRY = vocabulary("truncation truncated trunc entry")
_FILLER = vocabulary("of at in bound limit endpoint interval inspection")
_STATES: dict[Meaning, frozenset[str]] = {
    "failed": FAILED | vocabulary("exact f uncensored defect defective nok ng bad"),
    "running": RUNNING
    | vocabulary("right censoring suspend pass passed c s unfailed ok good active"),
    "left censored": vocabulary("left"),
    "interval censored": vocabulary("interval"),
}
_PHRASES: dict[str, Meaning] = {
    "left censored": "left censored",
    "interval censored": "interval censored",
    "i o": "running",
    "n i o": "failed",
    "hors service": "failed",
    "in service": "running",
    "still in service": "running",
    "in use": "running",
    "end of test": "running",
    "test end": "running",
    "test ended": "running",
}
_PLURALS = UNITS | TIME | COUNT | COUNTED | WEIGHT | STATUS | REMARKS | MODES | SUMMARIES
_PLURALS |= vocabulary("volt amp return claim")
_SINGULARS = {f"{word}s": word for word in _PLURALS if len(word) > 1}
_IDEOGRAPHS = "\u3040-\u30ff\u3400-\u9fff"


def fold(text: str) -> str:
    """Text in lower case, without accents or full-width forms."""
    if text.isascii():
        return text.lower()
    parts = unicodedata.normalize("NFKD", text.casefold())
    return "".join(c for c in parts if not unicodedata.combining(c))


_ENGLISH = {word: english for english, text in TRANSLATIONS.items() for word in fold(text).split()}
_UNSPACED = sorted((w for w in _ENGLISH if re.match(f"[{_IDEOGRAPHS}]", w)), key=len, reverse=True)
_TOKEN = re.compile("|".join([*_UNSPACED, f"[{_IDEOGRAPHS}]", rf"[^\W_{_IDEOGRAPHS}]+"]))


@lru_cache(maxsize=4096)
def written(text: str) -> tuple[str, ...]:
    """The words of a header or a label as they stand, in lower case and singular."""
    text = fold(re.sub("(?<=[a-z])(?=[A-Z][a-z])", " ", text))
    found = _TOKEN.findall(re.sub(r"\brun[- ]out", "runout", re.sub(r"\bs/n\b", "sn", text)))
    return tuple(_SINGULARS.get(word, word) for word in found)


def words(cell: object) -> list[str]:
    """The words of a header or a label, in English where they are known."""
    return [english for word in written(str(cell)) for english in _translated(word)]


def _translated(word: str) -> list[str]:
    if word in _ENGLISH:
        return list(written(_ENGLISH[word]))
    for ending in ENDINGS.split():
        if word.endswith(ending) and len(word) >= len(ending) + SHORTEST_STEM:
            start = word.removesuffix(ending)
            return [_ENGLISH.get(start, _ENGLISH.get(start[:-1], start)), _ENGLISH[ending]]
    return [word]


def familiar(text: str) -> int:
    """How many letters of a text are in words of other languages that are known here."""
    found = (word for word in _TOKEN.findall(fold(text)) if len(word) > 1)
    return sum(len(word) for word in found if _translated(word) != [word])


def code(cell: object) -> str:
    """A status or a name in one spelling: " Failed." is "failed", and 1.0 is "1".

    But 1.1 and 1.10 stay two codes, and so do A+ and A-.
    """
    text = unicodedata.normalize("NFKC", str(cell)).casefold().strip()
    if text in MISSING:
        return ""
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        return " ".join(re.findall(r"[^\W_]+(?:[+-]+$)?", text)) or text
    return f"{number:.15g}" if number.is_integer() else text.replace(",", ".")


def meaning(cell: object) -> Meaning | None:
    """What a status says, if all its words are known and agree: "still running", "no failure"."""
    said = words(cell)
    if phrase := _PHRASES.get(" ".join(said)):
        return phrase
    negated = bool({"not", "no"} & set(said))
    rest = set(said) - vocabulary("not no still yet in has is did unit")
    if not rest or (negated and min(map(len, rest)) == 1):
        return None
    state = next((state for state, known in _STATES.items() if rest <= known), None)
    if not negated:
        return state
    opposites: dict[Meaning | None, Meaning] = {"failed": "running", "running": "failed"}
    return opposites.get(state)


def leaning(label: str) -> Meaning | None:
    """What a status says; or "running" for a word such as "removed", which only suggests it."""
    return meaning(label) or ("running" if set(words(label)) & UNSURE else None)


def is_unknown(label: str) -> bool:
    """Whether a failure's mode says that it is not known: "Unknown cause", "not found", "?"."""
    said = set(re.findall(r"\w+", fold(label))) - MODES - {"failure", "root", "yet"}
    denied = said - vocabulary("known determined identified found analysed analyzed") == {"not"}
    return set(label) == {"?"} or denied or (bool(said) and said <= set(map(fold, UNKNOWN)))


def truth(cell: object) -> bool | None:
    """Whether a cell says yes or no, in any language; None if it says neither."""
    said = code(cell) if code(cell) in ("0", "1") else " ".join(words(cell))
    return True if said in TRUE else False if said in FALSE else None


@lru_cache(maxsize=4096)
def role(header: str) -> Role:
    """The option that a header stands for; or a doubt, "count?" or "entry?"; or ""."""
    said = set(words(re.sub(r"[(\[].*=.*", "", header)))
    if "=" in header and legend(header):
        return "status"
    if said & _ENTRY:
        plainly = said - TIME - UNITS - _FILLER <= _ENTRY | {"left", "lower"}
        return "entry" if plainly else "" if "entry" in said else "entry?"
    return _role_as_an_age(said) or _other_role(header, said)


def _role_as_an_age(said: set[str]) -> Role:
    rest = said - TIME - UNITS - _FILLER
    if rest and rest <= vocabulary("lower left t1 time1 from"):
        return "lower"
    if rest and rest <= vocabulary("upper right t2 time2 to"):
        return "upper"
    return "time" if said & TIME and not said & {"status", "indicator"} else ""


def _other_role(header: str, said: set[str]) -> Role:
    if _names_a_count(header, said):
        return "count"
    plain = said & STATUS and not said & (MODES | vocabulary("date id description"))
    vague = said & VAGUE_STATUS and said <= VAGUE_STATUS | vocabulary("test f s c or")
    if plain or vague or said - {"or"} == {"f", "s"}:
        return "status"
    counting = said & vocabulary("count qty quantity") or said >= {"number", "of"}
    return "count?" if counting and not said & vocabulary("serial id") else ""


def _names_a_count(header: str, said: set[str]) -> bool:
    """Whether a header is a count, as "No. of units" is, and "Unit no." need not be."""
    if said & WEIGHT:
        return bool(said & vocabulary("case freq frequency sampling"))
    if re.match(r"(?i)(#|no\.?|nr\.?|nb\.?) ?(of|de) ", header):
        said = said - {"no", "nr", "nb"} | {"number"}
    things = COUNTED if "of" in said or re.search(r"(?i)(unit|item)s", header) else frozenset()
    return bool(said & COUNT) and said <= COUNT | things | vocabulary("of in state group")


def counts_units(header: str) -> bool:
    """Whether a header speaks of how many: "Number failed", "# suspended", "n.risk"."""
    return bool(set(words(header)) & (COUNT | {"no", "nr", "nb"})) or "#" in header


def names_inspections(header: str) -> bool:
    """Whether a header says that its times are those of inspections."""
    said = set(words(header))
    return bool(said & INSPECTED) and said - INSPECTED <= TIME | UNITS | vocabulary("at when of in")


def is_plural(header: str) -> bool:
    """Whether a header is "Units", "Parts" or the like, which may mean how many."""
    said = set(words(header))
    plural = header.lower().endswith("s") or _ENGLISH.get(fold(header)) == "units"
    return bool(said) and said - {"of", "total"} <= COUNTED - {"event"} and plural


def names_modes(header: str) -> bool:
    """Whether a header says that its column tells how units failed."""
    said = set(words(header))
    which = said & vocabulary("type code category class part component location")
    return bool(said & MODES or (which and said & FAILED - {"event"}))


def true_means(header: str) -> Meaning | None:
    """What 1, true or yes means under a header, if the header says."""
    said = set(words(header)) - vocabulary(
        "is has was still flag indicator observed right 0 1 y n yes no"
    )
    if len(said) != 1 or re.search(r"(?i)^no\b|=", header):
        return None
    return "failed" if said <= FAILED else "running" if said <= RUNNING else None


def legend(header: str) -> dict[str, Meaning]:
    """The codes that a header explains, as in "Status (1 = failed, 0 = running)"."""
    pairs = re.findall(r"(\w+) ?= ?([^\W\d][^=,;/)\]]*?)(?= \w+ ?=|[,;/)\]]|$)", header)
    return {code(key): state for key, text in pairs if (state := meaning(text))}


def unit_of(header: str) -> str:
    """The header's own words for its unit: "h" in "Time (h)", "Years" in "Years Lower"."""
    if bracketed := re.search(r"[(\[]([^\d()\[\]=][^()\[\]=]*)[)\]]", header):
        return bracketed[1].strip()
    parts = list(re.finditer(r"[^\W_]+", header))
    known = [part for part in parts if set(words(part[0])) & (UNITS - {"s", "d", "mileage"})]
    return header[known[0].start() : known[-1].end()].replace("_", " ") if known else ""
