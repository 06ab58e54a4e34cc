PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
STUBS := $(VENV)/esp32-stubs

.PHONY: demo test lint firmware installed bench clean

demo: $(VENV)/.run
	@$(BIN)/tstick demo --out build/demo

test: $(VENV)/.test
	$(BIN)/pytest -q -n auto --dist worksteal

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	MYPYPATH=$(STUBS) $(BIN)/mypy --config-file firmware/mypy.ini
	$(BIN)/lint-imports --no-cache

# xtensawin is the native architecture of both the ESP32 and the ESP32-S3.
firmware: $(VENV)/.run
	@set -e; for source in $$(find firmware -name '*.py'); do \
		mkdir -p build/$$(dirname $$source); \
		$(BIN)/mpy-cross -march=xtensawin -o build/$${source%.py}.mpy $$source; \
	done; echo "Compiled the firmware into build/firmware"

installed: $(VENV)/.run
	$(BIN)/python -m tests.installation

bench: $(VENV)/.bench
	$(BIN)/python -m tests.benchmarks $(ONLY)

clean:
	rm -rf build dist $(VENV)

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

# pip would compile on one core, and the libraries' own tests too: most of the set-up time.
define install
	$(BIN)/pip install -q --no-compile -e '$(1)'
	@$(BIN)/python -m compileall -qq -j0 -x '/tests/|stubs/' $(VENV)/lib host firmware/tstick_firmware || true
endef

$(VENV)/.run: pyproject.toml | $(BIN)/pip
	$(call install,.)
	@touch $@

$(VENV)/.test $(VENV)/.bench: $(VENV)/.%: pyproject.toml | $(BIN)/pip
	$(call install,.[$*])
	@touch $@ $(VENV)/.run

# The stubs shadow CPython's own modules, so they stay out of site-packages.
$(VENV)/.lint: pyproject.toml | $(BIN)/pip
	$(call install,.[lint])
	$(BIN)/pip install -q --upgrade --target $(STUBS) 'micropython-esp32-stubs>=1.28,<1.29'
	@touch $@ $(VENV)/.run
