"""Headers and labels that are understood without being named in an option.

They are compared by their `key`. If a table has several headers of one list, the earliest in that
list is taken.
"""

import re

from subtfr.base.countries import fold


def key(text: str) -> str:
    """Return a text without case, accents, signs and spaces. See `countries.fold`."""
    return fold(text).replace(" ", "")


def _words(text: str) -> tuple[str, ...]:
    """Return the key of each word."""
    return tuple(map(key, text.split()))


HEADERS = {  # by the role of the column
    "country_code": _words("countrycode m49 iso3 iso2 iso isocode iso3code countryiso3"),
    "country_name": _words("country countryname"),
    "code": _words(
        "regcode regioncode regionid geocodes geocode geoid nuts nutscode nutsid fips locid "
        "areacode code kod codigo id"
    ),
    "name": _words(
        "name regname regionname geolabels geoname areaname nazwa nombre nom municipality county "
        "district region province state area location geo refarea"
    ),
    "year": _words(
        "year period time timeperiod refdate date datum stichtag anio ano annee jahr rok ar "
        "surveyyear"
    ),
    "value": _words("tfr totalfertilityrate totalfertility fertilityrate tf value obsvalue"),
    "weight": _words(
        "women1549 women femalepopulation weight weights population pop value obsvalue"
    ),
    "include": _words("includecode"),
    "last_observed": _words("lastobserved"),
    "location_type": _words("locationtype"),
}
ALL_HEADERS = frozenset(header for headers in HEADERS.values() for header in headers)

# Columns that tell national figures apart.
VARIANTS = _words("trajectory variant scenario quantile percentile probability")
# Columns that say something about a value, and nothing about what it measures or where.
ATTRIBUTES = _words(
    "decimals obsstatus observationstatus obsflag unitmult unitmultiplier status coordinate flag "
    "flags remark remarks note notes comment comments footnote footnotes"
)
# What may follow a number or a year, and leave it the same measure.
REMARKS = _words("provisional prov preliminary prelim estimate estimated est revised rev")
FOOTNOTE_STARTS = ("source", "note", "footnote", "fuente", "quelle", "©", "*", "†", "(", "[")
TOTALS = frozenset(
    _words(
        "total totals grandtotal national nation nationaltotal totalnational nationwide country "
        "countrytotal wholecountry entirecountry all allregions allareas nacional totalnacional "
        "nationalaverage insgesamt gesamt ogołem totale totaal ensemble riket kokomaa всего итого "
        "全国 합계 전국 totalgeneral totalpais thewholecountry allstates allprovinces allcounties "
        "helelandet helalandet heleriket helariket kokosuomi landiðallt alltlandið totaldopaís "
        "totaldelpaís ensembledupays franceentière totalenazionale landesweit bundesgebiet "
        "kogueesti celkem spolu összesen országösszesen skupaj ukupno укупно общо всього σύνολο "
        "σύνολοχώρας yhteensä ialt toplam 全國 總計 总计 総数 cảnước"
    )
)


# Words that make a country's name, or an adjective of it, the name of the state.
POLITIES = frozenset(
    _words(
        "republic república république republik republika repubblica республика kingdom reino "
        "royaume königreich confederation estados states"
    )
)
_TFR_NAMES = re.compile(
    "|".join(
        _words(
            "totalfertility totfert indicateurconjoncturel indicesynthétique indicadorcoyuntural "
            "tasaglobaldefecundidad taxadefecundidadetotal índicesintético tassodifeconditàtotale "
            "zusammengefasstegeburtenziffer gesamtfertilität summeradfruktsamhet samletfertilitet "
            "samletfruktbarhet kokonaishedelmällisyys totaalvruchtbaarheid współczynnikdzietności "
            "суммарныйкоэффициентрождаемости 합계출산율 合計特殊出生率"
        )
    )
    + r"|^(?:tfr|tgf|tft|icf|isf)[0-9]?$"
)
_BIRTHS = re.compile(
    r"\b(?:births?|livebirths|naissances|nacimientos|nascidos|nati|geburten|lebendgeborene|fodda|fødte|levendefødte)\b"
)
PERSON_YEARS = re.compile(r"\b(?:exposures?|(?:person|wom[ae]n) ?years)\b")
_WOMEN = re.compile(
    r"\b(?:women|females?|femmes|mujeres|mulheres|donne|frauen|kvinnor|kvinner|kvinder|population)\b"
    f"|{PERSON_YEARS.pattern}"
)
_RATES = re.compile(
    r"\b(?:rates?|asfr|per|fert\w*|fecund\w*|fecond\w*|taux|tasas?|taxas?|\w*ziffern?)\b"
)
OTHER_RATES = re.compile(r"\b(?:birth rate|crude|reproduction|nrr|grr|cbr|gfr|general fertility)")
_AGES = _words(
    "age ages agegroup agegrp alder ålder alter altersgruppe edad idade età ikä leeftijd wiek věk "
    "возраст 연령 연령별 年齢"
)
# With one of these words, a header such as "mean age" is not that of the column of ages.
_NOT_OF_AGES = _words("mean median average moyen media medio med mittleres specific width")
_FOOTNOTE_MARKS = tuple("abcdepr0123456789")


def names_tfr(text: str) -> bool:
    """Say whether a text names the TFR, in any of several languages."""
    return _TFR_NAMES.search(key(text)) is not None


def speaks_of_fertility(header: str) -> bool:
    """Say whether a header has a word for fertility, births or women.

    A header with only "rate" or "per" in it may as well be of unemployment, or of GDP.
    """
    words = fold(header)
    return bool(
        re.search(r"asfr|tfr|fert|fec[ou]nd", words)
        or _BIRTHS.search(words)
        or _WOMEN.search(words)
    )


def speaks_of_surveys(header: str) -> bool:
    """Say whether a header has a word for a survey."""
    return re.search("surv|enquete|encuesta|inquerito", fold(header)) is not None


def measure_named(header: str) -> str:
    """Return "rate", "births" or "women" if a header speaks of one, and else an empty text."""
    words = fold(header)
    for measure, pattern in (("rate", _RATES), ("births", _BIRTHS), ("women", _WOMEN)):
        if pattern.search(words):
            return measure
    return ""


def without_remarks(stem: str) -> str:
    """Remove words such as "provisional", flags and footnotes' marks from a folded header."""
    remarks = (*REMARKS, *_FOOTNOTE_MARKS)
    return " ".join(word for word in stem.split() if word not in remarks)


def is_age_header(header: str) -> bool:
    """Say whether a header names the column of ages."""
    words = set(fold(header).split())
    return not words.isdisjoint(_AGES) and words.isdisjoint(_NOT_OF_AGES)
