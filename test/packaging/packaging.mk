.PHONY: test-amalgamation test-install test-cmake

test-amalgamation: $(AMALGAMATION) ## check the two files with gcc, clang and g++
	@test/packaging/amalgamation.sh $(<D)

test-install: ## install from the archive and from a clone, in a temporary folder
	@test/packaging/install.sh

CONSUMER = $(abspath $(BUILD))/cmake
test-cmake: ## build a CMake project on the installed package, and one on the sources for firmware
	@command -v cmake >/dev/null || { $(call install_missing,cmake); }
	cmake -S . -B $(CONSUMER)/wdro -DCMAKE_INSTALL_PREFIX=$(CONSUMER)/prefix >/dev/null
	cmake --build $(CONSUMER)/wdro --target install >/dev/null
	cmake -S test/packaging/consumer -B $(CONSUMER)/found -DCMAKE_PREFIX_PATH=$(CONSUMER)/prefix >/dev/null
	cmake --build $(CONSUMER)/found >/dev/null && $(CONSUMER)/found/example
	cmake -S test/packaging/consumer -B $(CONSUMER)/fetched -DWDRO_SOURCE=$(CURDIR) \
	    -DWDRO_IO=OFF '-DWDRO_FLAGS=-DWDRO_SMALL -DWDRO_NO_MALLOC' >/dev/null
	cmake --build $(CONSUMER)/fetched >/dev/null && $(CONSUMER)/fetched/example
