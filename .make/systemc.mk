# The SystemC engine. SIM=systemc links it into the program, where it stays until `make clean`.

SYSTEMC_DIR     := $(BUILD)/obj/tb/systemc
SYSTEMC_OBJECTS := $(addprefix $(SYSTEMC_DIR)/,systemc_engine.o circuit_models.o tops.o)
SYSTEMC_VERILOG := tb/systemc/probe.vlt $(RTL_SOURCES) rtl/phy/generic/ccdtg_phy.v
# For a SystemC of your own: its -I and the -std that it was built with, and its -L.
SYSTEMC_CXXFLAGS ?=
SYSTEMC_LIBS     ?= -lsystemc
SYSTEMC_CXX       = $(ENGINE_CXX) -O1 -DVM_SC=1 $(SYSTEMC_CXXFLAGS) -isystem $(SYSTEMC_DIR)/tops

$(SYSTEMC_DIR)/tops/tops.inc: $(SYSTEMC_VERILOG) $(VERILATOR_USED) | need-systemc
	@rm -rf $(@D) && mkdir -p $(@D)
	@echo "RTL  $(FAMILIES) (SystemC)"
	@for family in $(FAMILIES); do \
	    verilator --sc -O3 --x-assign fast --x-initial fast --inline-mult 0 --output-split 0 \
	        --Mdir $(@D) --prefix Vsc_$$family --top-module ccdtg_$$family $(SYSTEMC_VERILOG) || exit 1; \
	done
	@cd $(@D) && printf '#include "%s"\n' *.cpp >all.inc
	@cd $(@D) && printf '#include "%s"\n' Vsc_*.h >$(@F)

$(SYSTEMC_DIR)/tops.o: $(SYSTEMC_DIR)/tops/tops.inc
	@echo "CXX  the Verilated tops (SystemC)"
	@$(SYSTEMC_CXX) -x c++ -c $(<D)/all.inc -o $@

$(SYSTEMC_DIR)/systemc_engine.o: tb/systemc/systemc_engine.cpp $(SYSTEMC_DIR)/tops/tops.inc
	@echo "CXX  $<"
	@$(SYSTEMC_CXX) -Wall -Wextra -Icsrc -Icsrc/api -Icsrc/driver -MMD -MP -c $< -o $@

$(SYSTEMC_DIR)/%.o: tb/systemc/%.c | need-build
	@mkdir -p $(@D)
	@echo "CC   $<"
	@$(CC) $(C_STANDARD) $(C_INCLUDES) $(C_WARNINGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c $< -o $@

$(SYSTEMC_DIR)/wanted:
	@mkdir -p $(@D) && touch $@

ifneq ($(filter systemc,$(SIM))$(wildcard $(SYSTEMC_DIR)/wanted),)
$(CCDTG): $(SYSTEMC_OBJECTS) $(SYSTEMC_DIR)/wanted $(if $(wildcard $(SYSTEMC_DIR)/wanted),,FORCE)
$(CCDTG): LIBS += $(SYSTEMC_LIBS)
$(SYSTEMC_DIR)/wanted: $(SYSTEMC_OBJECTS)
endif

# A program of its own, so that the check leaves the usual one free of SystemC.
$(SYSTEMC_DIR)/ccdtg: $(CLI_OBJECTS) $(SYSTEMC_OBJECTS) $(ARCHIVE)
	@echo "LINK $@"
	@$(CXX) $(CXXFLAGS) $(LDFLAGS) $^ $(LIBS) $(SYSTEMC_LIBS) -o $@

.PHONY: check-systemc
check-systemc: $(addprefix check-systemc-,$(SIM_PARTS)) ## Show that both engines give the same frames, reports and edges

check-systemc-%: $(SYSTEMC_DIR)/ccdtg FORCE
	@CCDTG=$< sh tb/systemc/compare.sh $* $(BUILD)/check-systemc/$*

-include $(SYSTEMC_DIR)/systemc_engine.d $(SYSTEMC_DIR)/circuit_models.d
