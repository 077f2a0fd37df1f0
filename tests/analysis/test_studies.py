import datetime as dt
import shutil
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest
from distributed import LocalCluster

import phytomer
from phytomer.examples import example_file

VARY = {"crop.plants_per_m2": [50, -1, 200], "crop.canopy": ["apsim", "sirius"]}


def test_a_sweep_has_a_row_per_run_and_a_reason_for_each_failure(tmp_path):
    runs = phytomer.sweep(
        phytomer.example(), VARY, years=[1999, 2020], out=tmp_path, daily=["lai"], organs=["mass_g"], workers=1
    )
    assert len(runs) == 12 and list(runs["status"] == "failed") == list(runs["crop.plants_per_m2"] == -1)
    assert "crop.plants_per_m2: should be greater" in runs["error"][4]
    alone = phytomer.run(phytomer.example("wheat", {"crop.plants_per_m2": 200, "crop.canopy": "sirius"}))
    assert runs["yield_g_m2"].iloc[-1] == alone.summary["yield_g_m2"]
    assert list(runs["sowing_date"][-2:]) == ["1999-05-15", "2020-05-15"]
    daily, organs = (pd.read_parquet(tmp_path / f"{name}.parquet").query("run == 12") for name in ("daily", "organs"))
    assert list(daily["lai"]) == list(alone.daily["lai"]) and list(organs["mass_g"]) == list(alone.organs["mass_g"])
    assert (tmp_path / "sweep.png").exists() and not (tmp_path / "parts").exists()


def test_results_do_not_depend_on_the_workers_who_need_no_files(tmp_path):
    phytomer.run(phytomer.example(), record_organs=False).save(tmp_path / "run", report=False)
    scenario = phytomer.Scenario.load(tmp_path / "run" / "scenario.toml").load_weather()
    shutil.rmtree(tmp_path / "run")
    vary = {"crop.parameters.rue": [1.0, 1.2, 9.0], "soil.preset": ["sand", "clay"]}
    phytomer.sweep(scenario, vary, out=tmp_path / "one", workers=1)
    phytomer.sweep(scenario, vary, out=tmp_path / "two", workers=2)
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        runs = phytomer.sweep(scenario, vary, out=tmp_path / "dask", scheduler=cluster.scheduler_address)
    assert list(runs["status"]).count("ok") == 4
    assert len({(tmp_path / name / "runs.csv").read_bytes() for name in ("one", "two", "dask")}) == 1


def test_a_killed_sweep_goes_on_from_where_it_stopped(tmp_path, command):
    def arguments(name):
        return ["sweep", "wheat", "--years", "1961:2020", "--daily", "lai", "-j", "2", "-o", str(tmp_path / name)]

    table = tmp_path / "killed" / "runs.csv"
    with subprocess.Popen([sys.executable, "-m", "phytomer", *arguments("killed")]) as process:
        while process.poll() is None and not (table.exists() and table.read_bytes().count(b"\n") > 6):
            time.sleep(0.01)
        process.kill()
    # As if the kill had come in the middle of a row. The mark shows that earlier rows are not run again.
    table.write_bytes(table.read_bytes()[:-40].replace(b",ok,,", b",ok,kept,", 1))
    assert 5 < len(table.read_bytes().splitlines()) < 60
    assert "has not finished" in command(*arguments("killed"), "--set", "seed=2")[1]
    for name in ("killed", "whole"):
        assert command(*arguments(name))[0] == 0
    assert table.read_bytes().replace(b",ok,kept,", b",ok,,") == (tmp_path / "whole" / "runs.csv").read_bytes()
    assert b"kept" in table.read_bytes()
    pd.testing.assert_frame_equal(*(pd.read_parquet(tmp_path / name / "daily.parquet") for name in ("killed", "whole")))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["sweep", "wheat"], "nothing to vary"),
        (["sweep", "wheat", "--vary", "crop.canpy=apsim,sirius"], "did you mean 'canopy'"),
        (["sweep", "wheat", "--vary", "crop.canopy"], "KEY=A,B,C"),
        (["sweep", "wheat", "--years", "2020:1980"], "--years"),
        (["sweep", "wheat", "--years", "2000", "--daily", "lia"], "did you mean 'lai'"),
        (["sensitivity", "wheat", "--vary", "rue=1:9"], "outside the range"),
        (["sensitivity", "wheat", "--vary", "leaf_size"], "curve"),
        (["sensitivity", "wheat", "--vary", "crop.plants_per_m2"], "give a range"),
        (["sensitivity", "wheat", "--output", "yeild_g_m2"], "did you mean 'yield_g_m2'"),
        (["calibrate", "wheat", "--fit", "rue"], "--observed"),
    ],
)
def test_a_mistaken_study_is_refused_before_anything_is_written(tmp_path, command, arguments, message):
    code, printed = command(*arguments, "-o", tmp_path / "out")
    assert code == 2 and message in printed and not (tmp_path / "out").exists()


