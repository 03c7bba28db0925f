"""Ways in which a published file gets damaged."""

import re

DAMAGE = {
    "cut": lambda text: text[:-9],
    "a row lost": lambda text: "".join(text.splitlines(keepends=True)[:-1]),
    "edited": lambda text: re.sub(r"(b,gaussian,.*?)(\d|null)(?=\D*$)", r"\g<1>17", text, flags=re.DOTALL),
    "empty": lambda _: "",
    "a conflict": lambda text: f"{text}<<<<<<< HEAD\n",
}
