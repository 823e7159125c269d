# libFuzzer with sanitizers on each parser, starting from the files in data/. What it learns stays
# in $(FUZZ)/corpus for the next run, and an input that fails is saved as $(FUZZ)/NAME-crash-*.

FUZZ = $(BUILD)/fuzz
FUZZERS ?= model csv mps smps cbf
FUZZ_SECONDS ?= 180
FUZZ_CC ?= clang
FUZZ_FLAGS = -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all

.PHONY: fuzz fuzz-deps

fuzz-deps:
	@$(call install_missing,clang libclang-rt-dev)

$(FUZZ)/obj/%.o: %.c $(HEADERS) $(call files,src/base src/io test/fuzz,*.h) | fuzz-deps
	$(call say,CC) $(FUZZ_CC) $(WARNINGS) $(FUZZ_FLAGS) -fsanitize=fuzzer-no-link \
	    -Iinclude -Isrc -Itest -c $< -o $@

$(FUZZ)/readers.a: $(patsubst %.c,$(FUZZ)/obj/%.o,$(call sources,src/base src/io) test/fuzz/checks.c)

$(FUZZ)/fuzz_%: $(FUZZ)/obj/test/fuzz/fuzz_%.o $(FUZZ)/readers.a
	$(call say,LD) $(FUZZ_CC) $(FUZZ_FLAGS) -fsanitize=fuzzer $^ -lm -o $@

# The inputs are a few kilobytes, so a gigabyte of memory or ten seconds is a finding too.
fuzz: $(FUZZERS:%=$(FUZZ)/fuzz_%) ## fuzz each of FUZZERS for FUZZ_SECONDS
	@mkdir -p $(addprefix $(FUZZ)/corpus/,model csv mps smps cbf)
	@cp data/*.wdro $(FUZZ)/corpus/model
	@for file in data/*.csv; do head -n 8 $$file > $(FUZZ)/corpus/csv/$${file#data/}; done
	@cp data/*.mps data/*.cor $(FUZZ)/corpus/mps
	@cp data/*.cbf $(FUZZ)/corpus/cbf
	@cat data/bakery.cor data/bakery.tim data/bakery.sto > $(FUZZ)/corpus/smps/bakery
	@for name in $(FUZZERS); do \
	    echo "Fuzzing the $$name reader for $(FUZZ_SECONDS) s"; \
	    for seed in test/fuzz/seeds/$$name*; do cp $$seed $(FUZZ)/corpus/$$name; done; \
	    $(FUZZ)/fuzz_$$name $(FUZZ)/corpus/$$name -dict=test/fuzz/words.dict -max_len=4096 \
	        -max_total_time=$(FUZZ_SECONDS) -timeout=10 -rss_limit_mb=1024 \
	        -artifact_prefix=$(FUZZ)/$$name- > $(FUZZ)/$$name.log 2>&1 || \
	        { tail -n 60 $(FUZZ)/$$name.log; exit 1; }; \
	    tail -n 1 $(FUZZ)/$$name.log; \
	done
