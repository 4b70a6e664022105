"""What readers call the papers and their exhibits. Files and tables use short keys."""

import re

from . import shipped

#: For each key: the authors, the year, and the title.
PAPERS = {
    "yang2007": (
        "Yang, Xie and Wong",
        2007,
        "A unified confidence interval for reliability-related quantities of two-parameter "
        "Weibull distribution",
    ),
    "jafari2015": (
        "Jafari and Zakerzadeh",
        2015,
        "Inference on the parameters of the Weibull distribution using records",
    ),
    "hong2008": (
        "Hong, Meeker and Escobar",
        2008,
        "The relationship between confidence intervals for failure probabilities and life time "
        "quantiles",
    ),
    "motaei2013": (
        "Motaei, Niaki and Fard",
        2013,
        "Bayes interval estimation on the parameters of the Weibull distribution for complete "
        "and censored tests",
    ),
    "chiu2006": (
        "Chiu, Lu, Wu and Lu",
        2006,
        "An alternative method for prediction intervals of an ordered observation from Weibull "
        "distribution based on censored sample",
    ),
}


def title(key: str) -> str:
    """A paper's title. A paper that is not one of wbcore's goes by its key."""
    return PAPERS[key][2] if key in PAPERS else key


def authors(key: str) -> str:
    """Such as "Jafari and Zakerzadeh (2015)"."""
    return f"{PAPERS[key][0]} ({PAPERS[key][1]})" if key in PAPERS else key


def short(key: str) -> str:
    """Such as "Jafari 2015", or "Start here" for a report that is no paper."""
    if key in PAPERS:
        return f"{PAPERS[key][0].split()[0].strip(',')} {PAPERS[key][1]}"
    if key in shipped.GUIDES:
        return shipped.GUIDES[key].label
    return "Front page" if key == "index" else key.replace("_", " ").capitalize()


def place(section: str) -> str:
    """Such as "section 2.4", or "abstract" for a part that has no number."""
    word = "sections" if " and " in section else "section"
    return f"{word} {section}" if section[:1].isdigit() or section.isupper() else section


def exhibit(key: str) -> str:
    """Such as "Table 2"."""
    return re.sub(r"(?<=[a-z])(?=\d)", " ", key).capitalize()
