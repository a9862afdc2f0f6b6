"""Which four tray temperatures hold a column's product compositions best?"""

import selfopt

column = selfopt.generate("column", stages=41)
assert column.Gyd is not None
# In this column, one degree more at either end is 10 mol% less of the light component.
model = column.replace(
    Juu=None,
    Jud=None,
    Gz=-10 * column.Gy[[0, -1]],
    Gzd=-10 * column.Gyd[[0, -1]],
    primary_variables=["xB", "xD"],
    units={"xB": "mol%", "xD": "mol%"},
)
found = selfopt.search(model, n=4, rows="sparse")
print(found)
errors = found.results[0].estimator_errors
assert errors is not None and errors.max() < 0.5
