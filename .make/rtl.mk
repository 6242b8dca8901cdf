# Checks on the Verilog itself.

.PHONY: lint-rtl
lint-rtl: | need-build ## Lint each top with the generic PHY, with and without a boot image
	@for family in $(FAMILIES); do \
	    for image in '""' '"image.hex"'; do \
	        verilator --lint-only -Wall --top-module ccdtg_$$family -GINIT_FILE=$$image \
	            -f rtl/files.f rtl/phy/generic/ccdtg_phy.v || exit 1; \
	    done; \
	    verilator --lint-only -Wall --top-module ccdtg_bench -DCCDTG_TOP=ccdtg_$$family \
	        $(ENGINE_VERILOG) || exit 1; \
	done
	@for id in $$(seq $(words $(FAMILIES))); do \
	    verilator --lint-only -Wall --top-module ccdtg_axi -GFAMILY=$$id \
	        -f rtl/files.f rtl/phy/generic/ccdtg_phy.v || exit 1; \
	done
	@sh tb/checks/older_designs.sh $(BUILD)/older

# The boot loader's tests need a top that has an INIT_FILE.
$(ENGINE)/bench_boot.o: BENCH_TOP := ccdtg_lm98503
$(ENGINE)/bench_boot.o: BENCH_FLAGS := -GINIT_FILE='"boot.hex"'
$(BUILD)/fixtures.a: $(ENGINE)/bench_boot.o

# The tests of the tops' named pins need the generic PHY.
PINS_VERILOG := $(RTL_SOURCES) rtl/phy/generic/ccdtg_phy.v rtl/boards/shared/ccdtg_family.v \
                tb/tests/rtl/pins_bench.v
$(ENGINE)/bench_pins.o: ENGINE_VERILOG := $(PINS_VERILOG)
$(ENGINE)/bench_pins.o: $(PINS_VERILOG)
$(BUILD)/fixtures.a: $(ENGINE)/bench_pins.o
