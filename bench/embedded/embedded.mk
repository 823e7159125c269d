# The solver on emulated microcontrollers, held to the host's answers and to its budgets.

EMBEDDED = $(BUILD)/embedded
ARM_PACKAGES = gcc-arm-none-eabi libnewlib-arm-none-eabi qemu-system-arm
CPU = -mcpu=cortex-m3
ARM_CC = arm-none-eabi-gcc $(CPU) -mthumb -Os -ffunction-sections -fdata-sections -DWDRO_SMALL
FIRMWARE_FLAGS = -std=c99 -Wall -Wextra -Werror -DWDRO_NO_MALLOC -I$(BUILD)/amalgamation -I$(EMBEDDED)
FIRMWARE = $(addprefix bench/embedded/,firmware.c print.c)
FIRMWARE_HEADERS = $(wildcard bench/embedded/*.h) $(BUILD)/amalgamation/wdro.h \
    $(EMBEDDED)/material.h $(EMBEDDED)/portfolio.h

.PHONY: embedded embedded-examples embedded-controller arm-tools

arm-tools: $(filter deps,$(MAKECMDGOALS))
	@command -v qemu-system-arm >/dev/null && \
	    $(ARM_CC) -print-file-name=libm.a 2>/dev/null | grep -q / || \
	    { $(call install_missing,$(ARM_PACKAGES)); }

$(EMBEDDED)/material.h: LINES = 101
$(EMBEDDED)/material.h: OPTIONS = --radius 0.21
$(EMBEDDED)/portfolio.h: LINES = 21
$(EMBEDDED)/portfolio.h: OPTIONS = --radius 0.001
$(EMBEDDED)/battery.h: LINES = 51
$(EMBEDDED)/battery.h: OPTIONS = --radius 0.2 --norm 1
$(EMBEDDED)/%.h: data/%.wdro data/%.csv $(BUILD)/wdro
	$(call say,EXPORT) head -n $(LINES) data/$*.csv | \
	    $(BUILD)/wdro export $< - $(OPTIONS) --output $@ >/dev/null

# The call graph with each function's frame, for a bound on the stack.
$(EMBEDDED)/wdro.ci: $(AMALGAMATION) | arm-tools
	$(call say,CC) $(ARM_CC) $(FIRMWARE_FLAGS) -fcallgraph-info=su -c $< -o $(@:.ci=.o)

link_firmware = $(call say,LD) $(ARM_CC) $(FIRMWARE_FLAGS) $(1) -flto -flto-partition=one \
    -Wl,--gc-sections -nostartfiles --specs=nano.specs -T $< $(filter %.c,$^) -lm -o $@
BOARD = bench/embedded/mps2.ld bench/embedded/mps2.c $(AMALGAMATION)

# Neither example moves its samples.
$(EMBEDDED)/firmware.elf: $(BOARD) $(FIRMWARE) $(FIRMWARE_HEADERS) | arm-tools
	$(call link_firmware,-DWDRO_WITH_MOVED_SAMPLES=0)

# With the flags that the header names.
CONTROLLER = $(addprefix bench/embedded/,controller.c print.c print.h board.h) $(EMBEDDED)/battery.h
$(EMBEDDED)/controller-m7.elf: CPU = -mcpu=cortex-m7 -mfpu=fpv5-d16 -mfloat-abi=hard
$(EMBEDDED)/controller-m%.elf: $(BOARD) $(CONTROLLER) | arm-tools
	$(call link_firmware,$$(grep -o -- '-DWDRO_[A-Z_=01]*' $(EMBEDDED)/battery.h))

$(EMBEDDED)/firmware-host: $(FIRMWARE) $(FIRMWARE_HEADERS)
$(EMBEDDED)/controller-host: $(CONTROLLER) $(BUILD)/amalgamation/wdro.h
$(EMBEDDED)/%-host: bench/embedded/host.c $(BUILD)/libwdro.a
	$(call say,LD) $(LINK) $(FIRMWARE_FLAGS) $(filter %.c,$^) $(filter %.a,$^) $(LIBS) -o $@

# Bytes, and instructions.
EXAMPLE_BUDGETS = flash=131072 stack=8192 material=32768 portfolio=131072
CONTROLLER_BUDGETS = flash=98304 stack=8192 battery=65536 first=100000000 warm=50000000 deadline=1000000

embedded: embedded-examples embedded-controller ## the examples and a controller, on emulated Cortex-M3 and M7

embedded-examples: $(addprefix $(EMBEDDED)/,firmware-host firmware.elf wdro.ci)
	@bench/embedded/run.sh $< $(EMBEDDED)/firmware.elf mps2-an385 '$(EXAMPLE_BUDGETS)' $(EMBEDDED)/wdro.ci

embedded-controller: $(addprefix $(EMBEDDED)/,controller-host controller-m3.elf controller-m7.elf)
	@bench/embedded/run.sh $< $(EMBEDDED)/controller-m3.elf mps2-an385 '$(CONTROLLER_BUDGETS)'
	@bench/embedded/run.sh $< $(EMBEDDED)/controller-m7.elf mps2-an500 '$(CONTROLLER_BUDGETS)'
