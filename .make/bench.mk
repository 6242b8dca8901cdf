# The benchmark. docs/performance.md explains its figures.

BENCH_DIR := $(BUILD)/bench

$(BUILD)/obj/tb/tools/bench/%.o: tb/tools/bench/%.c | need-build
	@mkdir -p $(@D)
	@echo "CC   $<"
	@$(CC) $(C_STANDARD) $(C_INCLUDES) $(C_WARNINGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c $< -o $@

$(BENCH_DIR)/bare $(BENCH_DIR)/measure: $(BENCH_DIR)/%: $(BUILD)/obj/tb/tools/bench/%.o $(ARCHIVE)
	@mkdir -p $(@D)
	@echo "LINK $@"
	@$(CXX) $(CXXFLAGS) $(LDFLAGS) $^ $(LIBS) -o $@

.PHONY: bench bench-jobs bench-link bench-dpi
bench: $(CCDTG) $(BUILD)/obj/tb/systemc/ccdtg $(BENCH_DIR)/bare $(BENCH_DIR)/measure | need-bench ## Measure speed and memory, beside the bare core, SystemC and Icarus
	@CCDTG=$(CCDTG) CCDTG_SYSTEMC=$(SYSTEMC_DIR)/ccdtg CC='$(CC)' sh tb/tools/bench/run.sh $(BENCH_DIR)
	@CCDTG=$(CCDTG) sh tb/tools/bench/waves.sh $(BENCH_DIR)
	@$(MAKE) bench-jobs
	@$(MAKE) bench-link
	@$(MAKE) bench-dpi

bench-jobs: $(CCDTG) $(BENCH_DIR)/measure ## Measure the time and memory of jobs of real size
	@sh tb/tools/bench/jobs.sh $^ $(BENCH_DIR)/jobs

bench-link: $(CCDTG) ## Time frames over each link, on the emulator's clock
	@sh tb/tools/bench/link.sh $(CCDTG) $(BENCH_DIR)/link

bench-dpi: library $(BENCH_DIR)/measure | need-bench ## Measure what a DPI model costs under Verilator
	@sh tb/tools/bench/dpi.sh $(BENCH_DIR)/dpi $(BENCH_DIR)/measure tb/dpi $(BUILD)/lib/libccdtg.a

-include $(BUILD)/obj/tb/tools/bench/bare.d
