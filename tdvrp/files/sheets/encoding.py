"""Bytes into text. Unicode marks itself; code pages are told apart by the words they would give."""

import codecs
import re
from pathlib import Path

from tdvrp.files.sheets.layout import quoted
from tdvrp.model import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SAMPLE_WORDS = 2000
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
_ACCENTS_IN_A_ROW = re.compile(rb"[\x80-\xff]{3}|^[\xa1-\xff]{2}$")
_THAI_CONSONANT = re.compile("[\u0e01-\u0e2e]")
_THAI_MARK = "\u0e31\u0e34-\u0e3a\u0e47-\u0e4e"
# A vowel sign or tone mark with no consonant under it, a leading vowel with none after it, a rare sign.
_NOT_THAI = re.compile(
    f"(?<![\u0e01-\u0e2e{_THAI_MARK}])[{_THAI_MARK}]|[\u0e40-\u0e44](?![\u0e01-\u0e2e\u0e40])"
    "|[\u0e03\u0e05\u0e4e\u0e4f\u0e5a\u0e5b\ufffd]"
)
_NOT_WESTERN = re.compile(
    "\ufffd|[a-z][^\\w\\s\u2019\u2013\u2014\u00b4\u00b0\u00b7\u00ad][a-z]|[a-z][\u00b9\u00b3\u017d][a-z]"
)


def decode(path: Path, raw: bytes, encoding: str | None) -> tuple[str, str]:
    """The text, and a sentence on how it was decoded."""
    marked = next((name for mark, name in _MARKS.items() if raw.startswith(mark)), None)
    if marked and encoding and not _codec(encoding).startswith(marked):
        return _decode(
            path, raw, marked
        ), f"Encoding: {marked.upper()}, as the file is marked, not {encoding}."
    if known := marked or encoding or _unicode_form(raw):
        return _decode(path, raw, known), f"Encoding: {known.upper()}."
    words = _accented_words(raw)
    page = _code_page(words)
    if page is None:
        raise InputError(
            f"{path.name}: the encoding is ambiguous: it is not Unicode, Western or Thai. "
            f"Name it, perhaps with --encoding {_guess(raw)}, or save the file as CSV UTF-8."
        )
    example = quoted(max(words, key=_count_accents).decode(page.replace("windows-", "cp"), "replace"))
    return _decode(path, raw, page), (
        f"Encoding: the file does not say, so it is read as {page.title()}, which gives {example}. "
        "If that is misspelt, settle it with --encoding (windows-1250, say)."
    )


def _codec(encoding: str) -> str:
    try:
        name = codecs.lookup(re.sub(r"(?i)^windows-?", "cp", encoding)).name
        "".encode(name)  # refuses codecs that are not for text
    except (LookupError, ValueError):
        raise InputError(
            f"--encoding {encoding} is unknown. Use one such as utf-8, utf-16, windows-1252 or windows-874."
        ) from None
    return name


def _decode(path: Path, raw: bytes, encoding: str) -> str:
    codec = _codec(encoding)
    try:
        return raw.decode(codec).replace("\ufeff", "")
    except UnicodeError as error:
        line = raw.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{path.name}, line {line}: this is not {encoding} text. "
            "Name the right --encoding, or save the file as CSV UTF-8."
        ) from None


def _unicode_form(raw: bytes) -> str | None:
    """UTF-16 without a mark shows in the zero bytes of its digits and separators."""
    even, odd = raw[:4000:2].count(0), raw[1:4000:2].count(0)
    if max(even, odd) > len(raw[:4000]) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    text = raw.decode("utf-8", "replace")
    faults = text.count("\ufffd")
    accents = len(text) - len(text.encode("ascii", "ignore"))
    # Mostly UTF-8 is damaged UTF-8, to be reported, and not a code page.
    return "utf-8" if faults <= accents / 4 else None


def _accented_words(raw: bytes) -> list[bytes]:
    words = []
    for found in _WORD.finditer(raw, max(_first_accent(raw) - 40, 0)):
        if not found[0].isascii():
            words.append(found[0])
            if len(words) == _SAMPLE_WORDS:
                break
    return words


def _first_accent(raw: bytes) -> int:
    found = re.search(rb"[\x80-\xff]", raw)
    return found.start() if found else 0


def _count_accents(word: bytes) -> int:
    return sum(byte > 127 for byte in word)


def _code_page(words: list[bytes]) -> str | None:
    foreign = [word for word in words if _ACCENTS_IN_A_ROW.search(word)]
    if sum(map(_count_accents, foreign)) <= sum(map(_count_accents, words)) / 2:
        odd = sum(bool(_NOT_WESTERN.search(word.decode("cp1252", "replace"))) for word in words)
        return "windows-1252" if odd <= len(words) / 10 else None
    thai = b" ".join(foreign).decode("cp874", "replace")
    is_thai = len(_NOT_THAI.findall(thai)) <= len(thai) / 100 and len(
        _THAI_CONSONANT.findall(thai)
    ) >= 0.3 * (len(thai) - thai.count(" "))
    return "windows-874" if is_thai else None


def _guess(raw: bytes) -> str:
    from charset_normalizer import from_bytes  # slow to load, and seldom needed

    start = max(_first_accent(raw) - 40, 0)
    best = from_bytes(b"\n".join(raw[start : start + 100_000].splitlines()[:500])).best()
    return best.encoding if best else "windows-1250"
