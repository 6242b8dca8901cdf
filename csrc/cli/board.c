#include "base/nearest.h"
#include "base/text.h"
#include "cli/commands.h"
#include "cli/options.h"
#include "link/remote.h"
#include "plan/verdict.h"
#include "scenario/reader.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

struct call {
    struct ccdtg_remote remote;
    struct ccdtg_strings words; /* the action, then its operands */
    struct ccdtg_strings sets;
    bool force;
    struct ccdtg_error error;
    int status;
};

static bool check(struct call *call, enum ccdtg_driver_result result) {
    return ccdtg_remote_check(&call->remote, result, &call->error);
}

static const char *state_of(const struct ccdtg_driver_status *status) {
    if ((status->flags & CCDTG_STATUS_BOOT_FAULT) != 0) {
        return "the boot failed; `ccdtg board load` with the same scenario says why";
    }
    if ((status->flags & CCDTG_STATUS_BOOTING) != 0) {
        return "booting";
    }
    if ((status->flags & CCDTG_STATUS_CLOCKING) == 0) {
        return "not loaded";
    }
    if ((status->control & CCDTG_CONTROL_RUN) != 0) {
        return "running";
    }
    return status->control != 0 ? "waiting for a trigger" : "waiting for a shot";
}

static bool show_status(struct call *call) {
    struct ccdtg_driver_status status;
    if (!check(call, ccdtg_driver_get_status(&call->remote.driver, &status))) {
        return false;
    }
    (void)printf("board       %s\nfamily      %s\ncore clock  %.9g MHz\nstate       %s\n"
                 "frames      %u\ndropped     %u\n",
                 call->remote.fpga->name, call->remote.family->name, call->remote.core_hz / 1e6,
                 state_of(&status), status.frames, status.dropped);
    if ((status.flags & CCDTG_STATUS_BOOT_FAULT) != 0) {
        call->status = CCDTG_EXIT_BROKEN;
    }
    return true;
}

static bool load(struct call *call) {
    static struct ccdtg_scenario scenario;
    static struct ccdtg_plan plan;
    const char *const path = call->words.items[1];
    if (!ccdtg_scenario_read(path, call->sets.items, call->sets.count, &scenario, &call->error)) {
        return false;
    }
    if (!ccdtg_remote_plan(&call->remote, &scenario, &plan, &call->error)) {
        ccdtg_scenario_locate(path, call->sets.items, call->sets.count, &call->error);
        return false;
    }
    struct ccdtg_error why;
    const bool sound = ccdtg_plan_sound(&scenario, &plan, &why);
    if (!sound && !call->force) {
        ccdtg_error_set(&call->error, "%s, or load it all the same with --force", why.text);
        return ccdtg_error_in_file(&call->error, path, 0);
    }
    if (!ccdtg_remote_load(&call->remote, &plan, &call->error)) {
        return false;
    }
    (void)printf("loaded %s: %u x %u at %.6g MHz, AFE registers %s\n", scenario.afe.part->name,
                 plan.frame.width, plan.frame.stream_rows, plan.pixel_rate_hz / 1e6,
                 call->remote.family->readable ? "verified"
                                               : "written (the chip cannot read back)");
    for (size_t i = 0; i < plan.note_count; i++) {
        (void)printf("note: %s\n", plan.notes[i]);
    }
    if (scenario.run.calibrate || scenario.change.after_frames > 0) {
        (void)puts(
            "note: the board keeps the planned gains and offsets, not calibrated or changed");
    }
    if (!sound) {
        (void)printf("note: %s\n", why.text);
        call->status = CCDTG_EXIT_BROKEN;
    }
    return true;
}

static bool restart(struct call *call) {
    return ccdtg_link_write(&call->remote.link, CCDTG_LINK_RESTART, CCDTG_RESTART_BOOT,
                            &call->error);
}

static bool parse_whole(const char *what, const char *text, uint32_t max, uint32_t *whole,
                        struct ccdtg_error *error) {
    double value = 0;
    if (!ccdtg_quantity_parse(text, CCDTG_QUANTITY_WHOLE, &value, error) || value < 0 ||
        value > max) {
        return CCDTG_FAIL(error, "%s '%s': give a whole number from 0 to %u", what, text, max);
    }
    *whole = (uint32_t)value;
    return true;
}

static bool find_register(struct call *call, uint32_t *address) {
    const struct ccdtg_family *const family = call->remote.family;
    const char *const text = call->words.items[1];
    uint32_t number = UINT32_MAX;
    (void)parse_whole("register", text, CCDTG_MAX_REGISTERS, &number, &call->error);
    struct ccdtg_nearest nearest = {.typed = text};
    for (*address = 0; *address < family->register_count; ++*address) {
        const char *const name = family->registers[*address].name;
        if (name != NULL) {
            if (*address == number || strcasecmp(name, text) == 0) {
                return true;
            }
            ccdtg_nearest_offer(&nearest, name);
        }
    }
    ccdtg_error_set(&call->error, "the %s has no register '%s'", family->name, text);
    (void)ccdtg_nearest_append(&nearest, &call->error);
    return false;
}

static bool show_register(struct call *call, uint32_t address) {
    uint16_t value = 0;
    if (!check(call, ccdtg_driver_read_afe_wide(&call->remote.driver, address, &value))) {
        return false;
    }
    (void)printf("%2u %-20s 0x%02x\n", address, call->remote.family->registers[address].name,
                 value);
    return true;
}

