# The boards' bridge through Verilator, for `ccdtg emulate`.

LINK_BENCH         := $(ENGINE)/link
LINK_BENCH_VERILOG := tb/verilator/link_bench.vlt \
                      $(filter-out %/ccdtg_family.v %/ccdtg_system.v,$(wildcard rtl/boards/shared/*.v)) \
                      tb/verilator/ccdtg_link_bench.v

$(ENGINE)/link_bench.o: $(LINK_BENCH_VERILOG) tb/verilator/link_bench.cpp \
                        csrc/emulate/link_bench.h $(VERILATOR_USED)
	@rm -rf $(LINK_BENCH) && mkdir -p $(LINK_BENCH)
	@echo "RTL  link"
	@verilator --cc -O3 --x-assign fast --x-initial fast --inline-mult 0 --output-split 0 \
	    --Mdir $(LINK_BENCH) --prefix Vccdtg_link --top-module ccdtg_link_bench $(VERILATOR_FLAGS) \
	    $(LINK_BENCH_VERILOG) >/dev/null
	@cd $(LINK_BENCH) && printf '#include "%s"\n' *.cpp >model.inc
	@$(ENGINE_CXX) -O2 -Icsrc -I$(LINK_BENCH) -c tb/verilator/link_bench.cpp -o $@

$(ARCHIVE): $(ENGINE)/link_bench.o

# Release 0.2.0, from the repository's history. Its emulator runs that release's link RTL.
RELEASED := $(BUILD)/released
$(RELEASED)/build/ccdtg: | need-consumer
	@rm -rf $(RELEASED) && mkdir -p $(RELEASED)
	@git archive b2250eb | tar -x -C $(RELEASED)
	@echo "MAKE release 0.2.0"
	@$(MAKE) -C $(RELEASED) BUILD=build CFLAGS=-O1 CXXFLAGS=-O1 BENCH_OPTIMISE=-O1 all >$(RELEASED)/make.log

.PHONY: check-released
ifneq ($(shell git cat-file -t b2250eb 2>/dev/null),)
check-released: $(CCDTG) $(RELEASED)/build/ccdtg ## Let this host and board meet those of release 0.2.0
	@sh tb/checks/released_link.sh $^ $(RELEASED)/runs
else
check-released:
	@echo "NOT CHECKED: release 0.2.0 is not in this copy's git history." >&2
endif
