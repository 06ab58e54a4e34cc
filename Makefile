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

$(VENV)/.run: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install -q -e .
	$(BIN)/python -m compileall -q host firmware/tstick_firmware
	@touch $@

$(VENV)/.test $(VENV)/.bench: $(VENV)/.%: $(VENV)/.run
	$(BIN)/pip install -q -e '.[$*]'
	@touch $@

# The stubs shadow CPython's own modules, so they stay out of site-packages.
$(VENV)/.lint: $(VENV)/.run
	$(BIN)/pip install -q -e '.[lint]'
	$(BIN)/pip install -q --upgrade --target $(STUBS) 'micropython-esp32-stubs>=1.28,<1.29'
	@touch $@
