"""How the evaporator's loss falls as sensors are added. It writes evaporator.html."""

import selfopt

model = selfopt.generate("evaporator")
# The box's average loss is fair between sizes.
curve = selfopt.report(model, "evaporator.html", criterion="average", uncertainty="box", top=1)
print(curve)
assert curve.recommended_size == 5
