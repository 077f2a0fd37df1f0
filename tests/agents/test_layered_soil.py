import datetime as dt

import pytest

import phytomer

MAY = {day: dt.date(2020, 5, day) for day in range(1, 31)}


def fallow(**values):
    """A dry May with no crop, on a loam at field capacity."""
    fixed = {"end": MAY[30], "crop.sowing_date": MAY[30], "fertiliser": [], "climate_shift.rain_factor": 0}
    values = {key.replace("__", "."): value for key, value in values.items()}
    return phytomer.Simulation(phytomer.example("wheat", fixed | {"soil.initial.water_fraction": 1} | values))


def test_water_above_field_capacity_drains_by_swcon_each_day():
    sim = fallow(soil__thickness_mm=[1000], soil__evaporation_u_mm=0, soil__evaporation_cona=1e-9,
                 irrigation=[{"date": MAY[1], "amount_mm": 80}])  # fmt: skip
    sim.run_until(MAY[4])
    assert sim["soil/1"].water_mm - 280 == pytest.approx(80 * 0.5**4, abs=1e-6)


def test_nitrate_leaves_with_the_water_at_the_layers_concentration():
    sim = fallow(soil__thickness_mm=[1000], soil__initial__no3_kg_ha=90, irrigation=[{"date": MAY[1], "amount_mm": 80}])
    sim.run_until(MAY[1])
    assert sim.totals["leached_n_kg_ha"] == pytest.approx(90 * 40 / 360)


def test_a_flood_takes_a_layer_through_its_states_and_denitrifies_it():
    result = phytomer.run(fallow(soil__swcon=0.0, irrigation=[{"date": MAY[2], "amount_mm": 150}]))
    assert list(result.events.query("organ == 'soil/2'")["to_state"][:2]) == ["draining", "saturated"]
    assert result.summary["balances"]["nitrogen"]["losses"]["denitrification"] > 0.05


def test_urea_becomes_ammonium_and_then_nitrate():
    sim = fallow(fertiliser=[{"date": MAY[1], "n_kg_ha": 100, "form": "urea", "depth_mm": 200}])
    control, layer = fallow().run_until()["soil/2"], sim.run_until(MAY[4])["soil/2"]
    early_nh4 = layer.nh4_kg_ha
    assert 0 < layer.urea_kg_ha < 60 and early_nh4 > 30
    sim.run_until()
    assert layer.urea_kg_ha == 0 and layer.nh4_kg_ha < early_nh4
    assert layer.no3_kg_ha > control.no3_kg_ha + 50


@pytest.mark.parametrize(("form", "nh4"), [("nitrate", 0), ("ammonium", 80), ("ammonium_nitrate", 40)])
def test_each_form_of_fertiliser_goes_to_its_pools(form, nh4):
    fed = fallow(soil__ph=4, fertiliser=[{"date": MAY[1], "n_kg_ha": 80, "form": form}]).run_until(MAY[1]).totals
    unfed = fallow(soil__ph=4).run_until(MAY[1]).totals
    assert fed["nh4_kg_ha"] - unfed["nh4_kg_ha"] == pytest.approx(nh4, abs=0.5)
    assert fed["no3_kg_ha"] - unfed["no3_kg_ha"] == pytest.approx(80 - nh4, abs=0.5)


def test_buried_straw_ties_up_nitrogen_and_buried_lucerne_frees_it():
    def mineral_n(n_kg_ha):
        residue = [{"date": MAY[1], "mass_kg_ha": 4000, "n_kg_ha": n_kg_ha}] if n_kg_ha else []
        totals = fallow(residue=residue, tillage=[{"date": MAY[1], "fraction": 1, "depth_mm": 200}]).run_until().totals
        assert totals["residue_kg_ha"] == 0
        return totals["no3_kg_ha"] + totals["nh4_kg_ha"]

    assert mineral_n(20) < mineral_n(0) < mineral_n(140)


def test_a_mulch_saves_water_and_decays_when_wet():
    rain = [{"date": MAY[day], "amount_mm": 10} for day in (1, 8, 15, 22)]
    bare, mulched = (
        phytomer.run(fallow(soil__initial__residue_kg_ha=mass, irrigation=rain)).daily for mass in (0, 6000)
    )
    assert mulched["evaporation_mm"].sum() < 0.7 * bare["evaporation_mm"].sum()
    assert mulched["residue_kg_ha"].iloc[-1] < 5800


def test_a_water_reset_sets_the_profile_and_is_booked():
    sim = fallow(water_reset=[{"date": MAY[1], "water": [0.15] * 6}]).run_until(MAY[1])
    assert sim.totals["soil_water_mm"] + sim.totals["evaporation_mm"] == pytest.approx(0.15 * 1500)
    assert sim.balances()["water"]["gains"]["reset to measurements"] == pytest.approx((0.15 - 0.28) * 1500)
