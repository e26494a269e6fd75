"""How often the code page of a table is guessed rightly.

    python -m benchmarks.code_pages

The tables are made up. Their names are the regions and countries that pycountry has in each
language, and their figures are random.
"""

import gettext
import random
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import pycountry

from subtfr.base.errors import InputError
from subtfr.base.notes import Notes
from subtfr.tables.formats.encoding import decode

# Each code page with languages that use it, and a country whose regions are named in each.
LANGUAGES = {
    "cp1252": "de-DE de-AT fr-FR fr-CA es-ES es-MX es-CO pt-PT pt_BR-BR it-IT sv-SE da-DK nb-NO "
    "fi-FI is-IS nl-NL",
    "cp850": "de-DE fr-FR es-ES",
    "mac_roman": "de-DE fr-FR es-ES",
    "cp1250": "pl-PL cs-CZ sk-SK hu-HU sl-SI hr-HR",
    "cp1257": "lt-LT lv-LV et-EE",
    "cp1251": "ru-RU uk-UA bg-BG sr-RS",
    "koi8_r": "ru-RU",
    "cp1253": "el-GR",
    "cp1254": "tr-TR",
    "cp1255": "he-IL",
    "cp1256": "ar-EG fa-IR",
    "cp874": "th-TH",
    "cp932": "ja-JP",
    "gb18030": "zh_CN-CN",
    "big5": "zh_TW-TW",
    "cp949": "ko-KR",
}
UNICODE = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
_REGION_COUNTS = (3, 8, 20, 60)


class Table(NamedTuple):
    encoding: str
    language: str
    regions: int
    text: str


def names_in(place: str, code_page: str) -> list[str]:
    """Return the country's regions. Where the language lacks their names, countries stand in."""
    language, country = place.split("-")

    def translated(domain: str, names: list[str]) -> list[str]:
        words = gettext.translation(domain, pycountry.LOCALES_DIR, [language], fallback=True)
        texts = {words.gettext(name) for name in names}
        return sorted(x for x in texts if x.encode(code_page, "ignore").decode(code_page) == x)

    regions = translated(
        "iso3166-2", [x.name for x in pycountry.subdivisions.get(country_code=country)]
    )
    if sum(not name.isascii() for name in regions) >= 3:
        return regions
    return translated("iso3166-1", [x.name for x in pycountry.countries])


def made_up_text(names: list[str], rng: random.Random) -> str:
    separator, line_end = rng.choice(",;\t"), rng.choice(["\n", "\r\n"])
    mark = rng.choice(".,") if separator != "," else "."
    years = range(2024 - rng.choice([1, 5, 30]), 2024)

    def figure() -> str:
        return f"{rng.uniform(1, 3):.2f}".replace(".", mark)

    cells = [f'"{name}"' if separator in name else name for name in names]
    if rng.random() < 0.5:
        rows = [["name", *map(str, years)], *([x, *(figure() for _ in years)] for x in cells)]
    else:
        rows = [["region", "year", "tfr"], *([x, str(y), figure()] for x in cells for y in years)]
    return "".join(separator.join(row) + line_end for row in rows)


def made_up_tables(seed: int, repeats: int) -> Iterator[Table]:
    rng = random.Random(seed)
    for code_page, places in LANGUAGES.items():
        for place in places.split():
            names = names_in(place, code_page)
            for count in _REGION_COUNTS * repeats:
                chosen = rng.sample(names, min(count, len(names)))
                text = made_up_text(chosen, rng)
                if not text.isascii():
                    yield Table(code_page, place, len(chosen), text)
                yield Table(rng.choice(UNICODE), place, len(chosen), text)


def is_read_rightly(table: Table) -> bool:
    try:
        return decode(table.text.encode(table.encoding), None, "table", Notes()) == table.text
    except InputError:
        return False


if __name__ == "__main__":
    tried: Counter[str] = Counter()
    right: Counter[str] = Counter()
    for table in made_up_tables(seed=2, repeats=10):
        tried[table.encoding] += 1
        right[table.encoding] += is_read_rightly(table)
    for encoding, count in tried.items():
        print(f"{encoding:10} {right[encoding]:5} of {count}")
