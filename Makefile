# Each target sets up what it needs in .venv. PINS are more requirements for pip.
PYTHON ?= python3
VENV := .venv
PINS :=
BIN := $(VENV)/bin
# The tests of one file share derived laws, so each file stays with one process.
# The processes fill the cores, so more threads would only wait for each other.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q --numprocesses auto --maxprocesses 4 --dist loadfile \
	--no-loadscope-reorder
EXACT_TESTS := $(addprefix tests/, solvers/test_shs.py solvers/test_palm.py \
	solvers/test_palm_matrices.py solvers/test_reference.py::test_exact_law spec/test_model_files.py \
	distributions/test_law.py distributions/test_hard_inputs.py::test_exact_forms \
	analysis/test_every_size.py::test_known_means output/test_formats.py \
	output/test_latex.py::test_reads_back api/test_released.py pickles)
DEPENDENCY_TESTS := $(addprefix tests/, algebra spec/test_edge_values.py distributions/test_law.py \
	analysis/test_solve_formulas.py output/test_plots.py output/test_tables.py \
	api/test_released.py::test_command_lines cli/test_cli.py::test_bad_input_names_its_cause \
	cli/test_cli.py::test_a_terminal_shows_progress_and_ctrl_c_ends_cleanly \
	cli/test_faults.py::test_options_that_are_given_twice \
	analysis/test_policies.py::test_reference_values output/test_policy_files.py::test_a_long_condition_is_split \
	output/test_policy_files.py::test_the_randomised_threshold)

.PHONY: demo paper test test-fast test-dependencies test-sympy lint benchmark survey notebooks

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

# It needs no TeX, Octave or compiler.
test-fast: $(VENV)/with-test
	$(PYTEST) -m "not slow and not needs"

# A part that uses every dependency.
test-dependencies: $(VENV)/with-test
	$(PYTEST) $(DEPENDENCY_TESTS)

# The symbolic window of 20 alone would take SymPy's rings longer than all other tests together.
test-sympy: $(VENV)/with-test
	AOI_ALGEBRA=sympy $(PYTEST) $(EXACT_TESTS) \
		--deselect "tests/solvers/test_palm.py::test_orders_of_the_poles[20]"

lint: $(VENV)/with-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict aoi_symbolic

benchmark: $(VENV)/with-demo
	$(BIN)/python benchmarks/commands.py
	$(BIN)/python benchmarks/derivation.py
	$(BIN)/python benchmarks/evaluators.py
	OPENBLAS_NUM_THREADS=1 $(BIN)/python benchmarks/new_rates.py
	$(BIN)/python benchmarks/large_models.py
	$(BIN)/python benchmarks/model_files.py
	$(BIN)/python benchmarks/discrete.py
	$(BIN)/python benchmarks/general_times.py
	$(BIN)/python benchmarks/clocks.py
	$(BIN)/python benchmarks/thresholds.py
	$(BIN)/python benchmarks/policies.py
	$(BIN)/python benchmarks/every_size.py
	$(BIN)/python benchmarks/short_forms.py
	$(BIN)/python benchmarks/accuracy.py docs/figures/accuracy.png

survey: $(VENV)/with-demo
	OPENBLAS_NUM_THREADS=1 $(BIN)/python benchmarks/survey.py

notebooks: $(VENV)/with-test
	$(BIN)/python notebooks/refresh.py

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/with-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".$(if $(filter demo,$*),,[$*])" $(PINS)
	@touch $@
