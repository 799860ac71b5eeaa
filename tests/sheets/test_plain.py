import random

from tdvrp.files.imports.layouts import CUSTOMERS, ORDERS, VEHICLES
from tdvrp.files.sheets.conventions import Conventions
from tdvrp.files.sheets.plain import plain_column
from tdvrp.files.sheets.values import parser

CELLS = [
    *["0", "12.5", "-3", "1.234", "95", ".5", "7.", "1-2", "..", "-", "1e3", "1,5", "9" * 12, "A" * 300],
    *["007", "Café", "Cafe\u0301", "a\u00a0b", "a\nb", "#N/A", "'=1", '="07"', "1.2E+11", "nan", "ร้าน"],
    *[0.0, 17.0, -1.5, 200.0, float("nan"), float("inf")],
]


def test_a_column_taken_whole_equals_its_cells_parsed_one_by_one():
    rng, taken = random.Random(0), 0
    for field in (*ORDERS.fields, *CUSTOMERS.fields, *VEHICLES.fields):
        parse = parser(field, "", Conventions({field.name: "point"}, "dmy", "clock"), strict=False)
        for cells in [[cell] for cell in CELLS] + [rng.sample(CELLS, 2) for _ in range(100)]:
            if (whole := plain_column(field, cells, has_points=True)) is not None:
                assert whole == [parse(cell) for cell in cells]
                taken += 1
    assert taken > 500
