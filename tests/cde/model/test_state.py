import numpy as np
import pandas as pd

from cde import CDE, CDEDetector
from cde.model.storage import read_model, write_model
from example_tables import SMALL, TINY, parcels, with_missing


def test_a_loaded_model_is_the_same_model(fitted, plane, tmp_path):
    fitted.save(tmp_path / "model.cde")
    loaded, rows = CDE.load(tmp_path / "model.cde"), with_missing(plane[:50])
    assert [path.name for path in tmp_path.iterdir()] == ["model.cde"]
    assert np.array_equal(loaded.score_samples(rows), fitted.score_samples(rows))
    assert np.array_equal(loaded.impute(rows), fitted.impute(rows))
    assert np.array_equal(loaded.sample(9, 0), fitted.sample(9, 0))


def test_a_loaded_detector_keeps_its_threshold_and_names(plane, tmp_path):
    frame = pd.DataFrame(plane, columns=list("abcdef"))
    (detector := CDEDetector(contamination=0.2, **SMALL).fit(frame)).save(tmp_path / "m")
    loaded = CDEDetector.load(tmp_path / "m")
    assert np.array_equal(loaded.decision_function(frame), detector.decision_function(frame))
    assert list(loaded.feature_names_in_) == list("abcdef")


def test_a_file_opens_even_if_its_settings_are_now_refused(plane, tmp_path):
    (model := CDE(**TINY).fit(plane[:40])).save(path := tmp_path / "model.cde")
    description, arrays = read_model(path)
    for key in ("parameters", "settings"):
        description[key] |= {"ascent_steps": 12, "cell_steps": 10}
    write_model(path, description, arrays)
    rows = with_missing(plane[:20])
    assert np.array_equal(CDE.load(path).with_settings(rule="code").impute(rows), model.impute(rows))


def test_a_model_file_holds_no_individuals_number_but_the_range_and_the_median(tmp_path):
    table = parcels(0, 301).assign(salary=np.random.default_rng(0).lognormal(11, 0.4, 301).round(2))
    CDE(**TINY).fit(table).save(tmp_path / "model.cde")
    stored = np.concatenate([array.ravel() for array in read_model(tmp_path / "model.cde")[1].values()])
    assert set(stored) & set(table["salary"]) <= set(table["salary"].quantile([0, 0.5, 1]))
