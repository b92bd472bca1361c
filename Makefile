# Each target sets up what it needs in .venv. PINS are more requirements for pip.
PYTHON ?= python3
VENV := .venv
PINS :=
BIN := $(VENV)/bin
# The tests of one file share derived laws, so each file stays with one process.
# The processes fill the cores, so more threads would only wait for each other.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q --numprocesses auto --maxprocesses 4 --dist loadfile \
	--no-loadscope-reorder
EXACT_TESTS := $(addprefix tests/test_, engine.py formats.py law.py model_files.py palm_matrices.py \
	released.py window.py hard_inputs.py::test_exact_forms latex.py::test_reads_back \
	reference.py::test_exact_law every_size.py::test_known_means)
QUICK_TESTS := $(addprefix tests/test_, algebra_engines.py edge_values.py law.py plots.py tables.py \
	released.py::test_command_lines cli.py::test_bad_input_names_its_cause \
	cli.py::test_a_terminal_shows_progress_and_ctrl_c_ends_cleanly \
	faults.py::test_options_that_are_given_twice solve_formulas.py)

.PHONY: demo paper test test-quick test-sympy lint benchmark notebooks

demo: $(VENV)/with-demo
	$(BIN)/aoi derive window imax=3
	$(BIN)/aoi report window imax=3 --out out
	$(BIN)/aoi emit window imax=3 --target numpy --out out/age.py
	$(BIN)/aoi emit window imax=3 --target lambdify --out out/age_formulas.py

paper: $(VENV)/with-demo
	$(MAKE) -C examples/paper check AOI=$(abspath $(BIN))/aoi

# The tests start many processes, and none of them is to compile the package again.
test: $(VENV)/with-test
	$(BIN)/python -m compileall -q aoi_symbolic
	$(PYTEST)

# A part that uses every dependency.
test-quick: $(VENV)/with-test
	$(PYTEST) $(QUICK_TESTS)

# The symbolic window of 20 alone would take SymPy's rings longer than all other tests together.
test-sympy: $(VENV)/with-test
	AOI_ALGEBRA=sympy $(PYTEST) $(EXACT_TESTS) \
		--deselect "tests/test_window.py::test_orders_of_the_poles[20]"

lint: $(VENV)/with-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict aoi_symbolic

benchmark: $(VENV)/with-demo
	$(BIN)/python benchmarks/derivation.py
	$(BIN)/python benchmarks/evaluators.py
	OPENBLAS_NUM_THREADS=1 $(BIN)/python benchmarks/new_rates.py
	$(BIN)/python benchmarks/large_models.py
	$(BIN)/python benchmarks/model_files.py
	$(BIN)/python benchmarks/whole_numbers.py
	$(BIN)/python benchmarks/general_times.py
	$(BIN)/python benchmarks/every_size.py
	$(BIN)/python benchmarks/short_forms.py
	$(BIN)/python benchmarks/accuracy.py docs/figures/accuracy.png

notebooks: $(VENV)/with-test
	$(BIN)/python notebooks/refresh.py

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/with-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".$(if $(filter demo,$*),,[$*])" $(PINS)
	@touch $@
