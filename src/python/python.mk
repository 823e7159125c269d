# The library inside the Python package: the solver, the program without its main, and the binding.

PYTHON ?= python3
PYTHON_LIBRARY = $(BUILD)/python/libwdro_python.so
PYTHON_SOURCES = $(filter-out src/cli/main.c,$(call sources,src/cli)) $(wildcard src/python/*.c)

.PHONY: python-library

python-library: $(PYTHON_LIBRARY)

$(PYTHON_LIBRARY): $(call objects,$(PYTHON_SOURCES)) $(LIBRARY)
	$(call say,LD) $(LINK) -shared $^ $(LIBS) -pthread -o $@
