"""How the benchmark chooses a job's device, and whether it compiles."""

import torch

from cdebench.planning.jobs import Job, cache_key
from cdebench.planning.plan import Plan
from cdebench.running.numerics import as_in_a_job, device_name
from cdebench.settings.config import load_params
from projects import ROOT


def test_auto_compiles_where_it_repays_and_is_no_reason_to_train_again():
    def run_config(*cell, **changes):
        return Plan(load_params({"device": "cpu"} | changes, ROOT / "params.yaml")).run_config(*cell)

    tuned = ("anomaly", "thyroid", "cde-tuned")
    assert run_config(*tuned)["compile"]
    assert not run_config(*tuned, compile=False)["compile"]
    assert cache_key(run_config(*tuned)) == cache_key(run_config(*tuned, compile=False))
    assert not run_config(*tuned, device="cuda")["compile"]
    assert not run_config("anomaly", "thyroid", "knn", compile=True)["compile"]
    demo = Plan(load_params({"suite": "demo"}, ROOT / "params.yaml"))
    assert not any(demo.run_config(*cell)["compile"] for cell in demo.provenances())


def job(method, device):
    run_config = Plan(load_params({"device": device}, ROOT / "params.yaml")).run_config(
        "anomaly", "thyroid", method
    )
    return Job("anomaly", "thyroid", method, 1, run_config, {"digest": "", "partial": None}, 1)


def test_every_card_is_one_fingerprint_and_only_torchs_jobs_ask_for_one():
    cpu, *cards = (job("vae", device) for device in ("cpu", "cuda", "cuda:0", "cuda:1"))
    assert {one.fingerprint for one in cards} == {cards[0].fingerprint} != {cpu.fingerprint}
    assert cards[2].run_config["device"] == "cuda:1"
    assert [one.gpus for one in (cpu, cards[0], job("knn", "cuda"))] == [0, 1, 0]


def test_a_job_on_a_card_asks_for_deterministic_algorithms_and_names_it(monkeypatch):
    asked = []
    monkeypatch.setattr(
        torch, "use_deterministic_algorithms", lambda *given, **how: asked.append((*given, how))
    )
    monkeypatch.setattr(torch.cuda, "get_device_name", {"cuda:1": "Second"}.get)
    monkeypatch.setenv("CUBLAS_WORKSPACE_CONFIG", ":16:8")
    for device in ("cpu", "cuda:1"):
        with as_in_a_job({"modules": [], "device": device}):
            pass
    assert asked == [(True, {"warn_only": True}), (False, {})]
    assert [device_name(one) for one in ("cpu", "cuda:1")] == ["cpu", "cuda (Second)"]
