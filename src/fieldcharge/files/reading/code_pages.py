"""Text in a legacy code page, which a file never names.

Each common page is tried, and kept if its reading is spelt like a language that uses the page.
A word on which those readings differ is left undecoded, so nothing rests on a guess.
"""

import re
from collections.abc import Collection
from functools import cache

UNDECODED = "\ufffd"
"""Stands for bytes that the encoding can't explain."""

_WESTERN = ("äöüßé", "àâçéèêëîïôùûüœ", "áéíóúüñ", "áàâãçéêíóôõú", "àèéìòù", "åäöæøéü", "áðéíóúýþæö")
_CENTRAL = ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíľňóôšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž")
# The likeliest page comes first.
_LATIN = {
    "cp1252": _WESTERN,
    "cp1250": _CENTRAL,
    "cp1254": ("çğıöşüâi\u0307",),  # noqa: RUF001
    "cp850": _WESTERN,
    "mac_roman": _WESTERN,
}
_SCRIPTS = {
    "gb18030": "[\u4e00-\u9fff]+",
    "cp1251": "[\u0430-\u044f\u0451\u0454\u0456\u0457\u0491]+",
    "cp932": "[\u3041-\u30ff\u4e00-\u9fff]+",
    "cp949": "[\uac00-\ud7a3]+",
    "cp1253": "[\u03ac-\u03ce]+",
}
# Misread bytes are mostly valid characters too, but not of the everyday ones that come first.
_EVERYDAY = {
    "gb18030": ("gb2312", b"\xd8"),
    "cp932": ("shift_jis", b"\x99"),
    "cp949": ("euc_kr", b"\xc9"),
}
_SIGNS = "°ºª±²µ·×–—‘’“”…€£§©®№\xa0\u3000、。（），：℃"  # noqa: RUF001
_NEVER_SPELT = re.compile("ń[aeiouy]|ăo|[jlmnr]ř|őes|ę[aeiouy]|[\u03c2].|^[\u044a-\u044c]")
_GREEK_WITHOUT_ACCENT = re.compile("[\u03b1-\u03c9]{4,}")
# In no page is a byte below 0x40 part of a common character, so words can be cut before decoding.
_WORD = re.compile(rb"[\x40-\xff]+")
_MOST_JUDGED = 2000


def decode_unmarked(data: bytes) -> str:
    """Return the text of UTF-8, or of a code page as far as it is beyond doubt."""
    if is_utf8(data):
        return data.decode(errors="replace")
    pages = _plausible_pages(_foreign_words(data))

    @cache
    def read(word: bytes) -> bytes:
        if word.isascii():
            return word
        # A file that fits no page may be pasted from several, and have words that do.
        judged = pages or (_plausible_pages([word]) if len(data) < 2**20 else [])
        readings = {word.decode(page, errors="replace") for page in judged}
        return (readings.pop() if len(readings) == 1 else word.decode("ascii", "replace")).encode()

    return _WORD.sub(lambda word: read(word[0]), data).decode()


def likely_pages(data: bytes) -> list[str]:
    """Return the code pages that a file may be in, the likeliest first."""
    return _plausible_pages(_foreign_words(data))


def is_utf8(data: bytes) -> bool:
    """Tell UTF-8 with a few stray bytes from a code page that passes for it here and there."""
    text = data.decode(errors="replace")
    beyond_ascii = len(text) - len(text.encode("ascii", errors="ignore"))
    return beyond_ascii >= 3 * text.count(UNDECODED)


def _foreign_words(data: bytes) -> list[bytes]:
    words = dict.fromkeys(word[0] for word in _WORD.finditer(data) if not word[0].isascii())
    return list(words)[:_MOST_JUDGED]


def _plausible_pages(words: Collection[bytes]) -> list[str]:
    return [page for page in (*_LATIN, *_SCRIPTS) if _is_plausible(words, page)]


def _is_plausible(raw_words: Collection[bytes], page: str) -> bool:
    try:
        text = b" ".join(raw_words).decode(page)
    except UnicodeDecodeError:
        return False
    text = re.sub(f"[{_SIGNS}]", " ", text)
    if not all(character.isascii() or character.isalpha() for character in set(text)):
        return False
    words = [word for word in re.findall(r"[^\W\d_]+", text) if not word.isascii()]
    if page in _EVERYDAY:
        return _is_east_asian(words, page)
    if any(_has_odd_case(word) or _NEVER_SPELT.search(word.lower()) for word in words):
        return False
    if page in _LATIN:
        return _is_latin(words, _LATIN[page])
    return all(
        re.fullmatch(_SCRIPTS[page], word.lower()) and not _GREEK_WITHOUT_ACCENT.fullmatch(word)
        for word in words
    )


def _has_odd_case(word: str) -> bool:
    """A capital amid small letters is usual in ids, but not an accented one."""
    rest = word[1:].replace("ß", "")
    return any(c.isupper() and not c.isascii() for c in rest) and any(map(str.islower, rest))


def _is_latin(words: Collection[str], alphabets: Collection[str]) -> bool:
    for word in words:
        accented = [letter for letter in word.lower() if not letter.isascii()]
        # Another script, misread, is nearly all accents.
        if len(accented) > max(1, min(len(word) - 1, 3), len(word) / 2):
            return False
        if not any(set(accented) <= set(alphabet) for alphabet in alphabets):
            return False
    return True


def _is_east_asian(words: Collection[str], page: str) -> bool:
    # An accented letter and the next one pass for one ideograph, in the midst of a Latin word.
    if any(re.search("[A-Za-z]", w) and len(re.sub("[A-Za-z]", "", w)) < 2 for w in words):
        return False
    letters = re.sub("[A-Za-z]", "", "".join(words))
    standard, first_rare = _EVERYDAY[page]
    codes = [letter.encode(standard, errors="ignore") for letter in letters]
    rare = sum(len(code) != 2 or code >= first_rare for code in codes)
    return bool(re.fullmatch(_SCRIPTS[page], letters)) and rare <= len(letters) / 10
