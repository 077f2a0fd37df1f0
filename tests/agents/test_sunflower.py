import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import phytomer
from phytomer.agents.sunflower import equations
from phytomer.agents.sunflower.leaf import Leaf
from phytomer.agents.sunflower.parameters import GENOTYPES, Genotype, Species

LAYERED = {"soil.preset": "loam"}
DRY = {"climate_shift.rain_factor": 0.25, "soil.rooting_depth_mm": 700}
IRRIGATED = {"auto_irrigation.trigger_fraction": 0.8}
UNFED = {"fertiliser": None, "soil.initial.mineral_n_kg_ha": [5, 5]}
LOSSES = [f"lost_{cause}_mm2" for cause in ("water", "nitrogen", "carbon", "temperature")]


def scenario(values=None, **parameters):
    own = {f"crop.parameters.{name}": value for name, value in parameters.items()}
    return phytomer.example("sunflower", (values or {}) | own)


def run(values=None, **parameters):
    return phytomer.run(scenario(values, **parameters))


def summary(values=None, **parameters):
    return phytomer.run(scenario(values, **parameters), record_organs=False).summary


def cut(date, organ="main/leaf*", fraction=1.0):
    return {"defoliation": [{"date": date, "organ": organ, "fraction": fraction}]}


@pytest.fixture(scope="module")
def example():
    return run()


@pytest.fixture(scope="module")
def reference(data):
    return pd.read_csv(data / "sunflower/auzeville-2006.sunflo.csv", index_col="time", parse_dates=True)


@pytest.fixture(scope="module")
def auzeville(data):
    return phytomer.run(phytomer.Scenario.load(data / "sunflower/auzeville-2006.toml"))


def test_auzeville_ends_as_sunflo_does(auzeville, reference):
    found = auzeville.summary
    assert found["biomass_g_m2"] == pytest.approx(reference["TDM"].max(), rel=0.01)
    assert found["yield_g_m2"] == pytest.approx(10 * reference["GY"].max(), rel=0.01)
    assert found["oil_pct"] == pytest.approx(reference["OC"].max(), abs=0.2)
    assert found["warnings"] == found["notes"] == []


@pytest.mark.parametrize(
    ("ours", "theirs", "rmse"),
    [
        ("stage_index", "PhenoStage", 0),
        ("thermal_time_cd", "TTA2", 1.5),
        ("lai", "LAI", 0.03),
        ("transpirable_water_fraction", "FTSW", 0.01),
        ("et_ratio", "ETRETM", 0.01),
        ("water_factor_transpiration", "FHTR", 0.01),
        ("water_factor_photosynthesis", "FHRUE", 0.02),
        ("temperature_factor_photosynthesis", "FTRUE", 1e-6),
        ("n_factor_photosynthesis", "FNRUE", 0.12),
        ("n_absorbed_kg_ha", "NAB", 1.5),
    ],
)
def test_auzeville_follows_sunflo_day_by_day(auzeville, reference, ours, theirs, rmse):
    green = reference[reference["PhenoStage"].between(2, 5)]
    errors = auzeville.daily.set_index("date").loc[green.index, ours] - green[theirs]
    assert np.sqrt((errors**2).mean()) <= rmse


def test_rue_and_the_nutrition_index_follow_from_sunflos_own_columns(reference):
    days = reference.assign(earlier=reference["TDM"].shift()).loc["2006-05-15":"2006-08-16"]
    for day in days.itertuples():
        rue = equations.potential_rue(day.TTA2, Genotype(), Species()) * day.FHRUE * day.FNRUE * day.FTRUE
        assert rue == pytest.approx(day.RUE, abs=1e-3)
        assert equations.nutrition_index(day.NAB, day.earlier, Species()) == pytest.approx(day.NNI, abs=1e-3)


