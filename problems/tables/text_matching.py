"""Normalises typed text so that it can be compared, and splits and joins the lists in cells."""

import json
import re
import unicodedata
from decimal import Decimal

# Only European accents are removed, because in other scripts a mark makes another letter.
_PLAIN = str.maketrans(
    dict.fromkeys([*map(chr, range(0x300, 0x370)), *"\u00ad\u200b\u200e\u200f\u2060\ufeff"], "")
    | dict(zip("øłđı‘’ʼ“”‐‑–—−", "oldi'''\"\"-----", strict=True))
)
_WITH_DECIMALS = re.compile(r"-?(0|[1-9][0-9]{0,17})[.,]([0-9]{1,2}|0{4,})")
_ITEM = re.compile(r"""\s*(?:"((?:[^"\\]|\\.)*)"|'((?:[^'\\]|\\.)*)'|([^,;]*))\s*(?:[,;]|$)""")


def fold(text: str) -> str:
    """The key under which texts are equal whatever their case, spacing and accents."""
    if not text.isascii():
        text = unicodedata.normalize("NFKD", text).casefold().translate(_PLAIN)
    return " ".join(text.lower().split())


def category(text: str) -> str:
    """The key of a category: like `fold`, but it also drops a final full stop.

    Whole numbers are equal however typed, so 1.0 is 1. Section 1.10 still differs from section 1.1.
    """
    if _WITH_DECIMALS.fullmatch(text):
        text = text.replace(",", ".")
        if (number := Decimal(text)) == int(number):
            return str(int(number))
    return fold(text).removesuffix(".") or text


def is_bracketed(cell: str) -> bool:
    """Whether a cell is a list as Python or JSON prints one."""
    return cell.startswith("[") and cell.endswith("]")


def split_list(cell: str, separators: str) -> list[str]:
    """A cell's items, trimmed. A bracketed list is split as Python or JSON would write it.

    Any other cell is split at line breaks and at each of `separators`.
    """
    if is_bracketed(cell):
        items = [_unquoted(match) for match in _ITEM.finditer(cell[1:-1])]
    else:
        items = re.split(f"[{separators}\n]", cell)
    return [item for item in map(str.strip, items) if item]


def join_list(items: list[str]) -> str:
    """A cell that `split_list` turns back into `items`."""
    if any(re.search(r"[,;\n\[]", item) for item in items):
        return json.dumps(items, ensure_ascii=False)
    return "; ".join(items)


def _unquoted(match: re.Match[str]) -> str:
    double, single, bare = match.groups()
    if bare is not None:
        return bare
    try:
        return json.loads(f'"{double}"') if double is not None else single.replace("\\'", "'")
    except ValueError:
        return double
