"""Reads a file's bytes, and decodes them as people's programs wrote them."""

import codecs
import re
from pathlib import Path

from workshop_sim.core import limits
from workshop_sim.core.errors import InputError, suggest, warn

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_FOREIGN_WORD = re.compile(rb"[@-~]{0,40}[\x80-\xff][@-~\x80-\xff]*")
# What the words of each code page's languages look like. The first that fits them all wins.
_CODE_PAGES = {
    "cp1252": r"(?!.*[À-ÿ]{4})(?![À-ÿ]{3})(?![\xa1-ÿ]{2}$)(?!.*[a-z][À-Þ])"
    r"[ -~À-ÿœ\xa0°µ€«»\u2013-\u2026]+|[^\w]|[A-Za-z]*[²³ºª]",
    "cp932": r"(?=.*[\u3041-\u30ff])[ -~\u3000-\u30ff\u4e00-\u9fff]+",
    "cp1251": r"(?!.*[\u0430-\u045f][\u0401-\u042f])[\u0401-\u0457№«»_]+",
    "cp1250": r"(?=.*[A-Za-z])(?!.*[a-z][À-Þ])[ -~À-ž]+",
}
# Chinese and Korean share their bytes. Chinese that is read as Korean gives rare syllables.
_USUAL_KOREAN = frozenset(
    "가각간감강개거건검게결경계고공과관교구국군그금급기김나납내너년노니다단당대더도동드등디라락래량러"
    "레려력로록료류르름리린립링마만매머메면명모목무문물미민밀바박반발방배버번법베변보본볼부분브블비사"
    "산삭삼상생샤서석선설성세센소속수순스시식신실아안압액야약어업에엔여연열영예오온완외요용우운원월위"
    "유은을음의이인일임입자작장재저적전절접정제조종주중지진차착처척천철체최추축출치카커컨케코크키타탁"
    "터테토통트티파판패팩펌페평포표품프플피필하학한함합해행현형호화확환회후"
)
_OTHER_PAGES = ["gbk", "cp932", "cp949", "cp950", *(f"cp{number}" for number in range(1250, 1258))]


def read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path}: is a folder, not a file.")
        limits.refuse_above(limits.FILE_BYTES, path.stat().st_size, str(path), "bytes")
        with path.open("rb") as file:
            content = file.read(limits.FILE_BYTES + 1)  # a pipe has no size
    except FileNotFoundError:
        beside = [each.name for each in path.parent.glob("*.*")]
        cure = suggest(path.name, beside) if beside else ""
        raise InputError(f"{path}: no such file. {cure * cure.startswith('Did')}".strip()) from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', error)}.") from None
    limits.refuse_above(limits.FILE_BYTES, len(content), str(path), "bytes")
    return content


def decode(content: bytes, place: str, encoding: str | None = None) -> str:
    """The text, with every line ending as \\n."""
    encoding = _evident_encoding(content) or encoding or _guessed_encoding(content, place)
    try:
        text = content.decode(encoding)
    except LookupError:
        raise InputError(f"{place}: unknown encoding {encoding}. Try one such as cp1252.") from None
    except ValueError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"{place}:{line}: is not valid {encoding}. Save it as UTF-8.") from None
    if "\0" in text:
        raise InputError(f"{place}: is not a text file or a workbook.")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _evident_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    even, odd = content[:2000:2].count(0), content[1:2000:2].count(0)
    if max(even, odd) > min(len(content), 2000) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _guessed_encoding(content: bytes, place: str) -> str:
    """Nothing in a file names its code page, so the guess is always reported."""
    first = re.search(rb"[\x80-\xff]", content)
    sample = content[max(first.start() - 40, 0) :][:200_000] if first else b""
    words = list(dict.fromkeys(_FOREIGN_WORD.findall(sample)))[:200]
    fitting = (page for page in _CODE_PAGES if all(_fits(word, page) for word in words))
    encoding = next(fitting, None)
    if encoding in (None, "cp1251") and (asian := _chinese_or_korean(b" ".join(words))):
        is_russian = encoding and asian == "gbk" and max(map(len, words)) > 2
        encoding = encoding if is_russian else asian
    if not encoding:
        from charset_normalizer import from_bytes  # seldom needed

        match = from_bytes(b" ".join(words * 8), cp_isolation=_OTHER_PAGES).best()
        if not match or b"\0" in content:
            raise InputError(
                f"{place}: its encoding is unclear. Save it as UTF-8, or give --encoding."
            )
        encoding = match.encoding
    example = max(words, key=len)[:40].decode(encoding, "ignore")
    warn(f"{place}: read as {encoding}, as in {example!r}. If that is wrong, give --encoding.")
    return encoding


def _chinese_or_korean(sample: bytes) -> str | None:
    korean = [each for each in sample.decode("cp949", "replace") if not each.isascii()]
    if sum(each in _USUAL_KOREAN for each in korean) > 0.6 * len(korean):
        return "cp949"
    pairs = re.findall(rb"[\x81-\xfe].", sample, re.DOTALL)
    # The 3,755 commonest characters of GB 2312, and its punctuation.
    usual = sum(bool(re.fullmatch(rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]", pair)) for pair in pairs)
    is_valid = "\ufffd" not in sample.decode("gbk", "replace")
    return "gbk" if is_valid and usual > 0.7 * len(pairs) else None


def _fits(word: bytes, page: str) -> bool:
    return bool(re.fullmatch(_CODE_PAGES[page], word[:200].decode(page, "replace")))
