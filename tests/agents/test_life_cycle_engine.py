import pytest
from hypothesis import given
from hypothesis import strategies as st

from phytomer.agents.arbitration import in_proportion, in_two_rounds, satisfaction
from phytomer.agents.base import LivingAgent
from phytomer.agents.life_cycle import LifeCycle, Transition, UndeclaredTransition
from phytomer.agents.registry import SPECIES, crop_model
from phytomer.agents.topology import BEARS, SUCCEEDS
from phytomer.agents.world import World


class Fruit(LivingAgent):
    kind = "fruit"
    life_cycle = LifeCycle(
        Transition("green", "rotten", when="is_bruised", cause="it fell"),
        Transition("green", "ripe", when="is_warm", cause="the sun shone"),
        Transition("ripe", "rotten", when="is_bruised", cause="it fell"),
    )
    warm = bruised = False

    def is_warm(self):
        return self.warm

    def is_bruised(self):
        return self.bruised


def test_an_agent_stays_until_a_guard_holds():
    fruit = Fruit(World(0), "apple")
    fruit.advance()
    assert fruit.state == "green"
    fruit.warm = True
    fruit.advance()
    assert (fruit.state, fruit.last_transition.cause) == ("ripe", "the sun shone")


def test_the_first_declared_transition_wins():
    fruit = Fruit(World(0), "apple")
    fruit.warm = fruit.bruised = True
    fruit.advance()
    assert fruit.last_transition.source == "green"


def test_an_undeclared_transition_is_refused():
    fruit = Fruit(World(0), "apple", "ripe")
    with pytest.raises(UndeclaredTransition, match="'ripe' to 'green'"):
        fruit.move_to("green")
    assert fruit.state == "ripe"


def test_guards_that_go_round_in_a_circle_are_caught():
    class Restless(Fruit):
        life_cycle = Fruit.life_cycle.extended(Transition("ripe", "green", when="is_warm", cause="never mind"))
        warm = True

    with pytest.raises(UndeclaredTransition, match="circle"):
        Restless(World(0), "apple").advance()


def test_cached_neighbours_follow_the_graph():
    world = World(0)
    a, b, c = (Fruit(world, name) for name in "abc")
    world.topology.connect(a, BEARS, b)
    assert world.topology.targets(a, BEARS) == (b,)
    world.topology.connect(a, BEARS, c)
    world.topology.connect(c, SUCCEEDS, b)
    assert world.topology.targets(a, BEARS) == (b, c)
    assert world.topology.sources(BEARS, b) == (a,)
    with pytest.raises(ValueError, match="two agents"):
        Fruit(world, "a")


@pytest.mark.parametrize("species", SPECIES)
def test_every_declared_guard_exists(species):
    for agent_class in crop_model(species).agent_classes:
        for transition in agent_class.life_cycle.transitions:
            assert callable(getattr(agent_class, transition.when)), (agent_class, transition)


amounts = st.floats(0, 100).map(lambda x: round(x, 6))


@given(amounts, st.lists(st.tuples(amounts, amounts), min_size=1, max_size=8))
def test_an_arbitrator_hands_out_the_supply_and_no_more(supply, organs):
    needs, capacities = [need for need, _ in organs], [need + more for need, more in organs]
    shares = in_two_rounds(supply, needs, capacities)
    assert sum(shares) == pytest.approx(min(supply, sum(capacities)), abs=1e-9)
    assert all(share <= capacity + 1e-9 for share, capacity in zip(shares, capacities, strict=True))
    met = satisfaction(supply, sum(needs))
    assert all(share >= met * need - 1e-9 for share, need in zip(shares, needs, strict=True))


def test_shares_follow_weights():
    assert in_proportion(6.0, [1.0, 2.0, 0.0]) == [2.0, 4.0, 0.0]
