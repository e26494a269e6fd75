"""Reads the phrases of one language from a .po file. They are data, and nothing in them is run."""

import gettext
import io
import re
from pathlib import Path

from babel import Locale, UnknownLocaleError
from babel.messages import Message
from babel.messages.pofile import PoFileError, read_po

from subtfr.base.errors import InputError
from subtfr.base.limits import MAX_FILE_BYTES, check_limit
from subtfr.base.notes import Notes, announce, flags, listing
from subtfr.base.paths import as_path
from subtfr.reporting.language.wording import FIELD, Catalogue
from subtfr.tables.formats.encoding import decode

BUILT_IN = ("es", "fr", "de")
_TEXT_IN_QUOTES = re.compile(r'(msgctxt|msgid|msgid_plural|msgstr(\[\d+\])?)?\s*"([^"\\]|\\.)*"')


def locale_of(language: str) -> Locale:
    """Return the locale with a code such as "es", "de-CH" or "pt_BR"."""
    try:
        return Locale.parse(language.strip().replace("-", "_"))
    except (UnknownLocaleError, ValueError):
        raise InputError(
            f"'{language}' is not the code of a language, as es or de-CH are."
        ) from None


def catalogue_for(language: object) -> Catalogue:
    """`language` is the code of a language that comes with subtfr, or a user's .po file."""
    if not isinstance(language, str) or language.lower().endswith((".po", ".pot")):
        return _read(as_path(language))  # type: ignore[arg-type]
    code = re.split("[-_]", language.strip().lower())[0]
    if code not in ("en", *BUILT_IN):
        raise InputError(
            f"{flags.language} must be en, {listing(BUILT_IN)} or a .po file, not '{language}'. "
            "`subtfr phrases` writes the phrases to translate."
        )
    if code == "en":
        return Catalogue("English", locale_of(language), None, lambda count: int(count != 1))
    return _read(Path(__file__).with_name(f"{code}.po"), locale_of(language))


def _read(path: Path, locale: Locale | None = None) -> Catalogue:
    if not path.is_file():
        raise InputError(f"The file of phrases {path} is missing.")
    check_limit(path.stat().st_size, MAX_FILE_BYTES, "bytes", str(path))
    notes = Notes()
    text = decode(path.read_bytes(), None, str(path), notes, "save it as UTF-8")
    announce(notes)
    _check_quotes(text, path)
    try:
        catalog = read_po(io.StringIO(text), abort_invalid=True)
        plural_form = gettext.c2py(catalog.plural_expr)  # It takes only arithmetic on the count.
    except (PoFileError, ValueError, RecursionError) as error:
        raise InputError(f"{path} is not a valid .po file: {error}.") from None
    if not (locale or catalog.locale):
        raise InputError(
            f'{path} does not name a known language. Its header needs a line such as "Language: '
            'fi\\n", which decides how numbers are written.'
        )
    phrases = {}
    for message in catalog:
        forms = _checked_forms(message, path)
        if forms:
            phrases[_english(message)[0]] = forms
    return Catalogue(path.name, locale or locale_of(str(catalog.locale)), phrases, plural_form)


def _check_quotes(text: str, path: Path) -> None:
    """Babel would silently cut a phrase whose quotes are wrong."""
    for number, line in enumerate(text.splitlines(), 1):
        content = line.strip()
        if content and not content.startswith("#") and not _TEXT_IN_QUOTES.fullmatch(content):
            raise InputError(
                f"{path} is not a valid .po file: line {number} is no text in straight quotes. "
                'Inside a text, write \\" for a quote.'
            )


def _english(message: Message) -> tuple[str, ...]:
    return (message.id,) if isinstance(message.id, str) else tuple(message.id)


def _checked_forms(message: Message, path: Path) -> tuple[str, ...]:
    """Return the forms of one phrase, or none if it is not translated or is marked as doubtful."""
    forms = (message.string,) if isinstance(message.string, str) else tuple(message.string or ())
    if not message.id or message.fuzzy or not all(forms):
        return ()
    wanted = set(FIELD.findall(" ".join(_english(message))))
    for form in forms:
        # A form of the plural may put its count in words.
        wrong = (wanted ^ set(FIELD.findall(form))) - ({"count"} if message.pluralizable else set())
        if wrong:
            fields = listing(f"{{{name}}}" for name in sorted(wrong))
            raise InputError(
                f"{path}, line {message.lineno}: the translation must have the same fields as the "
                f"English phrase, and differs in {fields}. Leave the names in braces as they are."
            )
    return forms
