"""Headers and labels that are understood without being named in an option.

All are folded (see `countries.fold`) and written without spaces. Earlier headers win.
"""

from subtfr.base.countries import fold


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split())


HEADERS = {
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
        "year period time timeperiod refdate date anio ano annee jahr rok ar surveyyear"
    ),
    "value": _words("tfr totalfertilityrate totalfertility fertilityrate tf value obsvalue"),
    "weight": _words("women1549 women weight weights population pop value obsvalue"),
    "include": _words("includecode"),
    "last_observed": _words("lastobserved"),
}
ALL_HEADERS = frozenset(header for headers in HEADERS.values() for header in headers)

# What may follow a year in a header and leave it the same measure.
REMARKS = frozenset(_words("p e r b a c d provisional preliminary estimate estimated est revised"))
FOOTNOTE_STARTS = _words("source note footnote fuente quelle © * † ( [")
TOTALS = frozenset(
    _words(
        "total totals grandtotal national nation nationaltotal totalnational nationwide country "
        "countrytotal wholecountry entirecountry all allregions allareas nacional totalnacional "
        "nationalaverage insgesamt gesamt ogołem totale totaal ensemble riket kokomaa всего итого "
        "全国 합계 전국 totalgeneral totalpais thewholecountry allstates allprovinces allcounties"
    )
)


def key(text: str) -> str:
    return fold(text).replace(" ", "")
