# The fast engine: each family's top through Verilator, and Verilator's runtime.

FAMILIES    := $(shell sed -n 's/^CCDTG_FAMILY(\(.*\))/\1/p' csrc/part/families.def)
RTL_SOURCES := $(shell cat rtl/files.f)

ENGINE         := $(BUILD)/obj/tb/verilator
ENGINE_VERILOG := tb/verilator/bench.vlt $(RTL_SOURCES) tb/verilator/ccdtg_phy.v tb/verilator/ccdtg_bench.v
# Asked inside recipes, because Verilator may not be installed when make starts.
ENGINE_INCLUDE  = $$(verilator --getenv VERILATOR_ROOT)/include
ENGINE_CXX      = $(CXX) $(CPPFLAGS) $(CXXFLAGS) -g0 -isystem $(ENGINE_INCLUDE) \
                  -isystem $(ENGINE_INCLUDE)/vltstd
VERILATOR_FLAGS ?=

# A family's bench settles in one pass a clock. With that limit and leave to unroll, the compiler
# removes the loops of Verilator's scheduler. Later releases count passes differently, and keep
# their own limit. The benches that only tests use are built plainly.
ONE_PASS        = $$(verilator --version | grep -q ' 5\.006 ' && echo --converge-limit 0)
UNROLL         := -O2 -fno-tree-vectorize -fpeel-loops --param max-peel-branches=2000 \
                  --param max-completely-peeled-insns=20000 -DCCDTG_STREAMING
IS_FAMILY       = $(filter $*,$(FAMILIES))
BENCH_OPTIMISE ?= $(if $(IS_FAMILY),$(UNROLL),-Os)

# What one Verilator made does not link with another's runtime, so all of it depends on this file.
VERILATOR_USED := $(ENGINE)/verilator.txt
$(VERILATOR_USED): FORCE | need-build
	@mkdir -p $(@D)
	@used=$$(verilator --version); [ "$$used" = "$$(cat $@ 2>/dev/null)" ] || echo "$$used" >$@

# A bench is named after its family, unless BENCH_TOP and BENCH_FLAGS are set for its object.
$(ENGINE)/bench_%.o: $(ENGINE_VERILOG) tb/verilator/bench.cpp tb/verilator/bench.h $(VERILATOR_USED)
	@rm -rf $(ENGINE)/$* && mkdir -p $(ENGINE)/$*
	@echo "RTL  $*"
	@verilator --cc -O3 --x-assign fast --x-initial fast --inline-mult 0 --output-split 0 -fno-split \
	    --Mdir $(ENGINE)/$* --prefix Vccdtg_$* --top-module ccdtg_bench \
	    -DCCDTG_TOP=$(or $(BENCH_TOP),ccdtg_$*) $(if $(IS_FAMILY),$(ONE_PASS)) $(BENCH_FLAGS) \
	    $(VERILATOR_FLAGS) $(ENGINE_VERILOG) >/dev/null
	@cd $(ENGINE)/$* && printf '#include "%s"\n' *.cpp >model.inc
	@$(ENGINE_CXX) $(BENCH_OPTIMISE) -Icsrc -I$(ENGINE)/$* -DCCDTG_MODEL=Vccdtg_$* \
	    -DCCDTG_OPEN=ccdtg_bench_open_$* -c tb/verilator/bench.cpp -o $@

$(addprefix $(ENGINE)/,verilated.o verilated_threads.o verilated_cov.o): $(ENGINE)/%.o: $(VERILATOR_USED)
	@mkdir -p $(@D)
	@echo "CXX  $*.cpp"
	@$(ENGINE_CXX) -O1 -c $(ENGINE_INCLUDE)/$*.cpp -o $@

$(ENGINE)/%.o: tb/verilator/%.c | need-build
	@mkdir -p $(@D)
	@echo "CC   $<"
	@$(CC) $(C_STANDARD) $(C_INCLUDES) $(C_WARNINGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c $< -o $@

$(ARCHIVE): $(FAMILIES:%=$(ENGINE)/bench_%.o) \
            $(addprefix $(ENGINE)/,verilator_engine.o patterns.o blanking.o verilated.o verilated_threads.o)

-include $(ENGINE)/verilator_engine.d $(ENGINE)/patterns.d $(ENGINE)/blanking.d
