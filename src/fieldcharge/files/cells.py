"""Users' text in the cells of a CSV table."""

import re

_FORMULA = re.compile(r"[\s=+\-@\uff1d\uff0b\uff0d\uff20]")
# A spreadsheet would show 007 as 7, 1e5 as 100000 and 3-4 as a date. It leaves 12 as it is.
_NUMBER_OR_DATE = re.compile(r"(?![1-9]\d{0,10}$)\d[\d.,:/eE+\-%]*")


def as_text(text: str) -> str:
    """Return a cell that a spreadsheet takes for neither a formula, a number nor a date."""
    # A spreadsheet that splits at semicolons or tabs would find the start of a cell after one.
    text = re.sub(r"""([;\t\r\n])(?=[ "]*[=+\-@])""", r"\1'", text)
    return f"'{text}" if _FORMULA.match(text) or _NUMBER_OR_DATE.fullmatch(text) else text