static bool read_registers(struct call *call) {
    const struct ccdtg_family *const family = call->remote.family;
    uint32_t address = 0;
    if (call->words.count > 1) {
        return find_register(call, &address) && show_register(call, address);
    }
    for (; address < family->register_count; address++) {
        if (family->registers[address].name != NULL && !show_register(call, address)) {
            return false;
        }
    }
    return true;
}

static bool write_register(struct call *call) {
    uint32_t address = 0;
    uint32_t value = 0;
    if (!find_register(call, &address) ||
        !parse_whole("value", call->words.items[2], UINT8_MAX, &value, &call->error)) {
        return false;
    }
    const struct ccdtg_register *const target = &call->remote.family->registers[address];
    if ((value & ~(uint32_t)target->mask) != 0) {
        return CCDTG_FAIL(&call->error, "value 0x%02x: %s has only the bits 0x%02x", value,
                          target->name, target->mask);
    }
    return check(call, ccdtg_driver_write_afe(&call->remote.driver, address, value));
}

static bool show_line(struct call *call) {
    static uint16_t samples[CCDTG_REMOTE_MAX_SAMPLES];
    uint32_t row = 0;
    size_t count = 0;
    if ((call->words.count > 1 &&
         !parse_whole("row", call->words.items[1], CCDTG_REMOTE_MAX_ROW, &row, &call->error)) ||
        !ccdtg_remote_fetch_row(&call->remote, (uint16_t)row, samples, &count, &call->error)) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        (void)printf("%u\n", samples[i]);
    }
    return true;
}

static const struct action {
    const char *name;
    const char *operands;
    size_t min_operands;
    size_t max_operands;
    bool (*run)(struct call *call);
} actions[] = {
    {"status", "nothing more", 0, 0, show_status},
    {"load", "FILE.ini", 1, 1, load},
    {"restart", "nothing more", 0, 0, restart},
    {"read", "at most one REGISTER", 0, 1, read_registers},
    {"write", "REGISTER VALUE", 2, 2, write_register},
    {"line", "at most one ROW", 0, 1, show_line},
};

static const struct action *find_action(struct call *call) {
    const char *const name = call->words.count > 0 ? call->words.items[0] : "status";
    const size_t operands = call->words.count > 0 ? call->words.count - 1 : 0;
    struct ccdtg_nearest nearest = {.typed = name};
    for (const struct action *action = actions; action < actions + CCDTG_COUNT(actions); action++) {
        if (strcmp(action->name, name) != 0) {
            ccdtg_nearest_offer(&nearest, action->name);
        } else if (operands < action->min_operands || operands > action->max_operands) {
            ccdtg_error_set(&call->error, "`%s` takes %s", name, action->operands);
            return NULL;
        } else if (call->sets.count > 0 && action->run != load) {
            ccdtg_error_set(&call->error, "--set goes only with `load`");
            return NULL;
        } else {
            return action;
        }
    }
    ccdtg_error_set(&call->error, "there is no action '%s'", name);
    (void)ccdtg_nearest_append(&nearest, &call->error);
    return NULL;
}

static bool parse_timeout(const char *text, uint32_t *patience_ms, struct ccdtg_error *error) {
    ccdtg_ps span_ps = 0;
    if (!ccdtg_time_parse(text, &span_ps, error) || span_ps < CCDTG_MS(1) ||
        span_ps > 3600 * CCDTG_PS_PER_S) {
        return CCDTG_FAIL(error, "--timeout %s: give a time from 1 ms to 3600 s, with its unit",
                          text);
    }
    *patience_ms = (uint32_t)(span_ps / CCDTG_MS(1));
    return true;
}

int ccdtg_command_board(int argc, char **argv) {
    static struct call call;
    const char *port = NULL;
    const char *timeout = "10 s";
    const struct ccdtg_option options[] = {
        {"port", "DEVICE", "The board's serial port, such as /dev/ttyUSB1", .value = &port},
        {"timeout", "TIME", "The longest wait for a frame to begin or end (10 s)",
         .value = &timeout},
        {"force", NULL, "Load a broken plan, and exit 1", .flag = &call.force},
        CCDTG_SET_OPTION(&call.sets),
    };
    const struct ccdtg_usage usage = {
        "--port DEVICE [ACTION]",
        0,
        3,
        "Talks to a board that holds a bitstream from `make synth`.\n\n"
        "  status                  The board, its family and clock, and what it is doing\n"
        "  load FILE.ini           Reset the core and run this scenario until the next reset\n"
        "  restart                 Reset the core and run the scenario in the bitstream\n"
        "  read [REGISTER]         An AFE register by name or number, or all of them\n"
        "  write REGISTER VALUE    Write an AFE register between two frames\n"
        "  line [ROW]              The codes of one row of the next frame, one to a line",
        options,
        CCDTG_COUNT(options)};
    if (!ccdtg_parse_arguments(&usage, argc, argv, &call.words, &call.status)) {
        return call.status;
    }
    if (port == NULL) {
        return ccdtg_refuse("name the board's serial port, as in --port /dev/ttyUSB1");
    }
    uint32_t patience_ms = 0;
    const struct action *const action = find_action(&call);
    if (action == NULL || !parse_timeout(timeout, &patience_ms, &call.error) ||
        !ccdtg_remote_open(&call.remote, port, patience_ms, &call.error)) {
        return ccdtg_refuse("%s", call.error.text);
    }
    const bool done = action->run(&call);
    ccdtg_remote_close(&call.remote);
    return done ? call.status : ccdtg_refuse("%s", call.error.text);
}
