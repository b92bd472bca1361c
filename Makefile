# Each target sets up what it needs in .venv.
PYTHON ?= python3
BIN := .venv/bin
# The tests of one file share derived laws, so each file stays with one process.
PYTEST := $(BIN)/python -m pytest -q --numprocesses auto --maxprocesses 4 --dist loadfile
EXACT_TESTS := $(addprefix tests/test_, engine.py formats.py law.py model_files.py palm_matrices.py \
	released.py window.py hard_inputs.py::test_exact_forms latex.py::test_reads_back \
	reference.py::test_exact_law)

.PHONY: demo test test-sympy lint benchmark notebooks

demo: .venv/with-demo
	$(BIN)/aoi derive window imax=3
	$(BIN)/aoi report window imax=3 --out out
	$(BIN)/aoi emit window imax=3 --target numpy --out out/age.py

test: .venv/with-test
	$(PYTEST)

# The symbolic window of 20 alone would take SymPy's rings longer than all other tests together.
test-sympy: .venv/with-test
	AOI_ALGEBRA=sympy $(PYTEST) $(EXACT_TESTS) \
		--deselect "tests/test_window.py::test_orders_of_the_poles[20]"

lint: .venv/with-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict aoi_symbolic

benchmark: .venv/with-demo
	$(BIN)/python benchmarks/derivation.py
	$(BIN)/python benchmarks/evaluators.py
	$(BIN)/python benchmarks/accuracy.py docs/figures/accuracy.png

notebooks: .venv/with-test
	$(BIN)/python notebooks/refresh.py

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/with-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".$(if $(filter demo,$*),,[$*])"
	@touch $@