def test_any_model_can_be_swept():
    sunflower = phytomer.sweep(phytomer.example("sunflower"), {"crop.cultivar": ["default", "mid-late"]}, workers=1)
    assert sunflower["flowering_date"][0] < sunflower["flowering_date"][1]
    seedling = phytomer.example("dry-spell-early-wet", {"dry_spell": None})
    ends = [seedling.start + dt.timedelta(days=days) for days in (4, 8)]
    lengths = phytomer.sweep(seedling, {"end": ends}, years=[2004], workers=1)["root_length_cm"]
    assert 0 < lengths[0] < lengths[1]


def test_sensitivity_finds_a_known_slope_and_ignores_what_cannot_matter(tmp_path):
    short = phytomer.example("wheat", {"end": "2020-07-21"})
    ranges = {"shoot_lag": (20, 200), "grain_fill_rate": None}
    morris = phytomer.sensitivity(short, ranges, outputs=["emergence_date"], samples=4, workers=1)
    daily = phytomer.run(short).daily.set_index("date").loc["2020-05-16":"2020-06-02"]
    assert list(morris.indices["mu_star"]) == [
        pytest.approx(180 / ((daily["tmin_c"] + daily["tmax_c"]) / 2).mean(), rel=0.25),
        0,
    ]
    sobol = phytomer.sensitivity(short, ranges, method="sobol", outputs=["max_lai"], samples=16, workers=1)
    assert list(sobol.indices["total"]) == [pytest.approx(1, abs=0.35), 0]
    assert (sobol.save(tmp_path) / "sensitivity.png").exists()


def test_the_default_screening_keeps_the_sunflowers_stages_in_order():
    seedling = phytomer.example("sunflower", {"end": "2020-05-26"})
    result = phytomer.sensitivity(seedling, outputs=["max_lai"], samples=3, workers=1)
    assert (result.runs["status"] == "ok").all() and (result.indices["low"] < result.indices["high"]).all()


@pytest.fixture
def noisy_trials(tmp_path):
    """Three seasons of a made-up cultivar, measured with 3 % of noise."""
    truth = {"crop.parameters": {"photoperiod_sensitivity": 2.1, "rue": 1.5}}
    noise, rows = np.random.default_rng(1), []
    for seed in (1, 2, 3):
        text = example_file("wheat").read_text(encoding="utf-8").replace("seed = 1", f"seed = {seed}")
        (path := tmp_path / f"season{seed}.toml").write_text(text.replace("2020-12-15", "2020-10-01"), encoding="utf-8")
        result = phytomer.run(phytomer.Scenario.load(path, truth), record_organs=False)
        rows.append((path.name, "flowering_date", result.summary["flowering_date"], ""))
        for day in result.daily.iloc[60::30].itertuples():
            rows.append((path.name, "biomass_g_m2", day.biomass_g_m2 * noise.normal(1, 0.03), f"{day.date:%Y-%m-%d}"))
    pd.DataFrame(rows, columns=["scenario", "variable", "observed", "date"]).to_csv(
        tmp_path / "observed.csv", index=False
    )
    return tmp_path


def test_calibration_recovers_known_parameters_and_owns_up_to_an_unknowable_one(noisy_trials, command):
    fit = "rue=1:2,photoperiod_sensitivity=1:5,tt_end_grain_fill"
    out = noisy_trials / "fit"
    code, printed = command(
        "calibrate", noisy_trials / "observed.csv", "--fit", fit, "--hold-out", "season3", "-j", 1, "-o", out
    )
    assert code == 0 and "cannot pin down tt_end_grain_fill" in printed and "pin down rue" not in printed
    plant = phytomer.example("wheat", {"crop.cultivar": str(out / "cultivar.toml")}).parameters[0]
    assert plant.rue == pytest.approx(1.5, rel=0.04) and plant.photoperiod_sensitivity == pytest.approx(2.1, abs=0.2)
    errors = pd.read_csv(out / "errors.csv")
    assert (errors["rmse_left_out"] < 0.5 * errors["rmse_left_out_before"]).all()
    assert pd.read_csv(out / "predictions.csv").query("scenario == 'season3.toml'")["fitted"].isna().all()


def test_calibration_scores_each_trial_by_a_fit_that_never_saw_it(noisy_trials):
    result = phytomer.calibrate(noisy_trials / "observed.csv", {"rue": (1, 2)}, folds=2, workers=1)
    table = result.predictions.query("variable == 'biomass_g_m2'")
    assert table["left_out"].notna().all() and not np.allclose(table["left_out"], table["fitted"])
