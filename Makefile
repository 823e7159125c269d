# `make help` lists the targets and settings; docs/building.md explains them.

BUILD ?= build
PREFIX ?= /usr/local
VERSION := $(shell sed -n 's/.*define WDRO_VERSION "\(.*\)"/\1/p' include/wdro_base.h)
# The soname counts the layouts of the public structs, and not the versions: see docs/c-api.md.
SONAME := libwdro.so.2
SHARED := $(SONAME).$(VERSION)

.PHONY: all help deps demo test test-docs amalgamation install uninstall dist clean FORCE
.SECONDARY:
.DELETE_ON_ERROR:

all: $(BUILD)/wdro $(BUILD)/libwdro.a $(BUILD)/libwdro.so ## the program and both libraries

help: ## this list
	@sed -n 's/^\([a-z-]*\):.* \#\# /\1|/p' $(MAKEFILE_LIST) | \
	    awk -F'|' '{ printf "  %-18s %s\n", $$1, $$2 }'
	@echo 'Settings: BUILD=DIR CC= CFLAGS= OPENBLAS=0|1 OPENMP=0|1 SANITIZE=1|thread WERROR=1'
	@echo '          PREFIX=DIR DESTDIR=DIR'

# ---- Packages ----

PACKAGES = gcc libc6-dev pkg-config libopenblas-dev liblapacke-dev check

# $(call install_missing,PACKAGES) installs those that no installed package is or provides.
define install_missing
if ! command -v dpkg-query >/dev/null; then \
    echo "This is not Debian or Ubuntu: install the counterparts of $(1) yourself." >&2; exit 0; \
fi; \
present=$$(dpkg-query -W -f '$${db:Status-Status} $${Package} $${Provides}\n' | \
    sed -n 's/^installed //p' | tr ' ,' '\n\n'); \
missing=$$(for name in $(1); do echo "$$present" | grep -Fx $$name >/dev/null || echo $$name; done); \
[ -n "$$missing" ] || exit 0; \
echo Installing $$missing; \
sudo=$$([ "$$(id -u)" = 0 ] || echo sudo); \
$$sudo apt-get -qq update; \
$$sudo env DEBIAN_FRONTEND=noninteractive apt-get -qq install --no-install-recommends $$missing
endef

deps: ## install the Debian or Ubuntu packages that are missing
	@$(call install_missing,$(PACKAGES))

# ---- Configuration ----

replace_if_changed = cmp -s $@.new $@ && rm $@.new || mv $@.new $@

# What this machine has. Make brings an included file up to date before anything else and starts
# again if it changed, so `make -j deps test` installs first, and builds with what it installed.
ifneq ($(filter-out help clean dist uninstall,$(or $(MAKECMDGOALS),all)),)
-include $(BUILD)/found.mk
endif
$(BUILD)/found.mk: FORCE $(filter deps,$(MAKECMDGOALS))
	@mkdir -p $(@D)
	@{ if pkg-config --exists lapacke openblas 2>/dev/null; then \
	      echo 'FOUND_OPENBLAS = 1'; \
	      echo "OPENBLAS_CFLAGS ?= $$(pkg-config --cflags lapacke openblas)"; \
	      echo "OPENBLAS_LIBS ?= $$(pkg-config --libs lapacke openblas)"; \
	  fi; \
	  if echo 'int omp_get_max_threads(void); int main(void) { return omp_get_max_threads(); }' | \
	      $(CC) -fopenmp -x c - -o $@.probe 2>/dev/null; then echo 'FOUND_OPENMP = 1'; fi; \
	} > $@.new; rm -f $@.probe; $(replace_if_changed)

OPENBLAS ?= $(FOUND_OPENBLAS)
OPENMP ?= $(FOUND_OPENMP)
CFLAGS ?= $(if $(SANITIZE),-O1,-O3) -g
WARNINGS = -std=c11 -Wall -Wextra -Wpedantic -Wconversion -Wshadow $(if $(WERROR),-Werror)

ifeq ($(OPENBLAS),1)
FEATURES += -DWDRO_USE_LAPACK $(patsubst -I%,-isystem %,$(OPENBLAS_CFLAGS))
LIBS += $(OPENBLAS_LIBS)
endif
LIBS += -lm

# ThreadSanitizer follows neither OpenMP's synchronization nor the loader's choice of kernels.
ifeq ($(SANITIZE),thread)
RUNTIME = -fsanitize=thread
else ifdef SANITIZE
RUNTIME = $(if $(filter 1,$(OPENMP)),-fopenmp) -fsanitize=address,undefined -fno-sanitize-recover=all
FEATURES += -DWDRO_ARENA_GUARDS
else
RUNTIME = $(if $(filter 1,$(OPENMP)),-fopenmp)
FEATURES += -DWDRO_DISPATCH -DWDRO_HUGE_PAGES
endif

