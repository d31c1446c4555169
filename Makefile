# Each target does its own set-up, in .venv.
PYTHON ?= python3
BIN := .venv/bin
SUDO := $(if $(filter 0,$(shell id -u)),,sudo)
export OMP_NUM_THREADS ?= 1
export OPENBLAS_NUM_THREADS ?= 1

.PHONY: app test rounding lint bench pictures browser

app: .venv/app-ready
	$(BIN)/stepscope $(ARGS)

test: .venv/dev-ready browser
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadfile $(ARGS)

# OpenBLAS rounds differently on each kind of processor. These two run on any recent x86-64.
rounding:
	OPENBLAS_CORETYPE=Nehalem $(MAKE) test
	OPENBLAS_CORETYPE=Haswell $(MAKE) test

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

pictures: .venv/dev-ready browser
	$(BIN)/python -m stepscope.performance.pictures

# The machine's own Chromium if it has one, else Debian's, else Playwright's.
browser: .venv/dev-ready
	@test -n "$$CHROMIUM" || command -v chromium >/dev/null \
	  || command -v chromium-browser >/dev/null || command -v google-chrome >/dev/null \
	  || { grep -qs '^ID=debian' /etc/os-release && $(SUDO) apt-get update -qq \
	       && $(SUDO) apt-get install -qq -y --no-install-recommends chromium fonts-dejavu-core >/dev/null; } \
	  || $(BIN)/playwright install --with-deps chromium

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/app-ready: requirements.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q --disable-pip-version-check -r requirements.txt
	touch $@

.venv/dev-ready: requirements-dev.txt requirements.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q --disable-pip-version-check -r requirements-dev.txt
	touch $@ .venv/app-ready

node_modules/.package-lock.json: package-lock.json
	npm ci --no-audit --no-fund
