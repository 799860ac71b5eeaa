"""Lists as other people keep them import with a depot and a date, and plan."""

import pytest

SITES = {
    "bosnia_customers.csv": (["--from", "bosnia_depot.csv", "--capacity", 5000], 507),
    "colombia_destinos_template.xlsx": (["--lat", 5.5, "--lon", -74.8, "--capacity", 500], 8),
    "hanoi_customers.csv": (["--from", "hanoi_customers.csv", "--capacity", 200], 50),
    "ljubljana_orders_geocoded.csv": (["--lat", 46.05, "--lon", 14.5, "--capacity", 500], 500),
    "mozambique_health_sites.csv": (["--lat", -19.82, "--lon", 34.84, "--capacity", 300], 19),
    "mumbai_shipments.xlsx": (["--from", "mumbai_shipments.xlsx", "--capacity", 25], 1219),
}


@pytest.fixture
def imported(shared, run_cli, monkeypatch):
    monkeypatch.chdir(shared / "data" / "order-files")

    def imported(name):
        assert run_cli("init", *SITES[name][0]).exit_code == 0
        result = run_cli("import", "orders", name, "--date", "2027-01-12")
        assert result.exit_code == 0, result.output
        return result.stdout

    return imported


@pytest.mark.parametrize("name", SITES)
def test_every_list_imports_and_plans(imported, run_cli, rows, name):
    imported(name)
    count = SITES[name][1]
    complete = "SELECT count(*) FROM orders JOIN customers ON code = customer"
    assert rows(f"{complete} WHERE window_opens < window_closes AND latitude <> 0") == [(count,)]
    assert run_cli("plan", "--date", "2027-01-12", "--method", "mt", "--time-limit", 0.3).exit_code == 0
    [(served, unserved)] = rows("SELECT stop_count, unserved FROM plans")
    assert served + unserved == count
    assert served > 0.8 * count


def test_ljubljanas_geocodes_are_pointed_out_and_its_windows_all_last_two_hours(imported, rows):
    said = imported("ljubljana_orders_geocoded.csv")
    assert [line.split('"')[1] for line in said.splitlines() if "km away" in line] == [
        "ORD0137",
        "ORD0318",
        "ORD0338",
        "ORD0367",
    ]
    # Compared as text, 48 of them seem to run backwards: "9:16" sorts after "11:16".
    assert rows("SELECT DISTINCT (window_closes - window_opens)::text FROM orders") == [("02:00:00",)]


def test_mumbais_fleet_is_found_on_its_own_sheet(imported, run_cli, rows):
    imported("mumbai_shipments.xlsx")
    assert run_cli("import", "vehicles", "mumbai_shipments.xlsx").exit_code == 0
    fleet = rows("SELECT code, count, capacity FROM vehicles WHERE code < 'A' ORDER BY capacity")
    assert fleet == [("3W", 50, 5), ("4W-EV", 25, 8), ("4W", None, 25)]
