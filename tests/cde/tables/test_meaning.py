"""Headers, numbers as people write them, blanks that mean something, and rules between columns."""

import re
import string
import zipfile
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

from cde.command.nearest_rows import closeness
from cde.tables.constraints.constraint_set import Meaning
from cde.tables.constraints.linear import find_rules
from cde.tables.constraints.structural_missing import find_blanks
from cde.tables.inference.column_types import Column
from cde.tables.inference.dataframe import to_frame
from cde.tables.inference.number_formats import typed
from cde.tables.inference.schema import infer_schema
from cde.tables.io.reading import read_table
from commands import cde, texts

ROWS = 300


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def read(tmp_path):
    def read(content, missing=(), **options):
        text = content if isinstance(content, str) else content.to_csv(index=False)
        (path := tmp_path / "in.csv").write_text(text, encoding="utf-8")
        table = read_table(path, missing=missing)
        schema = infer_schema(table, missing=missing, **options)
        return table, schema, to_frame(table, schema)

    return read


def saved(frame):
    frame.to_csv("in.csv", index=False)
    return "in.csv"


# Headers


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
def test_a_surveys_second_header_line_is_no_row(read, rng, second):
    body = "".join(
        f"{rng.choice(['Yes', 'No'])},{rng.choice(['Often', 'Never'])},{at % 9}\n" for at in range(60)
    )
    table, schema, _ = read(f"Q1,Q2,age\n{second}\n{body}")
    assert (table.names, len(table.rows)) == (["Q1", "Q2", "age"], 60)
    assert schema.columns[1].categories == ["Never", "Often"]


@pytest.mark.parametrize("separator", [",", " ", "\t"])
def test_rs_row_names_shift_no_name(separator, rng):
    frame = pd.DataFrame(
        {"kind": rng.choice(["a", "b"], 30), "size": rng.normal(size=30).round(2)}, range(1, 31)
    )
    frame.to_csv("in.csv", sep=separator, index_label=False)
    scored = pd.read_csv(cde("score", "in.csv", "out.csv"), sep=separator)
    pd.testing.assert_frame_equal(scored[["kind", "size"]], frame)
    assert sorted(scored["rank"])[0] == 1


# Numbers


def lakhs(number):
    text = str(round(number * 1000))
    return ",".join([*re.findall(r"\d\d?", text[:-3][::-1])])[::-1] + "," + text[-3:]


NOTATIONS = {
    "a unit": "{:.1f} cm".format,
    "no space": "{:.1f}kg".format,
    "a rate": "{:.1f} mg/dL".format,
    "degrees": "{:.1f} °C".format,
    "two words": "{:,.1f} sq ft".format,
    "rupees": "₹{:,.2f}".format,
    "reais": lambda x: f"R$ {x:,.2f}".translate({44: 46, 46: 44}),
    "a code": "CHF {:.2f}".format,
    "after": "{:.2f} zł".format,
    "Rs.": "Rs. {:.0f}".format,
    "lakhs": lakhs,
    "a limit": lambda x: "<300.0" if x < 300 else f"{x:.1f}",
    "a limit with a unit": lambda x: "<300.0 mg" if x < 300 else f"{x:.1f} mg",
}


@pytest.mark.parametrize("notation", NOTATIONS)
def test_a_written_number_is_read_and_typed_alike(read, rng, notation):
    sizes = rng.uniform(100, 3000, 80).round()
    written = list(map(NOTATIONS[notation], sizes))
    _, schema, frame = read(pd.DataFrame({"size": written, "other": sizes % 7}))
    expected = sizes * 1000 if notation == "lakhs" else sizes.clip(min=300 * ("limit" in notation))
    np.testing.assert_allclose(frame["size"], expected)
    assert [typed(schema.columns[0], one) for one in frame["size"]] == written


