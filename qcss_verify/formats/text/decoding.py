"""Bytes to plain text: encodings, line ends and the look-alikes of ASCII signs."""

import codecs
import re

from ...errors import InputError
from ..core.file_limits import LINES, Budget

# UTF-32 comes first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")  # in the saved output of a terminal
_LOOK_ALIKES = {
    "-": "\u2212\u2010\u2011\u2012\u2013\u2014\ufe63",
    " ": "\u00a0\u2002\u2003\u2007\u2009\u200a\u202f\u3000",
    '"': "\u201c\u201d\u201e",
    "'": "\u2018\u2019",
    "\n": "\u0085\u2028\u2029",
    "": "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060",
}
# Not NFKC, which would turn 10² into 102. The second table holds the full-width forms.
_TO_ASCII = {ord(sign): plain for plain, signs in _LOOK_ALIKES.items() for sign in signs} | {
    code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)
}


def encoding_of(head: bytes) -> str | None:
    """Return the encoding that a file's first bytes show, or None if they are not text."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    # A stray control character makes a damaged text, which is then reported by line.
    if 20 * len(_CONTROL.findall(_COLOUR.sub("", head.decode("latin-1")))) <= len(head):
        return "utf-8"
    for encoding in ("utf-16-le", "utf-16-be"):
        text = head.decode(encoding, "replace")
        if not _CONTROL.search(text) and 2 * sum(map(str.isascii, text)) > len(text):
            return encoding
    return None


def decode(data: bytes, encoding: str, budget: Budget) -> str:
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise InputError(f"the {encoding} text is damaged at byte {error.start}") from None
        # Numbers are ASCII in every code page, so a wrong guess can only garble a title.
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")
    text = _COLOUR.sub("", text).replace("\f", "\n").replace("\v", "\n")
    if not text.isascii():
        text = text.translate(_TO_ASCII)
    # CR CR LF is CRLF converted twice, not a blank line. DOS ends a file with Ctrl-Z.
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    budget.spend(text.count("\n"), LINES)
    if not text.strip():
        raise InputError("the file is empty but for white space")
    return text
