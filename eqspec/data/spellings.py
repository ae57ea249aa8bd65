"""The label that a cell means, where spreadsheets and statistical offices dress it up."""

import datetime
import re
from collections.abc import Collection, Sequence

from eqspec_compiler.symbols import label_key

from ..formats.grid import Content, as_label

_MIDNIGHT = r"(?:[ T]0?0:00(?::00)?Z?)?"
_DATES = (
    re.compile(rf"(?P<year>\d{{4}})(?P<day>[-/]\d\d[-/]\d\d){_MIDNIGHT}"),
    re.compile(rf"(?P<day>\d\d?([/.-])\d\d?\2)(?P<year>\d{{4}}){_MIDNIGHT}"),
)
_DATABANK = re.compile(r"(\d{4}) \[YR\1\]")
_WITH_ZEROS = re.compile(r"[1-9]\d{3}[.]0+")
_MARKED_AS_TEXT = re.compile(r"'[-+=@\d]")  # as in our own results, and FAOSTAT's codes
_MAY_BE_DRESSED = re.compile(r"\n'|\d{4}[.]0+\n|\d[-/.]\d\d?[-/.]\d|\[YR|[\uff10-\uff19]")
_FROM_FULL_WIDTH = {0xFF10 + digit: str(digit) for digit in range(10)}
_YEAR = re.compile(r"(?:[XYF]|FY|YR|MY|year[ _]?)?(?:1[89]|2[012])\d\d", re.IGNORECASE)
_WITHIN_YEAR = re.compile(
    r"[-/_]\d\d|[-/](?:1[89]|2[012])\d\d|[-_ ]?[QMSH]\d\d?| \[YR\d{4}\]|-\d\d-\d\d"
)
_DAY_ZERO = datetime.date(1899, 12, 30)  # of Excel's calendar


def is_period(label: str) -> bool:
    """2020, Y2020, 2020/21, 2020Q1 and the like."""
    year = _YEAR.match(label)
    return year is not None and (
        year.end() == len(label) or bool(_WITHIN_YEAR.fullmatch(label.upper(), year.end()))
    )


def spelled(
    contents: Sequence[Content], members: Collection[str] | None, *, is_download: bool = False
) -> list[str]:
    """One column's labels, "" for none. A label that is among `members` as it stands, stays."""
    texts = [content if isinstance(content, str) else as_label(content) for content in contents]
    if not _MAY_BE_DRESSED.search("\n".join(["", *texts, ""])):
        return texts
    known = set(texts)
    years = _years_of_dates(known, members)
    are_codes = any(re.fullmatch(r"\d{4}[.]\d*[1-9]\d*|0\d{3}[.]\d+", text) for text in texts)

    def meant(text: str) -> str:
        if members is not None and label_key(text) in members:
            return text
        plain = text.translate(_FROM_FULL_WIDTH)
        if plain != text and (plain in known or label_key(plain) in (members or ())):
            return plain
        if _WITH_ZEROS.fullmatch(text) and (members is not None or not are_codes):
            return text[:4]
        if _MARKED_AS_TEXT.match(text):
            return text[1:]
        if (is_download or members is not None) and _DATABANK.fullmatch(text):
            return text[:4]
        return years.get(text, text)

    return list(map(meant, texts))


def _years_of_dates(texts: set[str], members: Collection[str] | None) -> dict[str, str]:
    """Dates stand for years if they all fall on one day of the year."""
    dates = {text: found for text in texts for form in _DATES if (found := form.fullmatch(text))}
    days = {tuple(sorted(map(int, re.findall(r"\d+", found["day"])))) for found in dates.values()}
    if len(days) == 1 and (members is not None or len(dates) > 1 or days <= {(1, 1), (12, 31)}):
        years = {text: found["year"] for text, found in dates.items()}
        if len(set(years.values())) == len(years) and set(years.values()) != {"1905"}:
            return years
    try:  # a year that was typed into a cell formatted as a date shows as a day in 1905
        serials = {text: (datetime.date.fromisoformat(text) - _DAY_ZERO).days for text in dates}
    except ValueError:
        return {}
    are_years = all(1900 <= serial <= 2150 for serial in serials.values())
    return {text: str(serial) for text, serial in serials.items() if are_years}
