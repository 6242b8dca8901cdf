# The fast engine: each family's top through Verilator, and Verilator's runtime.

FAMILIES    := $(shell sed -n 's/^CCDTG_FAMILY(\(.*\))/\1/p' csrc/part/families.def)
RTL_SOURCES := $(shell cat rtl/files.f)

ENGINE         := $(BUILD)/obj/tb/verilator
ENGINE_VERILOG := $(RTL_SOURCES) tb/verilator/ccdtg_phy.v tb/verilator/ccdtg_bench.v
# Asked inside recipes, because Verilator may not be installed when make starts.
ENGINE_INCLUDE  = $$(verilator --getenv VERILATOR_ROOT)/include
ENGINE_CXX      = $(CXX) $(CPPFLAGS) $(CXXFLAGS) -g0 -isystem $(ENGINE_INCLUDE) \
                  -isystem $(ENGINE_INCLUDE)/vltstd
VERILATOR_FLAGS ?=
BENCH_OPTIMISE  ?= -Os

# A bench is named after its family, unless BENCH_TOP and BENCH_FLAGS are set for its object.
# One long function spills less, and so runs fewer instructions, under -Os than under -O2.
$(ENGINE)/bench_%.o: $(ENGINE_VERILOG) tb/verilator/bench.cpp tb/verilator/bench.h | need-build
	@rm -rf $(ENGINE)/$* && mkdir -p $(ENGINE)/$*
	@echo "RTL  $*"
	@verilator --cc -O3 --x-assign fast --x-initial fast --inline-mult 0 --output-split 0 -fno-split \
	    --Mdir $(ENGINE)/$* --prefix Vccdtg_$* --top-module ccdtg_bench \
	    -DCCDTG_TOP=$(or $(BENCH_TOP),ccdtg_$*) $(BENCH_FLAGS) $(VERILATOR_FLAGS) $(ENGINE_VERILOG)
	@cd $(ENGINE)/$* && printf '#include "%s"\n' *.cpp >model.inc
	@$(ENGINE_CXX) $(BENCH_OPTIMISE) -Icsrc -I$(ENGINE)/$* -DCCDTG_MODEL=Vccdtg_$* \
	    -DCCDTG_OPEN=ccdtg_bench_open_$* -c tb/verilator/bench.cpp -o $@

$(addprefix $(ENGINE)/,verilated.o verilated_threads.o verilated_cov.o): $(ENGINE)/%.o: | need-build
	@mkdir -p $(@D)
	@echo "CXX  $*.cpp"
	@$(ENGINE_CXX) -O1 -c $(ENGINE_INCLUDE)/$*.cpp -o $@

$(ENGINE)/%.o: tb/verilator/%.c | need-build
	@mkdir -p $(@D)
	@echo "CC   $<"
	@$(CC) $(C_STANDARD) $(C_INCLUDES) $(C_WARNINGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c $< -o $@

$(ARCHIVE): $(FAMILIES:%=$(ENGINE)/bench_%.o) \
            $(addprefix $(ENGINE)/,verilator_engine.o verilated.o verilated_threads.o)

-include $(ENGINE)/verilator_engine.d