@pytest.mark.parametrize("units", [(" cm", " in"), (" €", " $"), ("k", ""), ("%", " mg")])
def test_mixed_units_are_said_and_left(read, rng, units):
    column = [f"{size:.1f}{units[at % 2]}" for at, size in enumerate(rng.uniform(1, 99, 80))]
    assert (
        "mixes units" in read(pd.DataFrame({"size": column, "other": np.arange(80) % 7}))[1].columns[0].reason
    )


@pytest.mark.parametrize(
    "levels",
    [
        ["3G", "4G", "5G"],
        ["1", "2", ">3"],
        ["1 year", "6 months"],
        ["1st", "2nd"],
        [f"{at} {letter}" for at, letter in enumerate(string.ascii_lowercase)],
    ],
)
def test_levels_that_start_with_a_digit_stay_categories(read, levels):
    frame = pd.DataFrame({"level": levels * 30, "other": np.arange(30 * len(levels)) % 7})
    assert read(frame)[1].columns[0].categories == sorted(levels)


def test_a_models_column_in_another_unit_is_refused(rng):
    sizes = rng.uniform(1, 99, 60).round(1)
    cde("fit", saved(pd.DataFrame({"size": [f"{one} cm" for one in sizes], "n": sizes // 9})), "m.cde")
    assert (
        texts(cde("sample", None, "new.csv", "--model", "m.cde", steps=None))["size"]
        .str.endswith(" cm")
        .all()
    )
    with pytest.raises(SystemExit, match="is in mm, and the model's was in cm"):
        cde(
            "score",
            saved(texts("in.csv").replace("cm", "mm", regex=True)),
            "out.csv",
            "--model",
            "m.cde",
            steps=None,
        )


def test_statas_dots_are_holes_among_numbers_and_categories(read):
    _, schema, frame = read("n,kind\n" + "1,a\n.a,b\n.,.b\n4,a\n.Z,.\n" * 8)
    assert frame.isna().sum().tolist() == [24, 16]
    assert schema.columns[1].categories == ["a", "b"]


# Blanks


@pytest.fixture
def survey(rng):
    smokes, age = rng.choice(["yes", "no", "never"], ROWS), rng.integers(5, 80, ROWS)
    pays, amount = rng.random(ROWS) < 0.3, rng.lognormal(3, 1, ROWS).round(2)
    frame = pd.DataFrame(
        {
            "smokes": smokes,
            "age": age,
            "daily": rng.integers(1, 40, ROWS),
            "job": rng.choice(["a", "b"], ROWS),
        }
    )
    frame["daily"] = frame["daily"].where((smokes == "yes") & (rng.random(ROWS) > 0.1))
    frame["job"] = frame["job"].where((age >= 18) & (rng.random(ROWS) > 0.02))
    frame["smokes"] = frame["smokes"].where(rng.random(ROWS) > 0.1)
    return frame.assign(debit=np.where(pays, amount, np.nan), credit=np.where(pays, np.nan, amount))


def assert_meant(frame):
    assert frame["daily"].notna().equals(frame["smokes"] == "yes")
    assert frame["job"].notna().equals(frame["age"] >= 18)
    assert frame["debit"].notna().equals(frame["credit"].isna())
    assert frame["debit"].notna().mean() == pytest.approx(0.3, abs=0.1)
    assert frame["smokes"].notna().all()


def test_blanks_that_do_not_apply_stay_in_fills_draws_and_samples(survey, capsys):
    assert_meant(pd.read_csv(cde("impute", saved(survey), "out.csv", "--interval", 0.9)))
    said = capsys.readouterr().out
    assert "daily, where smokes is never or no" in said
    assert "job, where age is at most 17" in said
    cde("fit", "in.csv", "m.cde")
    model = {"steps": None}
    cde("impute", "in.csv", "out.csv", "--model", "m.cde", "--draws", 1, **model)
    assert_meant(pd.read_csv("out-1.csv"))
    assert_meant(pd.read_parquet(cde("sample", None, "new.parquet", "--model", "m.cde", **model)))
    asked = pd.read_csv(cde("sample", None, "new.csv", "--model", "m.cde", "--given", "daily=5", **model))
    assert set(asked["smokes"]) == {"yes"}
    assert (
        pd.read_csv(cde("impute", "in.csv", "out.csv", "--model", "m.cde", "--fill-all", **model))
        .notna()
        .all(axis=None)
    )


def test_remarks_are_filled_only_on_request(rng):
    source = saved(
        pd.DataFrame(
            {
                "size": rng.normal(size=ROWS).round(2),
                "remark": pd.Series({3: "wet", 9: "torn", 20: "wet", 31: "torn"}),
            },
            range(ROWS),
        )
    )
    counts = [
        pd.read_csv(cde("impute", source, "out.csv", *flag))["remark"].count()
        for flag in ([], ["--fill-all"])
    ]
    assert counts == [4, ROWS]


# Rules


def described(frame, places=2):
    return [Column(name, at, "number", places=places) for at, name in enumerate(frame)]


@pytest.mark.parametrize("seed", range(40))
def test_a_random_table_has_no_rule_and_no_meant_blank(seed):
    rng = np.random.default_rng(seed)
    rows = rng.choice([5, 20, 60, 300, 3000])
    makers = [
        lambda: rng.normal(rng.normal(0, 5), rng.lognormal(), rows).round(2),
        lambda: rng.lognormal(rng.normal(), 1, rows).round(2),
        lambda: rng.poisson(rng.lognormal(-1, 2), rows),
        lambda: rng.random(rows) < rng.random() ** 3,
        lambda: rng.integers(1, 6, rows),
    ]
    frame = pd.DataFrame(
        {f"c{at}": makers[rng.integers(5)]() for at in range(rng.integers(2, 25))}, dtype=float
    )
    frame = frame.mask(rng.random(frame.shape) < rng.random(frame.shape[1]) ** 3)
    assert find_rules(frame, described(frame)) == []
    assert find_blanks(frame) == []


@pytest.fixture
def ledger(rng):
    parts = pd.DataFrame(rng.lognormal(3, 1, (ROWS, 4)).round(2), columns=["food", "rent", "fuel", "other"])
    shares = rng.multinomial(100, [0.5, 0.3, 0.2], ROWS)
    total, low = parts.sum(axis=1).round(2), rng.normal(20, 6, ROWS).round(1)
    discount = (total * rng.choice([0, 0.1], ROWS)).round(2)
    return parts.assign(
        total=total,
        discount=discount,
        net=(total - discount).round(2),
        low=low,
        high=(low + rng.exponential(1, ROWS)).round(1),
        yes=shares[:, 0],
        no=shares[:, 1],
        unsure=shares[:, 2],
    )


def kept(frame):
    sums = [
        frame.eval(one)
        for one in ("food + rent + fuel + other - total", "total - discount - net", "yes + no + unsure - 100")
    ]
    return (np.abs(sums) < 1e-6).all(0) & (frame["low"] <= frame["high"]) & (frame >= 0).all(axis=1)


def test_rules_are_printed_and_kept_in_fills_draws_and_samples(ledger, rng, capsys):
    holed = ledger.mask(rng.random(ledger.shape) < 0.15)
    cde("fit", saved(holed), "m.cde", steps=20)
    said, model = capsys.readouterr().out, ["--model", "m.cde"]
    for rule in ("total = discount + net", "yes + no + unsure = 100", "low <= high"):
        assert rule in said
    filled = pd.read_csv(cde("impute", "in.csv", "out.csv", *model, "--interval", 0.8, steps=None))
    assert filled["net"].between(filled["net_low"], filled["net_high"]).all()
    pd.testing.assert_frame_equal(filled[list(ledger)].where(holed.notna()), holed)
    cde("impute", "in.csv", "out.csv", *model, "--draws", 1, steps=None)
    for name, given in (("new.csv", []), ("given.csv", ["--given", "total=150"])):
        cde("sample", None, name, *model, "-n", 100, *given, steps=None)
    for frame in (filled[list(ledger)], *map(pd.read_csv, ("out-1.csv", "new.csv", "given.csv"))):
        assert kept(frame).all()
    assert set(pd.read_csv("given.csv")["total"]) == {150}
    assert not kept(pd.read_csv(cde("sample", None, "new.csv", *model, "--no-rules", steps=None))).any()


def test_a_sum_is_found_among_many_columns_with_holes_and_one_wrong_row_ends_it(rng):
    frame = pd.DataFrame(rng.lognormal(3, 1, (4000, 50)).round(2)).add_prefix("c")
    frame["c45"] = (frame["c3"] + frame["c27"]).round(2)
    frame = frame.mask(rng.random(frame.shape) < 0.2)
    assert "c45 = c3 + c27" in map(str, find_rules(frame, described(frame)))
    frame.loc[3999, ["c3", "c27", "c45"]] = [1, 1, 2.01]
    assert all(rule.is_order for rule in find_rules(frame, described(frame)))


def test_a_row_that_cannot_keep_the_rules_is_counted_and_its_given_cells_stay(ledger):
    meaning = Meaning.found_in(ledger, described(ledger), blanks=False, rules=True)
    given = ledger[:2].assign(net=np.nan, discount=[1e6, 0])
    filled = given.fillna(5.0)
    assert meaning.keep(filled, given, described(ledger), are_new=False, seed=0) == 1
    assert (filled["discount"][0], filled["net"][1]) == (1e6, ledger["total"][1])


@pytest.mark.parametrize(("value", "is_questioned"), [(5000, True), (20.55, False)])
def test_a_given_value_outside_the_data_is_questioned(ledger, capsys, value, is_questioned):
    drawn = pd.read_csv(cde("sample", saved(ledger[["low", "rent"]]), "new.csv", "--given", f"low={value}"))
    assert ("outside the data's range" in capsys.readouterr().out) == is_questioned
    assert set(drawn["low"]) == {value}


def test_closeness_is_that_of_brute_force_and_warns_only_of_copying(rng):
    real, fresh = (pd.DataFrame(rng.normal(size=(200, 3)).round(2), columns=list("abc")) for _ in range(2))
    found = closeness(fresh, real, described(real), 0)
    scaled = [one.to_numpy() / real.std(ddof=0).to_numpy() for one in (fresh, real)]
    assert found.from_samples == pytest.approx(cdist(*scaled).min(1).mean(), rel=1e-5)
    assert found.from_real == pytest.approx(np.sort(cdist(scaled[1], scaled[1]))[:, 1].mean(), rel=1e-5)
    assert (found.copies, len(found.lines())) == (0, 2)
    copied = closeness(pd.concat([real[:50], fresh[50:]]), real, described(real), 0)
    assert copied.copies == 50
    assert copied.lines()[-1].startswith("Warning")


def test_a_formulas_stale_result_does_not_decide_a_fill(ledger):
    frame = ledger[["food", "rent"]].assign(both=(ledger["food"] + ledger["rent"]).round(2))
    frame.loc[0] = [np.nan, frame["rent"][0], frame["rent"][0]]
    frame.to_excel("plain.xlsx", index=False)
    with zipfile.ZipFile("plain.xlsx") as plain, zipfile.ZipFile("in.xlsx", "w") as other:
        for name in plain.namelist():
            other.writestr(name, re.sub(rb'(<c r="C2"[^>]*>)', rb"\1<f>A2+B2</f>", plain.read(name)))
    assert pd.read_excel(cde("impute", "in.xlsx", "out.xlsx"))["food"][0] > 0


def test_holes_in_the_real_rows_do_not_make_honest_samples_look_near():
    generator = np.random.default_rng(0)
    drawn, real = (pd.DataFrame(generator.normal(size=(400, 4)).round(2), columns=list("abcd")) for _ in "12")
    columns = [Column(name, at, "number", places=2) for at, name in enumerate(real)]
    found = closeness(drawn, real.mask(generator.random(real.shape) < 0.2), columns, 0)
    assert found.from_samples == pytest.approx(found.from_real, rel=0.1)
