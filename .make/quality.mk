# Checks on the tests. The instrumented builds have folders of their own.

SANITIZE := -O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all

.PHONY: sanitize coverage

sanitize: ## Run the tests under ASan and UBSan
	@$(MAKE) unit BUILD=$(BUILD)/sanitize CFLAGS='$(SANITIZE)' CXXFLAGS='$(SANITIZE)' \
	    UNROLL=-DCCDTG_STREAMING

coverage: ## Line coverage of csrc/ and rtl/; fails under 90 %
	@$(MAKE) count-lines BUILD=$(BUILD)/coverage COVERAGE=1

ifdef COVERAGE
GCOV   ?= gcov
COUNTS := $(BUILD)/counts
# Every board is Verilated for its lines alone, so that those which no test runs count as missed.
COUNTED_BOARDS := hx8k ulx3s arty tangnano9k

VERILATOR_FLAGS += --coverage-line
LIBS            += -Wl,--wrap=_exit,--undefined=__wrap__exit,--undefined=__gcov_dump --coverage
$(BUILD)/obj/csrc/%.o: override CFLAGS := -O0 --coverage
$(BUILD)/obj/tb/verilator/bench_%.o $(BUILD)/boards/link/pads.o: \
    private CPPFLAGS += -DCCDTG_COUNTS=$(call quote,"$(abspath $(COUNTS))")
$(ARCHIVE): $(BUILD)/obj/exit.o $(ENGINE)/verilated_cov.o

$(BUILD)/obj/exit.o: tb/tools/coverage/exit.c | need-build
	@mkdir -p $(@D)
	@$(CC) $(C_STANDARD) $(C_WARNINGS) -c $< -o $@

$(BUILD)/boards/%.points: $(BUILD)/synth/%/tiny_lm98503/parameters.vh FORCE
	@rm -rf $@.model && mkdir -p $@.model
	@verilator --cc --coverage-line --Mdir $@.model --top-module ccdtg_board $(call board_with_cells,$(<D))
	@cat $@.model/*.cpp >$@

COUNTED_PHYS := count-ecp5 count-gowin
$(COUNTED_PHYS): count-%: | forget-counts
	@mkdir -p $(BUILD)/phy/$*
	@verilator --cc --exe --build --timing --coverage-line -Wno-fatal -Wno-lint -Wno-style --Mdir $(BUILD)/phy/$* \
	    --top-module ccdtg_phy_test -DCCDTG_$$(echo $* | tr a-z A-Z) -CFLAGS '-DCCDTG_COUNTS=\"$(abspath $(COUNTS))\"' \
	    tb/checks/boards/ccdtg_phy_test.v tb/checks/boards/$*_cells.v rtl/phy/$*/*.v \
	    $(abspath tb/tools/coverage/phy.cpp) >$(BUILD)/phy/$*.log 2>&1 || { cat $(BUILD)/phy/$*.log; exit 1; }
	@$(BUILD)/phy/$*/Vccdtg_phy_test

.PHONY: forget-counts count-lines $(COUNTED_PHYS)
$(CCDTG) $(BUILD)/tests $(BUILD)/boards/link/tests: | forget-counts
forget-counts:
	@rm -rf $(COUNTS) && mkdir -p $(COUNTS) && find $(BUILD) -name '*.gcda' -exec rm {} +

count-lines: unit regress link-test $(COUNTED_PHYS) $(COUNTED_BOARDS:%=$(BUILD)/boards/%.points)
	@$(GCOV) --stdout $(filter $(BUILD)/obj/csrc/%,$(LIB_OBJECTS) $(CLI_OBJECTS)) >$(COUNTS)/gcov
	@awk -f tb/tools/coverage/lines.awk $(COUNTS)/* $(filter %.points,$^) >$(BUILD)/lines.txt
	@awk -f tb/tools/coverage/summary.awk -v least=90 -v missed=$(BUILD)/missed.txt $(BUILD)/lines.txt
endif
