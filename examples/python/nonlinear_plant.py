"""From a plant's equations to subsets that are ranked by their loss on the plant itself."""

import selfopt

BURNER = """
cost = "exp(air - fuel) - air"
inputs.air = 1
disturbances.fuel = { nominal = 1, range = 0.5 }
equations.oxygen = "air - 0.9*fuel"
measurements = { air = 0.05, oxygen = 0.05 }
"""

ranking = selfopt.validate(selfopt.Plant(BURNER), n=1, top=2, monte_carlo=200)
print(ranking)
assert isinstance(ranking, selfopt.Ranking) and ranking.results[0].measurements == ["oxygen"]
