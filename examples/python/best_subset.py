"""The best two of four measurements, for a plant with one input and one disturbance."""

import selfopt

model = selfopt.Model(
    measurements=["y1", "y2", "y3", "u"], Gy=[0.1, 20, 10, 1], Gyd=[-0.1, 0, -5, 0], Juu=2, Jud=-2, Wd=1, Wn=1
)
found = selfopt.search(model, n=2, top=3)
print(found)

best = found.results[0]
for variable in best.controlled_variables:
    print(f"\nHold {variable.terms} with {variable.input}.")
assert found.status == "optimal" and best.measurements == ["y2", "y3"]
