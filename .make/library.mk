# libccdtg, static and shared: the C API, the driver, and only what they reach.

SOVERSION      := 0
LIBRARY_DIR    := $(BUILD)/lib
LIBRARIES      := $(LIBRARY_DIR)/libccdtg.a $(LIBRARY_DIR)/libccdtg.so.$(VERSION)
PUBLIC_HEADERS := csrc/api/ccdtg.h $(addprefix csrc/driver/ccdtg_,driver.h calibrate.h regs.h)
EXPORTS        := csrc/api/libccdtg.map
EXPORT_NAMES   := $(shell sed -n 's/^ *\(ccdtg_[a-z_]*\);/\1/p' $(EXPORTS))
LIBRARY_FOLDERS := base driver part rules picture model scenario api
PIC_SOURCES    := $(call files_in,$(LIBRARY_FOLDERS:%=csrc/%),*.c)
PIC_OBJECTS    := $(patsubst %.c,$(BUILD)/pic/%.o,$(PIC_SOURCES))
NM             ?= nm
OBJCOPY        ?= objcopy

$(BUILD)/pic/%.o: %.c | need-build
	@mkdir -p $(@D)
	@echo "CC   $< (library)"
	@$(CC) $(C_STANDARD) $(C_INCLUDES) $(CPPFLAGS) $(CFLAGS) -fPIC -fno-semantic-interposition \
	    -ffunction-sections -fdata-sections -MMD -MP -c $< -o $@

# One object with all else local, so that the static library too keeps its inner names to itself.
# The names that only discarded code needed are dropped too.
$(BUILD)/pic/libccdtg.o: $(PIC_OBJECTS) $(EXPORTS)
	@$(LD) -r --gc-sections $(addprefix -u ,$(EXPORT_NAMES)) $(PIC_OBJECTS) -o $@
	@$(NM) -u $@ | awk '{ print $$2 }' >$@.undefined
	@$(OBJCOPY) $(addprefix -G ,$(EXPORT_NAMES)) --strip-unneeded-symbols=$@.undefined $@

$(LIBRARY_DIR)/libccdtg.a: $(BUILD)/pic/libccdtg.o
	@mkdir -p $(@D) && rm -f $@
	@$(AR) rcs $@ $<

$(LIBRARY_DIR)/libccdtg.so.$(VERSION): $(BUILD)/pic/libccdtg.o $(EXPORTS)
	@mkdir -p $(@D)
	@echo "LINK $@"
	@$(CC) $(CFLAGS) $(LDFLAGS) -shared -Wl,-soname,libccdtg.so.$(SOVERSION) \
	    -Wl,--version-script=$(EXPORTS) -Wl,--no-undefined $< -lm -o $@

.PHONY: library lint-dpi
library: $(LIBRARIES) ## Build libccdtg.a and libccdtg.so in build/lib/

LINT_INCLUDES += -Icsrc/api

lint: lint-dpi
lint-dpi: | need-build
	@for module in $(FAMILIES) sensor sensor_file; do \
	    verilator --lint-only -Wall --timing --top-module ccdtg_$${module}_model -F tb/dpi/files.f || exit 1; \
	done
	@verilator --lint-only -Wall --timing --top-module bench -F tb/dpi/files.f tb/examples/dpi/*v

-include $(PIC_OBJECTS:.o=.d)
