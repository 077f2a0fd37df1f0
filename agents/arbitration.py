"""Sharing out a supply: organs post offers and demands, and these functions allocate."""

from collections.abc import Sequence


def satisfaction(supply: float, demand: float) -> float:
    """The fraction of every demand that is met when a supply is shared in proportion to demand."""
    if supply >= demand:
        return 1.0
    return supply / demand if supply > 0.0 else 0.0


def in_proportion(amount: float, weights: Sequence[float]) -> list[float]:
    """Split an amount by weights. With no weight at all, nothing is handed out."""
    total = sum(weights)
    scale = amount / total if total > 0.0 else 0.0
    return [weight * scale for weight in weights]


def in_two_rounds(supply: float, needs: Sequence[float], capacities: Sequence[float]) -> list[float]:
    """Meet needs in proportion; then share what is left by the room that each has up to its capacity."""
    need = sum(needs)
    if supply <= need:
        return in_proportion(supply, needs)
    room = [capacity - first if capacity > first else 0.0 for first, capacity in zip(needs, capacities, strict=True)]
    met = satisfaction(supply - need, sum(room))
    return [first + met * second for first, second in zip(needs, room, strict=True)]
