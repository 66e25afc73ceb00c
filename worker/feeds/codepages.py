"""Which Windows code page a file of place names is in, where its words can tell.

General detectors go by the letter frequencies of prose, and misjudge a list of a few names.
Here a page fits when the accented words it gives are all spelt in one language's alphabet.
"""

import re
from collections import Counter

_ALPHABETS = {
    "cp1252": (
        "àâæçéèêëîïôœùûüÿäöß",  # French, German and Dutch, which share stations
        "áéíñóúüàèòçï",
        "áâãàçéêíóôõú",
        "àèéìòù",
        "åäöæøéü",
        "äöõüšž",
    ),
    "cp1250": ("áäčďéěíĺľňóôŕřšťúůýžöü", "ąćęłńóśźż", "áéíóöőúüű", "čćđšž", "ăâîşţ"),
    "cp1254": ("çğıİöşüâ",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
}
_PUNCTUATION = "\xa0\u2013\u2014\u2018\u2019\u201c\u201d\u201e\u2026\xab\xbb\xb0\xb7\xb4\u20ac"
_WORD = re.compile(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*")
_ENOUGH_WORDS = 0.9


def recognise(data: bytes) -> str | None:
    """The code page that fits best, Western European among equals, or None if it is unclear."""
    words = set(_WORD.findall(data))
    if any(_is_utf8(word) for word in words if re.search(rb"[A-Za-z]{2}", word)):
        return None  # UTF-8 with stray bytes, which no code page reads right
    if sum(bool(re.search(rb"[\x80-\xff]{4}", word)) for word in words) * 4 > len(words):
        return None  # another script, whose code pages overlap too much to tell apart
    fits = Counter({page: _fit(data, words, page) for page in _ALPHABETS})
    page, fit = fits.most_common(1)[0]
    return page if fit >= _ENOUGH_WORDS * len(words) else None


def _is_utf8(word: bytes) -> bool:
    return "\ufffd" not in word.decode("utf-8", "replace")


def _fit(data: bytes, words: set[bytes], page: str) -> int:
    """How many of the words the page's best alphabet can spell."""
    try:
        data.decode(page)
    except UnicodeDecodeError:
        return 0
    accents = [{letter for letter in word.decode(page) if not letter.isascii()} for word in words]
    alphabets = (set(letters + letters.upper() + _PUNCTUATION) for letters in _ALPHABETS[page])
    return max(sum(used <= alphabet for used in accents) for alphabet in alphabets)
