"""Bytes to text: the one place that decides an encoding and evens out line ends."""

import codecs
import re
from collections.abc import Iterator
from typing import NamedTuple

from sstlims.errors import InputError

_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_EAST_ASIAN = ("cp932", "gb18030", "cp950", "cp949")
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", *_EAST_ASIAN)
# An export has too few words for statistics, but these words in its dates and headings give the code page away.
_LAB_WORDS = re.compile(
    "上午|下午|午前|午後|오전|오후|时间|時間|시간|信号|訊號|強度|强度|面積|面积|면적|μ[AVLlSgm]|Время|мин"
)
_NOT_WESTERN = re.compile(r"[^\x00-\x7fÀ-ÿµ°±²®©™–—‘’“”·€ŒœŠšŽž\xa0]|[À-ÿ]{3}|[µ°±²®©™‘“·€][À-ÿµ°±]|[µ°±][²®©]")
_BLOCK = 1 << 18


class Decoded(NamedTuple):
    """`text` has no byte-order mark, and every line ends in a line feed alone."""

    text: str
    assumptions: tuple[str, ...] = ()


def decode_text(data: bytes, source: str, encoding: str | None = None) -> Decoded:
    """Decode by the byte-order mark, else by `encoding`, else as UTF-16 or UTF-8, else by the likeliest code page."""
    marked, start = _marked(data)
    known = marked or encoding or _unmarked_utf16(data) or ("utf-8" if _is_utf8(data) else None)
    chosen = known or _likeliest_code_page(data, source)
    text = _decode(data[start:], chosen, source).lstrip("\ufeff").removesuffix("\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError("the file is damaged or is not text (zero bytes)", source=source, place=f"line {line}")
    if known:
        return Decoded(text)
    word = re.search(r"\w{0,12}[^\x00-\x7f]\w{0,12}", text)
    example = f", which gives {word.group()!r}" if word else ""
    return Decoded(text, (f"The file states no encoding and was read as {chosen}{example}; --encoding sets it.",))


def head(data: bytes, size: int = 8192) -> str:
    """The start of a file as text, for recognising a format. Never fails; only its ASCII can be relied on."""
    marked, start = _marked(data)
    text = data[start : start + size].decode(marked or _unmarked_utf16(data) or "utf-8", "replace")
    return re.sub(r"\r\r\n|\r\n|\r", "\n", text)


def blocks(text: str, start: int = 0) -> Iterator[str]:
    """The text in pieces of whole lines, each without its last line end, so that memory stays bounded."""
    while start < len(text):
        end = text.find("\n", start + _BLOCK)
        if end < 0:
            end = len(text) - text.endswith("\n")
        yield text[start:end]
        start = end + 1


def _marked(data: bytes) -> tuple[str | None, int]:
    return next(((name, len(mark)) for mark, name in _MARKS if data.startswith(mark)), (None, 0))


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[0:4096:2], data[1:4096:2]
    for zeros, letters, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and letters.count(0) < len(letters) / 20:
            return name
    return None


def _is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode("utf-8"))
    except UnicodeDecodeError:
        return False


def _likeliest_code_page(data: bytes, source: str) -> str:
    found = re.finditer(rb"[\x80-\xff][^\r\n]{0,400}", data)
    spans = [match.span() for _, match in zip(range(200), found, strict=False)]
    sample = b"\n".join(re.split(rb"[\r\n]", data[max(0, start - 30) : end])[-1] for start, end in spans)
    if not _NOT_WESTERN.search(sample.decode("cp1252", "replace")):
        return "cp1252"
    for page in (*_EAST_ASIAN, "cp1251"):
        text = sample.decode(page, "replace")
        if "\ufffd" not in text and _LAB_WORDS.search(text):
            return page
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=list(_CODE_PAGES), threshold=1.0, preemptive_behaviour=False).best()
    if best is None:
        raise InputError("the text encoding cannot be told; give it with --encoding, or save as UTF-8", source=source)
    return best.encoding


def _decode(data: bytes, encoding: str, source: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = len(re.findall(r"\r\n|\r|\n", data[: error.start].decode(encoding, "replace"))) + 1
        raise InputError(
            f"the text is cut short or is not {encoding}; give its encoding with --encoding, or save it as UTF-8",
            source=source,
            place=f"line {line}",
        ) from error
    except (LookupError, ValueError) as error:
        raise InputError(f"{encoding!r} is not a text encoding; try utf-8, cp1252 or big5", source=source) from error
