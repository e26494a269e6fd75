"""Words for women and for men, in the labels and the headers of a table."""

import re

from subtfr.base.countries import fold

_COLUMN_OF_SEX = re.compile(
    r"(?<![a-z])(?:sex[eo]?|gender|sesso|geschlecht|geslacht|kon|køn|kjonn|kjønn|kyn|sukupuoli|"
    r"plec|płec|pohlavie?|spol|sugu|cinsiyet|nem|lytis|dzimums|пол)(?![a-z])|性别|性別|男女|성별"
)
_FEMALE = re.compile(
    r"^(?:f|w|k|2)$|fem|wom|girl|popf|frau|weib|madchen|mujer|mulher|donn|fille|vrouw|kvin|flick|"
    r"konur|naise[td]|kobiet|kad[iı]n|moter|sieviet|^zen|^жен|女|^여"
)
_NOT_FEMALE = re.compile(
    r"\b(?:m[ae]n|males?|boys?|both|popm|menn|mænd|mannen|manner|mannlich|hommes|hombres|homens|"
    r"uomini|maschi|masculino?|miehet)\b|^муж|男"
)
_EVERYBODY = re.compile(r"\b(?:persons|people|inhabitants|total population)\b")


def is_sex_header(header: str) -> bool:
    """Say whether a header names the column of sexes."""
    return _COLUMN_OF_SEX.search(fold(header)) is not None


def says_men(text: str) -> bool:
    """Say whether a label speaks of men, alone or together with women."""
    return _NOT_FEMALE.search(fold(text)) is not None


def says_women(text: str) -> bool:
    """Say whether a label speaks of women and not of men. The code 2 is women in ISO 5218."""
    return _FEMALE.search(fold(text)) is not None and not says_men(text)


def says_everybody(text: str) -> bool:
    """Say whether a label speaks of people in general, without any sex."""
    return _EVERYBODY.search(fold(text)) is not None
