PYTHON ?= python3
BIN := .venv/bin

.PHONY: install demo kernels checked-kernels test test-nominatim lint docs bench

install: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -c constraints.txt -e '.[dev]'
	touch $@

.venv/peers: .venv/installed
	$(BIN)/python -m pip install --quiet -c constraints.txt -e '.[bench]'
	touch $@

# OSRM's executables, for the tests. Their wheel asks for Python 3.12, which they do not need.
.venv/osrm: .venv/installed
	$(BIN)/python -m pip install --quiet --upgrade --no-deps --python-version 3.12 --only-binary :all: \
		--target $@ osrm-bindings==26.10.0
	touch $@

demo: install
	$(BIN)/tdvrp demo

# Compiled once here, or every test process would compile them at the same time.
kernels: install
	$(BIN)/python -c 'from tdvrp.warming import warm_up; warm_up()'

checked-kernels: install
	NUMBA_BOUNDSCHECK=1 $(BIN)/python -c 'from tdvrp.warming import warm_up; warm_up()'

# The kernels check no bounds, so the seeded days run on a copy that does.
CHECKED := tests/solver/test_dispatcher.py tests/solver/test_properties.py tests/solver/test_search_shortcuts.py

test: kernels checked-kernels
	$(BIN)/pytest -n auto --dist worksteal $(addprefix --ignore ,$(CHECKED))
	NUMBA_BOUNDSCHECK=1 $(BIN)/pytest -n auto --dist worksteal $(CHECKED)

# Address search against a real Nominatim on loopback. `make test` uses replies recorded from it.
test-nominatim: install
	tests/geocoding/with_nominatim.sh $(BIN)/pytest tests/geocoding

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: install
	$(BIN)/python -m docs.renew

bench: .venv/peers
	$(BIN)/python -m benchmarks.search $(FLAGS)
