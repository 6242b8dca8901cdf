# Checks on the tests and the manual. The instrumented builds have folders of their own.

SANITIZE := -O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all

.PHONY: sanitize check-docs

sanitize: ## Run the tests under ASan and UBSan
	@$(MAKE) unit BUILD=$(BUILD)/sanitize CFLAGS='$(SANITIZE)' CXXFLAGS='$(SANITIZE)'

check-docs: $(CCDTG) ## Run the commands that the manual shows
	@BUILD=$(BUILD) sh .ci/docs.sh