# One set of objects serves both libraries.
CODE = -fPIC -fvisibility=hidden -ffp-contract=fast -fno-math-errno
COMPILE = $(CC) $(WARNINGS) $(FEATURES) $(RUNTIME) $(CODE) -Iinclude -Isrc $(CPPFLAGS) $(CFLAGS)
LINK = $(CC) $(RUNTIME) $(CFLAGS) $(LDFLAGS)

# Every object depends on this record, which changes only when the commands do.
$(BUILD)/commands: export COMMANDS = $(COMPILE) $(LDFLAGS) $(LIBS)
$(BUILD)/commands: FORCE
	@mkdir -p $(@D); echo "$$COMMANDS" > $@.new; $(replace_if_changed)
ifeq ($(OPENBLAS),)
	@echo 'OpenBLAS and LAPACKE were not found: building on the portable kernels.' \
	    '`make deps` installs them.'
endif

# ---- The libraries and the program ----

objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))
files = $(foreach folder,$(1),$(sort $(wildcard $(folder)/$(2) $(folder)/*/$(2))))
sources = $(call files,$(1),*.c)
CORE_FOLDERS = $(addprefix src/,base cone lp normmax robust)
CORE = $(call sources,$(CORE_FOLDERS))
LIBRARY = $(call objects,$(CORE) $(call sources,src/io))
HEADERS = $(wildcard include/*.h)

# Commands are shown in full with V=1.
say = @mkdir -p $(@D); $(if $(V),set -x,echo '$(1) $@');

$(BUILD)/obj/%.o: %.c $(BUILD)/commands
	$(call say,CC) $(COMPILE) $(if $(filter src/%,$<),,-I$(firstword $(subst /, ,$<))) \
	    -MMD -MP -c $< -o $@

$(BUILD)/libwdro.a: $(LIBRARY)
$(BUILD)/support.a: $(call objects,$(call sources,test/support))
$(BUILD)/%.a:
	$(call say,AR) rm -f $@ && $(AR) rcs $@ $^

$(BUILD)/$(SHARED): $(LIBRARY)
	$(call say,LD) $(LINK) -shared -Wl,-soname,$(SONAME) $^ $(LIBS) -o $@

$(BUILD)/libwdro.so: $(BUILD)/$(SHARED)
	@ln -sf $(SHARED) $(BUILD)/$(SONAME) && ln -sf $(SONAME) $@

$(BUILD)/wdro: $(call objects,$(call sources,src/cli)) $(BUILD)/libwdro.a
	$(call say,LD) $(LINK) $^ $(LIBS) -o $@

demo: $(BUILD)/wdro ## solve the paper's two examples
	$(BUILD)/wdro solve data/material.wdro data/material.csv --radius 0.21
	$(BUILD)/wdro solve data/portfolio.wdro data/portfolio.csv --radius 0.001

# ---- Tests ----

TESTS = $(patsubst %.c,$(BUILD)/%,$(call files,$(wildcard test/*),test_*.c))
CHECK_LIBS = $(or $(shell pkg-config --libs check 2>/dev/null), \
    $(error The tests need Check: run `make deps`))

$(BUILD)/test/%: $(BUILD)/obj/test/%.o $(BUILD)/support.a $(BUILD)/libwdro.a
	$(call say,LD) $(LINK) $^ $(CHECK_LIBS) $(LIBS) -pthread -o $@

TEST_ENVIRONMENT = WDRO=$(BUILD)/wdro COMPILE='$(COMPILE)' LIBS='$(LDFLAGS) $(LIBS)'

test-docs: $(BUILD)/wdro ## only the examples in the docs
	@$(TEST_ENVIRONMENT) test/docs/examples.sh

test: $(TESTS) $(BUILD)/wdro ## the test suite, and the examples in the docs
	@export $(TEST_ENVIRONMENT); failed=; \
	for test in $(TESTS) test/docs/examples.sh; do $$test || failed="$$failed $$test"; done; \
	if [ -n "$$failed" ]; then echo "FAILED:$$failed"; exit 1; fi; echo 'All tests passed.'

# ---- The solver as two files ----

AMALGAMATION = $(BUILD)/amalgamation/wdro.c $(BUILD)/amalgamation/wdro.h
CORE_API = $(addprefix include/wdro,_base.h _cone.h _lp.h .h)
amalgamate = awk -v version=$(VERSION) -f src/amalgamate.awk

amalgamation: $(AMALGAMATION) ## the solver as one wdro.c and one wdro.h

$(BUILD)/amalgamation/wdro.h: $(CORE_API) src/amalgamate.awk
	$(call say,JOIN) $(amalgamate) $(CORE_API) > $@

$(BUILD)/amalgamation/wdro.c: $(call files,$(CORE_FOLDERS),*.[ch]) src/amalgamate.awk
	$(call say,JOIN) $(amalgamate) -v header=wdro.h $(CORE) > $@

# ---- Installing ----

BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
DATADIR ?= $(PREFIX)/share
LDCONFIG ?= ldconfig
EXAMPLES = $(wildcard data/*.*)
# Only root can refresh the loader's cache, and a staged installation must not.
refresh_loader = [ -n "$(DESTDIR)" ] || [ "$$(id -u)" != 0 ] || $(LDCONFIG) || true
# $(call put,MODE,FILES,FOLDER) and $(call drop,FILES,FOLDER)
put = install -d "$(DESTDIR)$(3)" && install -m $(1) $(2) "$(DESTDIR)$(3)"
drop = rm -f $(foreach file,$(notdir $(1)),"$(DESTDIR)$(2)/$(file)")

$(BUILD)/wdro.pc: FORCE
	@printf '%s\n' 'prefix=$(PREFIX)' \
	    'libdir=$(subst $(PREFIX)/,$${prefix}/,$(LIBDIR))' \
	    'includedir=$(subst $(PREFIX)/,$${prefix}/,$(INCLUDEDIR))' '' \
	    'Name: wdro' 'Version: $(VERSION)' \
	    'Description: Wasserstein distributionally robust two-stage linear programs' \
	    'Cflags: -I$${includedir}' 'Libs: -L$${libdir} -lwdro -lm' \
	    'Libs.private: $(RUNTIME) $(LIBS)' > $@.new; $(replace_if_changed)

install: all $(BUILD)/wdro.pc ## install under PREFIX
	$(call put,755,$(BUILD)/wdro,$(BINDIR))
	$(call put,644,$(HEADERS),$(INCLUDEDIR))
	$(call put,644,$(BUILD)/libwdro.a $(BUILD)/$(SHARED),$(LIBDIR))
	ln -sf $(SHARED) "$(DESTDIR)$(LIBDIR)/$(SONAME)"
	ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/libwdro.so"
	$(call put,644,$(BUILD)/wdro.pc,$(LIBDIR)/pkgconfig)
	$(call put,644,LICENSE,$(DATADIR)/doc/wdro)
	$(call put,644,docs/wdro.1,$(DATADIR)/man/man1)
	$(call put,644,$(EXAMPLES),$(DATADIR)/wdro/examples)
	@$(refresh_loader)

uninstall: ## remove what `install` put there
	$(call drop,wdro,$(BINDIR))
	$(call drop,$(HEADERS),$(INCLUDEDIR))
	$(call drop,libwdro.a libwdro.so $(SONAME) $(SHARED),$(LIBDIR))
	$(call drop,wdro.pc,$(LIBDIR)/pkgconfig)
	$(call drop,LICENSE,$(DATADIR)/doc/wdro)
	$(call drop,wdro.1,$(DATADIR)/man/man1)
	$(call drop,$(EXAMPLES),$(DATADIR)/wdro/examples)
	@rmdir "$(DESTDIR)$(DATADIR)/doc/wdro" "$(DESTDIR)$(DATADIR)/wdro/examples" "$(DESTDIR)$(DATADIR)/wdro" 2>/dev/null || true
	@$(refresh_loader)

DISTRIBUTED = $(wildcard Makefile CMakeLists.txt LICENSE *.md pyproject.toml .ci .clang-* .gitignore) bench data docs include src test

# The same sources give the same bytes.
SOURCE_DATE_EPOCH ?= $(or $(shell git log -1 --format=%ct 2>/dev/null),315532800)

dist: ## a source archive
	@mkdir -p $(BUILD)
	tar -cf $(BUILD)/wdro-$(VERSION).tar.gz -I 'gzip -n' --format=gnu --sort=name \
	    --owner=0 --group=0 --numeric-owner --mode=u=rwX,go=rX --mtime=@$(SOURCE_DATE_EPOCH) \
	    --exclude=__pycache__ --transform='s,^,wdro-$(VERSION)/,' $(DISTRIBUTED)

clean: ## remove everything that was built
	rm -rf $(BUILD)

include src/python/python.mk $(wildcard bench/*.mk bench/*/*.mk test/*/*.mk)
-include $(call files,$(wildcard $(BUILD)/obj $(BUILD)/obj/*/*),*.d)
