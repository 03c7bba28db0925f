"""The kinds of column, and when text counts as categories."""

import re
from collections.abc import Collection

NUMBER, CATEGORY, PASSED = "number", "category", "passed"
MOST_CATEGORIES = 1000
DATE = re.compile(
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](\d\d|\d{4})|\d\d?[- ][^\W\d]{3,9}\.?[- ]\d{2,4}"
    r"|[^\W\d]{3,9}\.? \d\d?,? \d{4}|\d{4}-\d\d|\d{4}年\d\d?月\d\d?日|\d\d?\. ?\d\d?\. \d{4}"
    r"|[^\W\d]{3,9},? (\d\d? [^\W\d]{3,9},?|[^\W\d]{3,9} \d\d?,) \d{4})(,?[T ].*)?"
    r"|\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[AaPp][Mm])?"
)


def why_not_categories(texts: Collection[str], cells: int) -> str:
    """Why a column of `cells` known cells, with these distinct texts, passes through; "" if it does not."""
    if not texts:
        return "empty"
    if len(texts) > min(MOST_CATEGORIES, max(2, cells / 2)):
        return f"an ID or text, with {len(texts):,} different values"
    if all(map(DATE.fullmatch, texts)):
        return "dates or times"
    # A survey's few long answers are categories all the same.
    if sum(len(text.split()) for text in texts) > 5 * len(texts) and len(texts) > cells / 20:
        return "free text"
    return ""
