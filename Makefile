# Each target does its own set-up, in .venv.
NEW_ENOUGH := -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null
PYTHON ?= $(shell for each in python3 python3.15 python3.14 python3.13 python3.12 python3.11; \
  do $$each $(NEW_ENOUGH) && echo $$each && exit; done; echo python3)
BIN := .venv/bin
SUDO := $(if $(filter 0,$(shell id -u)),,sudo)
export OMP_NUM_THREADS ?= 1
export OPENBLAS_NUM_THREADS ?= 1

.PHONY: app test rounding versions lint bench firefox pictures browser

app: .venv/app-ready
	$(BIN)/stepscope $(ARGS)

# The tests start Python some hundred times, so it must keep what it compiles.
test: .venv/dev-ready browser
	PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder $(ARGS)

# OpenBLAS rounds differently on each kind of processor. These two run on any recent x86-64.
rounding:
	OPENBLAS_CORETYPE=Nehalem $(MAKE) test
	OPENBLAS_CORETYPE=Haswell $(MAKE) test

# The oldest versions that pyproject.toml allows, then the newest that this Python can have.
versions: .venv/dev-ready
	$(BIN)/python -m pip install -q --disable-pip-version-check uv
	for each in lowest-direct highest; do \
	  $(BIN)/uv venv -q --clear --python $(BIN)/python .venv/$$each && export VIRTUAL_ENV=.venv/$$each \
	  && $(BIN)/uv pip install -q --resolution $$each --all-extras -r pyproject.toml \
	  && $(BIN)/uv pip install -q -e . pytest pytest-xdist hypothesis playwright nbclient ipykernel \
	  && .venv/$$each/bin/pytest -q -n auto --maxprocesses 4 --ignore tests/browser $(ARGS) || exit 1; \
	done

# mypy wants the package's folder to have the package's name, so it reads the checkout through a link.
lint: .venv/dev-ready node_modules/.package-lock.json
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	npx --no-install eslint assets
	npx --no-install prettier --log-level warn --check assets/player assets/*.css
	$(BIN)/lint-imports
	mkdir -p .venv/typed && ln -sfn "$(CURDIR)" .venv/typed/stepscope
	cd .venv/typed && ../bin/mypy --config-file stepscope/pyproject.toml stepscope

bench: .venv/dev-ready browser
	$(BIN)/python -m stepscope.performance.report $(ARGS)

firefox: .venv/dev-ready
	$(BIN)/python -m stepscope.performance.firefox

pictures: .venv/dev-ready browser
	$(BIN)/python -m stepscope.performance.pictures

# The machine's own Chromium if it has one, else Debian's, else Playwright's.
browser: .venv/dev-ready
	@test -n "$$CHROMIUM" || command -v chromium >/dev/null \
	  || command -v chromium-browser >/dev/null || command -v google-chrome >/dev/null \
	  || { grep -qs '^ID=debian' /etc/os-release && $(SUDO) apt-get update -qq \
	       && $(SUDO) apt-get install -qq -y --no-install-recommends chromium fonts-dejavu-core >/dev/null; } \
	  || $(BIN)/playwright install --with-deps chromium

# A .venv that is too old or half made is made again.
.venv/made:
	@$(PYTHON) $(NEW_ENOUGH) || { echo "Stepscope needs Python 3.11 or later, and $(PYTHON) is not that." \
	  "Install one from python.org, or name one: make app PYTHON=/path/to/python3.12" >&2; exit 1; }
	@$(BIN)/python $(NEW_ENOUGH) && $(BIN)/python -m pip --version >/dev/null || $(PYTHON) -m venv --clear .venv
	@touch $@

.venv/app-ready: requirements.txt pyproject.toml | .venv/made
	$(BIN)/python -m pip install -q --disable-pip-version-check -r requirements.txt
	touch $@

.venv/dev-ready: requirements-dev.txt requirements.txt pyproject.toml | .venv/made
	$(BIN)/python -m pip install -q --disable-pip-version-check -r requirements-dev.txt
	touch $@ .venv/app-ready

node_modules/.package-lock.json: package-lock.json
	npm ci --no-audit --no-fund
