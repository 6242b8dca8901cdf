# The checks on what runs on a board: netlists, PHYs, the link, and the driver on a small processor.

BOARD_TESTS := $(BUILD)/boards
TINY        := $(basename $(notdir $(wildcard tb/checks/boards/tiny_*.ini)))
TINY_HX8K   := $(TINY:%=$(SYNTH)/hx8k/%)
MAX_CELLS   := 3500

.SECONDARY: $(foreach file,netlist.json summary.json,$(TINY_HX8K:%=%/$(file))) \
            $(foreach file,pads.o netlist,$(TINY:%=$(BOARD_TESTS)/%/$(file))) \
            $(patsubst tb/checks/boards/%.c,$(BOARD_TESTS)/%.o,$(wildcard tb/checks/boards/*.c))

.PHONY: check-boards check-routed netlist link-test icarus cortex-m0 lint-boards
check-boards: check-routed netlist link-test icarus cortex-m0 lint-boards ## Route each family on the hx8k, and run the five checks below
check-boards: $(SYNTH)/ulx3s/tiny_lm98503/netlist.json $(SYNTH)/arty/tiny_lm98503/summary.json

check-routed: $(TINY_HX8K:%=%/ccdtg.bin)
	@jq -r -f .make/synth/print.jq $(TINY_HX8K:%=%/summary.json)
	@jq -se 'all(.logic_cells <= $(MAX_CELLS))' $(TINY_HX8K:%=%/summary.json) >/dev/null || \
	    { echo "A family takes more than $(MAX_CELLS) logic cells." >&2; exit 1; }

# Yosys's own cell models, with two of them renamed so that tb/checks/boards/ice40_cells.v can stand in.
# Verilator cannot test for an open CLOCK_ENABLE, and none is open here.
$(BOARD_TESTS)/yosys_cells.v: | need-synth
	@mkdir -p $(@D)
	@sed -E 's/^module (SB_IO|SB_PLL40_CORE) /module yosys_\1 /; s/ \|\| CLOCK_ENABLE === 1.bz//' \
	    "$$(dirname "$$(command -v yosys)")/../share/yosys/ice40/cells_sim.v" >$@

ICE40_MODELS := $(BOARD_TESTS)/yosys_cells.v tb/checks/boards/ice40_cells.v
PADS_SOURCES := $(ICE40_MODELS) $(addprefix tb/checks/boards/,ccdtg_pads.v pads.cpp pads.h) \
                $(VERILATOR_USED)

# $1 is the design with its options, and $2 the C++ compiler's. Warnings are for lint-boards.
define verilate_pads
@rm -rf $(@D)/model && mkdir -p $(@D)/model
@echo "RTL  $@"
@verilator --cc --no-timing -Wno-fatal -Wno-lint -Wno-style -Wno-ASSIGNIN -Wno-COMBDLY \
    -Wno-UNOPTFLAT -Wno-TIMESCALEMOD -DNO_ICE40_DEFAULT_ASSIGNMENTS --output-split 0 \
    -DCCDTG_BENCH=ccdtg_pads $(VERILATOR_FLAGS) \
    --Mdir $(@D)/model --prefix Vpads --top-module ccdtg_pads $(filter %.v,$(PADS_SOURCES)) $1
@cd $(@D)/model && printf '#include "%s"\n' *.cpp >model.inc
@$(ENGINE_CXX) $2 -I$(@D)/model -c tb/checks/boards/pads.cpp -o $@
endef

$(BOARD_TESTS)/tiny_%/pads.o: $(SYNTH)/hx8k/tiny_%/netlist.json $(PADS_SOURCES) | need-build
	$(call verilate_pads,-DCCDTG_OVERRIDES= $(<D)/netlist.v,-O0)

LINK_BAUD := $(shell sed -n 's/^.define LINK_BAUD //p' tb/checks/boards/linked.h)
$(BOARD_TESTS)/link/pads.o: $(SYNTH)/hx8k/tiny_lm98503/parameters.vh $(call board_verilog,hx8k) \
                            $(PADS_SOURCES) tb/checks/boards/linked.h | need-build
	$(call verilate_pads,'-DCCDTG_OVERRIDES=$(LINK_PARAMETERS)' -I$(<D) $(call board_verilog,hx8k))
LINK_PARAMETERS = \#(.INIT_FILE("$(SYNTH)/hx8k/tiny_lm98503/image.hex"),.BAUD($(LINK_BAUD)))

$(BOARD_TESTS)/%.o: tb/checks/boards/%.c | need-test
	@mkdir -p $(@D)
	@echo "CC   $<"
	@$(CC) $(TEST_FLAGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c $< -o $@

$(BOARD_TESTS)/%/netlist: $(addprefix $(BOARD_TESTS)/,netlist.o recording.o rig.o %/pads.o) $(ARCHIVE)
	@$(CXX) $(CXXFLAGS) $(LDFLAGS) $^ $(LIBS) -o $@

netlist: $(TINY:%=netlist-%) ## Boot each family's iCE40 netlist against the models
netlist-%: $(BOARD_TESTS)/%/netlist FORCE
	@$< tb/checks/boards/$*.ini

$(BOARD_TESTS)/link/tests: $(addprefix $(BOARD_TESTS)/,test_requests.o test_command.o rig.o link/pads.o) \
                           $(ARCHIVE)
	@$(CXX) $(CXXFLAGS) $(LDFLAGS) $^ $(LIBS) -lcriterion -o $@

link-test: $(BOARD_TESTS)/link/tests $(CCDTG) ## Test `ccdtg board` against the simulated board
	@CCDTG=$(call quote,$(abspath $(CCDTG))) $< --jobs 1 $(if $(FILTER),--filter $(call quote,$(FILTER)))

icarus: $(TINY_HX8K:%=%/parameters.vh) $(ICE40_MODELS) | need-icarus ## Under Icarus: no X on an output, and each PHY keeps its contract
	@sh tb/checks/boards/icarus.sh $(BOARD_TESTS) $(TINY_HX8K)

cortex-m0: | need-arm ## Compile the driver for a Cortex-M0, with nothing to link against
	@sh tb/checks/boards/cortex-m0.sh $(BOARD_TESTS)/cortex-m0

lint-boards: $(foreach board,$(BOARDS),$(SYNTH)/$(board)/tiny_lm98503/parameters.vh) | need-build ## Lint each board's Verilog
	@$(foreach board,$(BOARDS),verilator --lint-only -Wall --top-module ccdtg_$(board) \
	    -I$(SYNTH)/$(board)/tiny_lm98503 tb/checks/boards/vendor_cells.vlt \
	    -v tb/checks/boards/vendor_cells.v -v tb/checks/boards/ecp5_cells.v \
	    $(call board_verilog,$(board)) &&) true

-include $(wildcard $(BOARD_TESTS)/*.d)
