"""The names that maps give to code pages."""

import codecs
import re

WESTERN = "cp1252"


def codec_named(name: str) -> str | None:
    """Python's name for such as "UTF-8", "1251", "ANSI_1251", "OEM 866", "88595" or "Big-5", if it knows one."""
    name = name.strip("\ufeff\0 \t\r\n").lower()[:40]
    if part := re.search(r"8859\D?(\d+)$", name):
        name = f"iso8859-{part[1]}"
    elif number := re.fullmatch(r"(?:ansi|oem|dos|cp|windows|ms)?[-_ ]?(\d+)", name):
        page = int(number[1])
        name = f"iso8859-{page - 28590}" if 28591 <= page <= 28606 else f"cp{page}"
    elif re.fullmatch(r"(big|gb)[-_ ]\d+", name):
        name = re.sub("[-_ ]", "", name)
    try:
        keeps_digits = b"0 1".decode(name) == "0 1"
    except (LookupError, ValueError):
        return None
    found = codecs.lookup(name).name
    # Files that claim the first of each pair use the further letters of the second.
    return {"iso8859-1": WESTERN, "gb2312": "gbk", "shift_jis": "cp932"}.get(found, found) if keeps_digits else None
