# Simulating scenarios, and looking at the results. SCENARIO is a name in tb/scenarios/ or a path.

SIM        ?= verilator
# The scenarios that are named after their part.
SIM_PARTS  := $(shell grep -H '^part' tb/scenarios/*.ini | sed -n 's|.*/\(.*\)\.ini:part = \1\b.*|\1|p')
VIEW       ?= pixel
SIM_FLAGS  ?= --wave-violation --html
SIM_SCRIPT  = CCDTG='$(CCDTG)' OUT='$(BUILD)/sim' SIM=$(call quote,$(SIM)) VIEW=$(call quote,$(VIEW)) sh .make/sim.sh

.PHONY: sim waves views screenshots

sim: $(CCDTG) ## Simulate SCENARIO=name or path, or else one scenario for each part
	@$(SIM_SCRIPT) run $(call quote,$(or $(SCENARIO),$(SIM_PARTS))) $(SIM_FLAGS)

waves: $(CCDTG) | need-waves ## Open a scenario's waveform in GTKWave [VIEW=pixel|line]
	@$(SIM_SCRIPT) open $(call quote,$(or $(SCENARIO),lm98503)) $(SIM_FLAGS)

views: $(CCDTG) ## Write the GTKWave views in waves/ afresh
	@$(SIM_SCRIPT) views '$(SIM_PARTS)' --wave-lines 1

screenshots: $(CCDTG) | need-screenshot ## Make the pictures in docs/img/ afresh
	@$(SIM_SCRIPT) screenshots lm98503 --wave-lines 2
