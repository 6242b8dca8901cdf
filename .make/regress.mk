# The timing regression: every shipped scenario against its baseline in waves/.

.PHONY: regress baselines regress-pins
test: regress

regress: $(CCDTG) ## Hold each scenario's timing against waves/NAME.timing
	@$(CCDTG) regress tb/scenarios --baselines waves --strict --junit $(BUILD)/regress.xml

baselines: $(CCDTG) ## Rewrite the baselines, after a change of timing that is meant
	@$(CCDTG) regress tb/scenarios --baselines waves --update

regress-pins: $(patsubst tb/scenarios/%.ini,regress-pins-%,$(wildcard tb/scenarios/*.ini)) ## Show that one slot on any pin fails the regression

regress-pins-%: $(CCDTG) FORCE
	@CCDTG=$(CCDTG) sh tb/checks/regress/every_pin.sh tb/scenarios/$*.ini $(BUILD)/regress-pins