@pytest.mark.parametrize("rank", [1, 6, 7, 17, 29])
def test_with_no_stress_a_leaf_follows_the_logistic(rank):
    result = run(
        IRRIGATED, expansion_response=-50, transpiration_response=-50, n_expansion_response=[[0, 1]],
        light_response=0, leaf_death_fraction=1,
    )  # fmt: skip
    clock = result.daily.set_index("date")["thermal_time_cd"]
    noon = (0.5 * (clock + clock.shift())).dropna()
    leaf = result.organs.query(f"organ == 'main/leaf{rank}' and state != 'dead'").set_index("date")
    x = (rank - 17) / 16
    full = 44_800 * np.exp(-2.05 * x**2 + 0.049 * x**3)
    half_grown = (71.43 * rank if rank < 7 else 400 + 16.34 * (rank - 5)) + 1 / 0.01379
    half_dead = half_grown + 153 + 851.33 * np.exp(-(((rank - 17) / (0.78469 * 29)) ** 2))
    grown, dead = (full / (1 + np.exp(-0.01379 * (noon[leaf.index] - t))) for t in (half_grown, half_dead))
    assert len(leaf) > 90
    assert list(leaf["area_mm2"]) == pytest.approx(list(grown), rel=1e-8)
    assert list(leaf["green_area_mm2"]) == pytest.approx(list(grown - dead), abs=2e-3 * full)


def test_leaves_appear_and_die_from_the_bottom_up(example):
    leaves = example.events.query("kind == 'leaf'")
    for state in ("growing", "senescing"):
        ranks = [int(organ.removeprefix("main/leaf")) for organ in leaves[leaves["to_state"] == state]["organ"]]
        assert ranks[:15] == list(range(1, 16))
    life = leaves.query("organ == 'main/leaf5'")["to_state"]
    assert list(life) == ["growing", "mature", "senescing", "dead"]
    assert example.graph.edges["main/phytomer5", "main/leaf5"]["relation"] == "bears"


@pytest.mark.parametrize("values", [{}, LAYERED, cut("2020-06-15", fraction=0.4)])
def test_crop_totals_are_the_sums_of_the_organs(values):
    result = run(values)
    organs, daily = result.organs, result.daily.set_index("date")
    totals = ("lai", "green_area_mm2", 1e-6), ("biomass_g_m2", "mass_g", 1), ("biomass_n_g_m2", "n_g", 1)
    for total, column, scale in totals:
        summed = (scale * organs[column] * organs["count_per_m2"]).groupby(organs["date"]).sum()
        assert list(summed) == pytest.approx(list(daily.loc[summed.index, total]))
    for what in ("mass", "n"):
        new, moved_in, out, shed = (organs[f"{what}_{flow}_g"] for flow in ("new", "in", "out", "shed"))
        assert np.allclose(new + moved_in - out - shed, organs[f"{what}_g"], atol=1e-12)
    assert daily["head_g_m2"].iloc[-1] > result.summary["yield_g_m2"] == daily["yield_g_m2"].iloc[-1]


def test_the_sharing_of_growth_among_organs_changes_no_total(example):
    other = summary(leaf_mass_g_m2=150, bud_share=0.9, leaf_n_weight=1, leaf_n_recovered=0, internode_mm=20)
    for key in ("yield_g_m2", "biomass_g_m2", "biomass_n_g_m2", "oil_pct", "max_lai"):
        assert other[key] == pytest.approx(example.summary[key])


@pytest.mark.parametrize(
    ("values", "loss", "limit"),
    [
        (DRY, "lost_water_mm2", "water"),
        (IRRIGATED | UNFED, "lost_nitrogen_mm2", "nitrogen"),
        (
            IRRIGATED | {"crop.plants_per_m2": 12, "soil.initial.mineral_n_kg_ha": [200, 200]},
            "lost_carbon_mm2",
            "light",
        ),
    ],
)
def test_an_upper_leaf_blames_what_was_short(values, loss, limit):
    leaf = run(values).organs.query("organ == 'main/leaf24'")
    assert leaf.iloc[-1][LOSSES].astype(float).idxmax() == loss
    assert leaf.query("state == 'growing'")["limited_by"].mode()[0] == limit


