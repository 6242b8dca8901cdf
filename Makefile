# The targets users call. Each job lives in one file under .make/; `make help` lists them.

VERSION := 0.3.0
BUILD   ?= build
PREFIX  ?= /usr/local

MAKEFLAGS += --no-print-directory --no-builtin-rules
ifeq ($(MAKELEVEL),0)
MAKEFLAGS += -j$(shell getconf _NPROCESSORS_ONLN)
endif
.DELETE_ON_ERROR:
.DEFAULT_GOAL := all

# $1 as one word for the shell, whatever it holds.
quote = '$(subst ','\'',$1)'

# Make splits its targets at spaces, and `clean` would remove each part.
ifneq ($(shell printf %s $(call quote,$(BUILD)) | LC_ALL=C tr -d 'A-Za-z0-9/._+,=@~\200-\377-' | wc -c | tr -d ' '),0)
$(error BUILD=$(BUILD) cannot be part of a make target; use only letters, digits and / . _ + , = @ ~ -)
endif

# If SCENARIO as it was typed names a file, a dollar sign in it is no variable.
override SCENARIO := $(if $(shell [ -f $(call quote,$(value SCENARIO)) ] && echo file),$(value SCENARIO),$(SCENARIO))

include .make/build.mk
include $(filter-out .make/build.mk,$(sort $(wildcard .make/*.mk)))

.PHONY: all clean help

all: $(CCDTG) ## Build build/ccdtg

clean: ## Remove everything that was built
	rm -rf $(BUILD)

help: ## List these targets
	@sed -n 's/^\([a-z-]*\):.* ## /\1\t/p' Makefile .make/*.mk | expand -t 14
