"""A run's closing summary."""

import re
import shutil


def test_only_results_that_were_trained_again_count_and_a_run_never_agrees_with_itself(project):
    project.commit()
    project.edit("baselines/median.py", "np.nanmedian", "np.nanmean")
    shutil.rmtree(project.folder / "runs/imputation/a/gaussian")

    def summary_of_a_second_run():
        from cdebench.planning.plan import Plan
        from cdebench.regression.agreement import Agreement
        from cdebench.settings.config import load_params

        agreement = Agreement(Plan(load_params()))
        agreement.set_aside("imputation")
        print(*agreement.summary(["imputation"]), sep="\n")

    said = project.make()
    assert "1 of 4 result(s) agree with the published ones within tolerance.\nOut of tolerance (2):" in said
    assert re.findall(r"^  imputation/(\w+/\w+)/mae: committed", said, re.MULTILINE) == [
        "a/median",
        "b/median",
    ]
    assert "from the cache, so not reproduced (1): imputation/b/gaussian" in said
    # By now results/ holds the first run's numbers.
    assert project.call(summary_of_a_second_run) in said