def test_drought_hastens_maturity_and_costs_leaf_area_and_yield():
    dry, wet = summary(DRY), summary(DRY | IRRIGATED)
    assert dry["maturity_date"] < wet["maturity_date"]
    assert dry["water_stress_days"] > 20 and wet["water_stress_days"] == 0
    assert dry["max_lai"] < wet["max_lai"] and dry["yield_g_m2"] < 0.8 * wet["yield_g_m2"]


def test_a_well_fed_seedling_shows_nitrogen_stress_only_by_sunflos_guard(example):
    paper = run(least_n_need_kg_ha=0)
    sunflos, papers = (one.daily.query("phase == 'vegetative'")["n_factor_photosynthesis"] for one in (example, paper))
    assert sunflos.min() < 0.1 and papers.min() == 1
    assert paper.summary["yield_g_m2"] == pytest.approx(example.summary["yield_g_m2"], rel=0.01)


def test_crowded_plants_have_smaller_leaves():
    sparse, dense = (summary({"crop.plants_per_m2": n})["max_lai"] / n for n in (3, 9))
    assert dense < 0.7 * sparse


@pytest.mark.parametrize("soil", [{}, LAYERED])
def test_water_and_nitrogen_each_raise_yield_on_either_soil(soil):
    unfed = soil | {"fertiliser": None}
    poor, irrigated, fed = summary(unfed), summary(unfed | IRRIGATED), summary(soil | IRRIGATED)
    assert poor["biomass_g_m2"] < irrigated["biomass_g_m2"] < fed["biomass_g_m2"]
    assert poor["yield_g_m2"] < irrigated["yield_g_m2"] < fed["yield_g_m2"]


def test_a_genotype_that_saves_water_wins_a_dry_season_and_loses_a_wet_one():
    def grain(rain, response):
        values = {"soil.rooting_depth_mm": 1000, "climate_shift.rain_factor": rain}
        return summary(values, expansion_response=response, transpiration_response=response)["yield_g_m2"]

    assert grain(2, -2.3) < 0.97 * grain(2, -15.6)
    assert grain(0.25, -2.3) > 1.03 * grain(0.25, -15.6)


def test_later_maturity_groups_flower_and_mature_later():
    runs = [summary({"crop.cultivar": name}) for name in GENOTYPES]
    for key in ("flowering_date", "maturity_date"):
        dates = [one[key] for one in runs]
        assert dates == sorted(set(dates))


def test_roots_in_the_layered_soil_stop_at_a_barrier_and_never_dry_a_layer_past_its_limit():
    result = run(LAYERED | {"soil.xf": [1, 1, 1, 0, 1, 1], "climate_shift.rain_factor": 0})
    assert result.daily["root_depth_mm"].max() == 600
    assert result.soil.query("top_mm >= 600")["uptake_mm"].sum() == 0
    third = result.soil.query("organ == 'soil/3'")["water_mm"] / 300
    assert 0.14 - 1e-9 <= third.min() < 0.145
    assert result.soil["uptake_mm"].sum() == pytest.approx(result.daily["transpiration_mm"].sum())


def test_cutting_a_leaf_lowers_that_days_light_capture_and_the_yield(example):
    result = run(cut("2020-06-20", "main/leaf1*"))
    before, after = (one.daily.set_index("date").loc["2020-06-20"] for one in (example, result))
    assert after["green_cover"] < before["green_cover"] - 0.05
    assert result.on("2020-06-20").loc["main/leaf15", "state"] == "dead"
    assert result.summary["yield_g_m2"] < 0.98 * example.summary["yield_g_m2"]


