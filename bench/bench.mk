# The benchmarks. Their programs go to $(BENCH)/bin, and their results to $(BENCH).
# ONLY="A B" runs some sections of one.

BENCH = $(BUILD)/bench
PRICES ?= data/eu_stock_closes.csv
VENV = $(BUILD)/venv
ONE_THREAD = OPENBLAS_NUM_THREADS=1
# bench-scale runs it too, once bench-peers has installed it.
RSOME = $(VENV)/bin/python -B bench/peers/affine_rule.py

.PHONY: bench bench-scale bench-peers

$(BENCH)/common.a: $(call objects,$(call sources,bench/common))
$(BENCH)/bin/generate: $(call objects,bench/generate.c) $(BENCH)/common.a
$(BENCH)/bin/scale: $(call objects,bench/scale.c bench/gaps.c) $(BENCH)/common.a $(BUILD)/libwdro.a
$(BENCH)/bin/paper: $(call objects,$(call sources,bench/paper)) $(BENCH)/common.a $(BUILD)/libwdro.a
$(BENCH)/bin/%:
	$(call say,LD) $(LINK) $^ $(LIBS) -o $@

bench: $(BENCH)/bin/paper ## the paper's experiments; PRICES=FILE, QUICK=1
	$(ONE_THREAD) $< $(if $(QUICK),--quick) $(BENCH) "$(PRICES)" $(ONLY)

bench-scale: $(BENCH)/bin/scale $(BUILD)/wdro ## growth with samples, threads, radii and dimension
	$(ONE_THREAD) RSOME='$(if $(wildcard $(VENV)/installed),$(RSOME))' $< $(BUILD)/wdro $(BENCH) $(ONLY)

$(VENV)/installed: bench/peers/requirements.txt
	@python3 -c 'import ensurepip' 2>/dev/null || { $(call install_missing,python3-venv); }
	python3 -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --disable-pip-version-check -r $<
	@touch $@

bench-peers: $(VENV)/installed $(BENCH)/bin/generate $(BENCH)/bin/scale $(BUILD)/wdro ## beside ECOS, Clarabel, QOCO, HiGHS, RSOME and skfolio
	WDRO_BUILD=$(BUILD)/wheel $(VENV)/bin/pip install --quiet --disable-pip-version-check \
	    --no-deps --force-reinstall .
	$(ONE_THREAD) $(VENV)/bin/python -B bench/peers/compare.py $(BUILD)/wdro $(BENCH) $(ONLY) \
	    $(if $(REPEATS),--repeats $(REPEATS))
