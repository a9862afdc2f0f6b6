"""The evaporator's best sensors under a budget, and the cheapest that meet a loss."""

import selfopt

model = selfopt.generate("evaporator").replace(cost=[2, 1, 1, 6, 9, 1, 3, 3, 2, 5])

found = selfopt.search(model, n=4, exclude="F5", group={"temperature": (1, 2)}, budget=12)
print(found)
price = found.results[0].cost
assert price is not None and price <= 12

best = selfopt.search(model, max_loss=4, uncertainty="box").results[0]
print(f"\n{', '.join(best.measurements)} are the cheapest sensors that lose at most 4.")
assert best.average_loss <= 4