def test_a_young_crop_outgrows_total_defoliation_but_one_in_flower_fails():
    assert summary(cut("2020-05-25"))["yield_g_m2"] > 150
    failed = summary(cut("2020-06-28"))
    assert failed["yield_g_m2"] == 0 and failed["maturity_date"] is failed["oil_pct"] is None
    assert "failed on 2020-06-28" in failed["warnings"][0]


@pytest.mark.parametrize(("end", "stage"), [("2020-04-18", "emergence"), ("2020-07-25", "maturity")])
def test_a_stage_that_is_not_reached_is_null_with_a_warning(end, stage):
    found = summary({"end": end, "fertiliser": None})
    assert found[f"{stage}_date"] is found["yield_g_m2"] is found["oil_pct"] is None
    assert f"ended on {end}, before {stage}" in found["warnings"][0]


def test_a_regression_that_is_stretched_warns(example):
    assert example.summary["warnings"] == []
    desert = summary({"climate_shift.rain_factor": 0, "soil.initial.water_fraction": 0.1})
    assert any("yield regression" in warning for warning in desert["warnings"])
    assert any("oil regression" in warning for warning in summary({"crop.plants_per_m2": 30})["warnings"])


def test_frost_which_sunflo_ignores_is_warned_of():
    found = summary({"climate_shift.temperature_c": -8, "end": "2020-12-31"})
    assert any("frost" in warning for warning in found["warnings"])


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"largest_leaf_rank": 31}, "largest_leaf_rank: .*above the last leaf"),
        ({"flowering_tt": 1100}, "senescence_tt: .*out of order.*flowering_tt"),
        ({"maturity_tt": 1000}, "maturity_tt: .*out of order"),
        ({"transpiration_response": 9.3}, "transpiration_response: .*outside the range"),
        ({"maximum_n_pct": 3}, "maximum_n_pct: .*below critical_n_pct"),
    ],
)
def test_a_genotype_that_cannot_be_is_refused_by_name(parameters, words):
    with pytest.raises(phytomer.InputError, match=words):
        scenario(**parameters)


@pytest.mark.parametrize("soil", [{}, LAYERED])
def test_neither_the_order_of_agents_nor_a_fork_changes_the_crop(soil):
    plain = run(soil)
    shuffled = phytomer.run(phytomer.Simulation(scenario(soil), shuffle=True).run_until("2020-06-10").fork())
    for table in ("daily", "organs", "soil"):
        pd.testing.assert_frame_equal(getattr(plain, table), getattr(shuffled, table), check_exact=True)


def test_a_users_leaf_takes_the_place_of_the_built_in_one(example):
    class Evergreen(Leaf):
        def senescence(self):
            self.advance()

    result = phytomer.run(scenario(), organs=[Evergreen])
    assert result.summary["leaf_area_duration"] > 1.1 * example.summary["leaf_area_duration"]


@settings(max_examples=25)
@given(
    soil=st.sampled_from(
        [{}, {"soil.rooting_depth_mm": 300.5}, {"soil.wilting_point_pct": 0}, {"soil.preset": "sand"}]
    ),
    rain=st.floats(0, 10),
    warming=st.floats(-15, 20),
    wetness=st.floats(0, 1),
    plants=st.floats(0.01, 200),
    depth=st.floats(0, 500),
    leaves=st.floats(17, 60),
)
def test_any_field_balances_and_holds_nothing_negative(soil, rain, warming, wetness, plants, depth, leaves):
    values = {
        "climate_shift": {"rain_factor": rain, "temperature_c": warming},
        "soil.initial.water_fraction": wetness,
        "crop.plants_per_m2": plants,
        "crop.sowing_depth_mm": depth,
    }
    result = run(soil | values, final_leaf_number=leaves)
    assert max(result.summary["balance_error"].values()) < 1e-9
    json.dumps(result.summary, allow_nan=False)
    for table in (result.daily.drop(columns=["tmin_c", "tmax_c", "tmean_c"]), result.organs, result.soil):
        assert (table.select_dtypes("number") >= -1e-12).all().all()
