# The targets users call. Each job lives in one file under .make/; `make help` lists them.

VERSION := 0.2.0
BUILD   ?= build
PREFIX  ?= /usr/local

MAKEFLAGS += --no-print-directory --no-builtin-rules
ifeq ($(MAKELEVEL),0)
MAKEFLAGS += -j$(shell getconf _NPROCESSORS_ONLN)
endif
.DELETE_ON_ERROR:
.DEFAULT_GOAL := all

include .make/build.mk
include $(filter-out .make/build.mk,$(sort $(wildcard .make/*.mk)))

.PHONY: all clean help

all: $(CCDTG) ## Build build/ccdtg

clean: ## Remove everything that was built
	rm -rf $(BUILD)

help: ## List these targets
	@sed -n 's/^\([a-z-]*\):.* ## /\1\t/p' Makefile .make/*.mk | expand -t 14
