# Tests of the tests: single faults from tb/tools/mutate/faults.txt, planted in a copy of the tree.

.PHONY: mutate lint-faults
lint: lint-faults

mutate: | need-test ## Plant faults one at a time, and fail unless the tests catch each [FAULTS=regex]
	@MAKE='$(MAKE)' sh tb/tools/mutate/run.sh $(BUILD)/mutate $(call quote,$(FAULTS))

lint-faults:
	@awk -f tb/tools/mutate/faults.awk tb/tools/mutate/faults.txt >/dev/null
