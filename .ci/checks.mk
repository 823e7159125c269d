# The checks that .ci/run makes, side by side. Every compiler warning is an error.

export WERROR = 1
export OPENBLAS_NUM_THREADS = 1

CHECKS = suite sanitizers portable small threads programs cases packaging layers format scripts python python-package tidy
C_FILES := $(shell find include src test bench -name '*.[ch]' | sort)
TIDY = $(addprefix tidy/,$(filter %.c,$(C_FILES)))

.PHONY: all $(CHECKS) $(TIDY)
all: $(CHECKS)

# The README's command.
suite:
	$(MAKE) deps test

sanitizers:
	$(MAKE) BUILD=build/asan SANITIZE=1 test

# Without OpenBLAS and OpenMP, and by a second compiler.
portable:
	$(MAKE) BUILD=build/portable CC=clang CFLAGS=-O2 OPENBLAS=0 OPENMP=0 test

# The solver as firmware builds it. The other tests are of what that leaves out, or need its speed.
SMALL_TESTS = $(patsubst %.c,build/small/%,$(wildcard test/base/test_*.c \
    $(patsubst %,test/robust/api/test_%.c,api evaluate limits second_stage update) \
    test/robust/benders/test_*.c test/robust/decomposition/test_*.c test/robust/audit/test_audit.c \
    $(addprefix test/robust/test_,exactness.c relations.c)))
small:
	$(MAKE) BUILD=build/small CPPFLAGS=-DWDRO_SMALL CFLAGS=-O1 OPENBLAS=0 OPENMP=0 \
	    $(SMALL_TESTS) test-compatibility
	set -e; for test in $(SMALL_TESTS); do echo $$test; $$test; done

threads:
	$(MAKE) BUILD=build/tsan SANITIZE=thread OPENBLAS=0 build/tsan/test/memory/test_threads
	build/tsan/test/memory/test_threads

programs: suite
	$(MAKE) all demo test-compatibility embedded bench QUICK=1 build/bench/bin/scale build/bench/bin/generate

# Reference problems that are kept outside the repository.
cases: suite
ifneq ($(wildcard ../shared/check-cases),)
	../shared/check-cases build/wdro ../shared/cases
	../shared/check-cases build/wdro ../shared/public
	../shared/check-cases build/wdro ../shared/faults files extremes
	../shared/check-cases build/wdro ../shared/wide
endif

packaging:
	$(MAKE) BUILD=build/packaging test-amalgamation test-install test-cmake

layers:
	.ci/layers

format:
	@clang-format --dry-run -Werror $(C_FILES)

scripts:
	shellcheck .ci/run .ci/layers $(wildcard test/*/*.sh bench/*/*.sh)

python:
	python3 -m venv build/lint
	build/lint/bin/pip install --quiet --disable-pip-version-check -r .ci/requirements.txt
	cd bench/peers && ../../build/lint/bin/ruff format --no-cache --check .
	cd bench/peers && ../../build/lint/bin/ruff check --no-cache .
	cd bench/peers && ../../build/lint/bin/mypy --cache-dir ../../build/lint/cache .
	build/lint/bin/ruff format --no-cache --check src/python test/python
	build/lint/bin/ruff check --no-cache src/python test/python
	build/lint/bin/mypy --cache-dir build/lint/package-cache

python-package: suite
	$(MAKE) test-python

# With its default of 225,000 states a function, the analyzer alone would take eight minutes.
TIDY_FLAGS = -std=c11 -Iinclude -Isrc -Itest -Ibench -DWDRO_USE_LAPACK \
    -Xclang -analyzer-config -Xclang max-nodes=50000
tidy: $(TIDY)
$(TIDY): tidy/%:
	@clang-tidy --quiet $* -- -fno-caret-diagnostics $(TIDY_FLAGS)

# The firmware includes models that wdro writes, and its board file is for another processor.
tidy/bench/embedded/firmware.c tidy/bench/embedded/controller.c: programs
tidy/bench/embedded/firmware.c tidy/bench/embedded/controller.c: TIDY_FLAGS += -isystem build/embedded
tidy/bench/embedded/mps2.c: TIDY_FLAGS += --target=thumbv7m-none-eabi -ffreestanding
tidy/test/compatibility/program.c: TIDY_FLAGS += -isystem test/compatibility/1.0.0
