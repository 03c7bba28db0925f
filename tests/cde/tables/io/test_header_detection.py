"""Finding the header."""

from itertools import product
from pathlib import Path

import numpy as np
import pytest

from cde.tables.io.reading import read_table
from table_files import (
    frame_of,
    read,
)


@pytest.mark.parametrize(
    ("row", "words", "has_names"),
    list(product(range(4), [("tbd", "tbd"), ("tbd", "7"), ("tbd",)], [False, True])),
)
def test_a_stray_word_does_not_move_the_header(row, words, has_names, tmp_path):
    names = ["name"] * (has_names or len(words) == 1) + ["size", "weight"][: len(words)]
    rows = [[f"p{at}"] * ("name" in names) + [f"{at}.5"] * len(words) for at in range(30)]
    rows[row][-len(words) :] = words
    (tmp_path / "in.csv").write_text("\n".join(map(",".join, [names, *rows])))
    assert read_table(tmp_path / "in.csv").names == names
    assert len(read_table(tmp_path / "in.csv", missing=["tbd"]).rows) == 30


@pytest.mark.parametrize(
    "second",
    [
        "Answer,Answer,",
        ",Response,",
        "Do you like it?,How often do you use it?,Respondent number\n"
        '"{""ImportId"":""a""}","{""ImportId"":""b""}","{""ImportId"":""c""}"',
    ],
    ids=["repeated", "SurveyMonkey", "Qualtrics"],
)
def test_a_surveys_second_header_line_is_no_row(rng, second):
    body = "".join(
        f"{rng.choice(['Yes', 'No'])},{rng.choice(['Often', 'Never'])},{at % 9}\n" for at in range(60)
    )
    table, schema, _ = read(f"Q1,Q2,age\n{second}\n{body}")
    assert (table.names, len(table.rows)) == (["Q1", "Q2", "age"], 60)
    assert schema.columns[1].categories == ["Never", "Often"]


def test_a_question_over_several_columns_names_each():
    answers = np.random.default_rng(0).choice(["Good", "Fair", "Poor"], (40, 4))
    lines = ["Walk?,Rate these,,", "Response,Paths,Signs,Lights", *map(",".join, answers)]
    Path("in.csv").write_text("\n".join(lines))
    assert list(frame_of("in.csv")) == [
        "Walk?",
        *(f"Rate these - {one}" for one in ("Paths", "Signs", "Lights")),
    ]
