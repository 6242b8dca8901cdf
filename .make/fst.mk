# GTKWave's FST library, which Verilator ships as source. Use it as <gtkwave/fstapi.h>.

FST_INCLUDE  = $(shell verilator --getenv VERILATOR_ROOT 2>/dev/null)/include
FST_OBJECTS := $(patsubst %,$(BUILD)/obj/fst/%.o,fstapi fastlz lz4)
C_INCLUDES  += -isystem $(BUILD)/include

# A link, because Verilator may not be installed yet when this file is read.
$(BUILD)/include/gtkwave: | need-build
	@mkdir -p $(@D)
	@ln -sfn $(FST_INCLUDE)/gtkwave $@

$(LIB_OBJECTS) $(CLI_OBJECTS): | $(BUILD)/include/gtkwave

# Not our code, so it is built without warnings. It reads unaligned words on purpose.
$(BUILD)/obj/fst/%.o: | $(BUILD)/include/gtkwave
	@mkdir -p $(@D)
	@echo "CC   gtkwave/$*.c"
	@$(CC) -w -DFST_CONFIG_INCLUDE='"fst_config.h"' $(CPPFLAGS) $(CFLAGS) -fno-sanitize=undefined \
	    -c $(BUILD)/include/gtkwave/$*.c -o $@

$(ARCHIVE): $(FST_OBJECTS)
