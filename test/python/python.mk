# The Python package, as a user gets it. These need Python 3.10 or later, git and a package index.

.PHONY: test-python

test-python: $(BUILD)/wdro ## install the Python package into fresh environments, and test it
	@PYTHON='$(PYTHON)' WDRO=$(BUILD)/wdro test/python/install.sh
