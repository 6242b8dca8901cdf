# Our waveforms against other people's tools, and theirs against `ccdtg check`.

.PHONY: interop
interop: $(CCDTG) | need-interop ## Cross-check traces with sigrok-cli, Icarus and GTKWave
	@CCDTG=$(CCDTG) sh tb/interop/run.sh $(BUILD)/interop
