# What was written for version 1.0.0 still works. That version wrote the files in 1.0.0/.

.PHONY: test-compatibility
COMPATIBILITY = $(BUILD)/test/compatibility
RELEASED = test/compatibility/1.0.0
USER_FLAGS = -Wall -Wextra -Wpedantic -Werror -Iinclude -I$(RELEASED) $(RUNTIME) $(CPPFLAGS)

$(COMPATIBILITY)/%: test/compatibility/%.c $(BUILD)/libwdro.a
	$(call say,LD) $(CC) -std=c99 $(USER_FLAGS) $^ $(LIBS) -o $@

$(COMPATIBILITY)/program++: test/compatibility/program.c $(BUILD)/libwdro.a
	$(call say,LD) $(CXX) -std=c++11 $(USER_FLAGS) -x c++ $< -x none $(BUILD)/libwdro.a $(LIBS) -o $@

test-compatibility: $(addprefix $(COMPATIBILITY)/,program program++ workspace) ## programs, exported headers and workspace sizes of version 1.0.0
	$(COMPATIBILITY)/program
	$(COMPATIBILITY)/program++
	$(COMPATIBILITY)/workspace $(RELEASED)/workspace.txt
