# The manual: its commands and links, and the timing diagrams of the RTL.

FIGURES_DIR := $(BUILD)/figures

.PHONY: check-docs figures draw-figures

check-docs: $(CCDTG) draw-figures ## Run the commands that the manual shows, and check its links and RTL diagrams
	@for figure in $(FIGURES_DIR)/*.svg; do cmp -s $$figure docs/img/$${figure##*/} || \
	    { echo "docs/img/$${figure##*/} is not what the RTL does now; run make figures" >&2; exit 1; }; done
	@BUILD=$(BUILD) sh .ci/docs.sh

figures: draw-figures ## Draw the timing diagrams of docs/rtl.md from a simulation
	@cp $(FIGURES_DIR)/*.svg docs/img/

draw-figures: $(CCDTG) $(FIGURES_DIR)/draw | need-icarus
	@sh tb/tools/figures/run.sh $(CCDTG) $(FIGURES_DIR)/draw $(FIGURES_DIR)

$(BUILD)/obj/tb/tools/figures/draw.o: tb/tools/figures/draw.c | need-build
	@mkdir -p $(@D)
	@echo "CC   $<"
	@$(CC) $(C_STANDARD) $(C_INCLUDES) $(C_WARNINGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c $< -o $@

$(FIGURES_DIR)/draw: $(BUILD)/obj/tb/tools/figures/draw.o $(ARCHIVE)
	@mkdir -p $(@D)
	@echo "LINK $@"
	@$(CXX) $(CXXFLAGS) $(LDFLAGS) $^ $(LIBS) -o $@

-include $(BUILD)/obj/tb/tools/figures/draw.d
