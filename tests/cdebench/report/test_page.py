"""The report, in a real browser with no network."""

import json
import re
import shutil

import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

from cdebench.report.digest import ASSETS
from cdebench.report.page import page_of
from cdebench.results.reading import read_task
from projects import ROOT

RESULTS = ROOT / "results/standard"
SCORES = pd.read_csv(RESULTS / "scores.csv", low_memory=False)
WIDTHS = {"wide": 1280, "narrow": 360}


@pytest.fixture(scope="module")
def browser():
    if not (path := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("needs Chromium or Chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a report's text as a file by itself, and fails on any error or request."""
    context, faults = browser.new_context(offline=True), []

    def open_page(text, width=WIDTHS["wide"]):
        (path := tmp_path / "report.html").write_text(text)
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 800})
        page.on("pageerror", faults.append)
        page.on("request", lambda one: one.url == path.as_uri() or faults.append(one.url))
        page.goto(path.as_uri())
        return page

    yield open_page
    context.close()
    assert faults == []


@pytest.fixture(scope="module")
def published():
    text = (RESULTS / "report.html").read_text()
    assert all((ASSETS / name).read_text().strip() in text for name in ("report.js", "report.css"))
    return text


def column(table, at):
    return table.locator(f"tbody td:nth-child({at})").all_text_contents()


@pytest.mark.parametrize("width", WIDTHS.values(), ids=WIDTHS)
def test_a_reader_filters_sorts_and_opens_a_number(opened, published, width):
    page = opened(published, width)
    table, rows = page.locator("#explorer"), SCORES.query("task == 'imputation' and dataset == 'gas'")
    for name, value in {"task": "imputation", "dataset": "gas"}.items():
        page.select_option(f"[name={name}]", value)
    means = rows.query("metric == 'mae'").groupby("method")["value"].mean().sort_values()
    for expected in (means, means[::-1]):
        table.get_by_role("button", name="Mean ± s.d.").click()
        assert [text.split()[0] for text in column(table, 3)] == [f"{one:.3f}" for one in expected]

    page.select_option("[name=method]", "cde")
    table.locator("tbody button").click()
    seeds = rows.query("method == 'cde' and metric == 'mae'")["value"]
    assert list(map(float, column(page.locator("#values"), 2))) == pytest.approx(list(seeds))
    settings = dict(zip(*(column(page.locator("#settings"), at) for at in (1, 2)), strict=True))
    stored = pd.read_csv(RESULTS / "imputation/settings.csv").query("dataset == 'gas' and method == 'cde'")
    assert settings["rank"] == str(json.loads(stored["settings"].item())["rank"])
    assert settings["ascent_steps"] == "chosen by each seed among 1, 4, 12, 30"
    assert page.locator("#seeds").bounding_box()["width"] <= width
    page.get_by_role("button", name="Close").click()

    page.get_by_role("button", name="Show all").click()
    assert table.locator("tbody tr").count() == len(SCORES.drop_duplicates(["task", "dataset", "method"]))
    page.evaluate("document.querySelectorAll('details').forEach((one) => (one.open = true))")
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_a_number_in_a_table_is_the_one_that_its_seeds_give(opened, published):
    page = opened(published)
    shown = page.evaluate(
        """[...document.querySelectorAll("td button")].map((one) =>
            [one.textContent, Object.values(data.results[one.dataset.result].measures).map(summaryText)])"""
    )
    numbers = [(re.match(r"\S+( ± \S+)?", text)[0], summaries) for text, summaries in shown]
    assert len(numbers) > 1000
    assert [text for text, own in numbers if not any(one.startswith(text) for one in own)] == []


def test_a_dataset_has_one_count_of_rows_and_every_link_leads_to_a_file(published):
    assert "18,744" in published and "18,755" not in published
    links = set(re.findall(r'href="(?!#|https://arxiv.org/)(.*?)"', published))
    assert {"paper/table-1.tex", "anomaly/table.csv"} <= links
    assert [name for name in links if not (RESULTS / name).exists()] == []
    assert all(f'id="{name}"' in published for name in re.findall(r'href="#(.*?)"', published))


def test_a_users_words_stay_text(opened, tmp_path):
    name = "</script><img src=x onerror=alert(1)><script>"
    shutil.copytree(ROOT / "results/demo/imputation", folder := tmp_path / "mine/imputation")
    scores = read_task(folder).query("method == 'median'")
    scores = scores.assign(
        method=name, dataset=name, reason=name, chosen=json.dumps({name: name}), diverged=0
    )
    page = opened(page_of(folder.parent, tmp_path, scores, {}, 0))
    page.select_option("[name=method]", label=name)
    assert column(page.locator("#explorer"), 1) == column(page.locator("#explorer"), 2) == [name]
    page.locator("#explorer tbody button").click()
    assert page.locator("#seeds-title").text_content() == f"{name} on {name}"
    assert page.locator("#values tbody td").last.text_content() == name
    assert page.locator("img[src=x]").count() == 0
