# libFuzzer under ASan and UBSan. A target is tb/tools/fuzz/NAME.c, with its first inputs in
# tb/tools/fuzz/seeds/NAME/ and, if it has one, a dictionary in tb/tools/fuzz/NAME.dict.

FUZZ    ?= $(basename $(notdir $(wildcard tb/tools/fuzz/*.c)))
SECONDS ?= 600

FUZZ_DIR     := $(BUILD)/fuzz
FUZZ_FLAGS   := -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all
FUZZ_SOURCES := $(filter-out csrc/cli/%,$(C_SOURCES))
FUZZ_OBJECTS := $(patsubst %.c,$(FUZZ_DIR)/obj/%.o,$(FUZZ_SOURCES))

$(FUZZ_DIR)/obj/%.o: %.c | need-fuzz
	@mkdir -p $(@D)
	@echo "CC   $< (fuzz)"
	@clang $(C_STANDARD) $(C_INCLUDES) $(CPPFLAGS) $(FUZZ_FLAGS) -fsanitize=fuzzer-no-link -MMD -MP -c $< -o $@

$(FUZZ_DIR)/obj/csrc/scenario/sensor_file.o: $(PRESETS)

$(FUZZ_DIR)/instrumented.a: $(FUZZ_OBJECTS)
	@rm -f $@
	@$(AR) rcs $@ $^

# What is not instrumented, such as the engine, comes from the ordinary archive.
.PRECIOUS: $(FUZZ_DIR)/obj/%.o $(FUZZ_DIR)/%/fuzzer
$(FUZZ_DIR)/%/fuzzer: $(FUZZ_DIR)/obj/tb/tools/fuzz/%.o $(FUZZ_DIR)/instrumented.a $(ARCHIVE)
	@mkdir -p $(@D)/corpus
	@echo "LINK $@"
	@clang++ $(FUZZ_FLAGS) -fsanitize=fuzzer $^ $(LIBS) -o $@

.PHONY: fuzz
fuzz: $(addprefix fuzz-,$(FUZZ)) ## Fuzz the readers [FUZZ=name] [SECONDS=600]; findings go to build/fuzz/NAME/

fuzz-%: $(FUZZ_DIR)/%/fuzzer FORCE
	$< -max_total_time=$(SECONDS) -timeout=10 -verbosity=0 -print_final_stats=1 -artifact_prefix=$(<D)/ \
	    $(addprefix -dict=,$(wildcard tb/tools/fuzz/$*.dict)) $(<D)/corpus $(wildcard tb/tools/fuzz/seeds/$*)

-include $(wildcard $(FUZZ_OBJECTS:.o=.d) $(FUZZ_DIR)/obj/tb/tools/fuzz/*.d)
