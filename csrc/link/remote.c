#include "link/remote.h"

#include "plan/export/parameters_file.h"

#include <errno.h>
#include <time.h>

enum { POLL_MS = 10, NS_PER_MS = 1000000, NS_PER_S = 1000000000 };

static void pause_ns(uint64_t span_ns) {
    struct timespec left = {(time_t)(span_ns / NS_PER_S), (long)(span_ns % NS_PER_S)};
    while (nanosleep(&left, &left) != 0 && errno == EINTR) {
    }
}

static bool port_read(void *context, uint32_t address, uint32_t *value) {
    struct ccdtg_remote *const remote = context;
    return ccdtg_link_read(&remote->link, address, value, &remote->link_error);
}

static bool port_write(void *context, uint32_t address, uint32_t value) {
    struct ccdtg_remote *const remote = context;
    return ccdtg_link_write(&remote->link, address, value, &remote->link_error);
}

static bool port_wait(void *context, uint32_t clocks) {
    const struct ccdtg_remote *const remote = context;
    pause_ns((uint64_t)clocks * NS_PER_S / remote->core_hz + 1U);
    return true;
}

bool ccdtg_remote_check(const struct ccdtg_remote *remote, enum ccdtg_driver_result result,
                        struct ccdtg_error *error) {
    if (result == CCDTG_DRIVER_OK) {
        return true;
    }
    if (result == CCDTG_DRIVER_BUS_FAILED) {
        *error = remote->link_error;
        return false;
    }
    char text[CCDTG_DRIVER_TEXT_SIZE];
    ccdtg_driver_describe(&remote->driver.fault, text, sizeof(text));
    return CCDTG_FAIL(error, "%s: %s", remote->link.path, text);
}

static bool identify_board(struct ccdtg_remote *remote, struct ccdtg_error *error) {
    uint32_t id = 0;
    if (!ccdtg_link_read(&remote->link, CCDTG_LINK_ID, &id, error) ||
        !ccdtg_link_read(&remote->link, CCDTG_LINK_CORE_HZ, &remote->core_hz, error) ||
        !ccdtg_link_read(&remote->link, CCDTG_LINK_RESTART, &remote->sensor_safe, error)) {
        return false;
    }
    for (size_t i = 0; (remote->fpga = ccdtg_fpga_at(i)) != NULL; i++) {
        if (id == (CCDTG_LINK_MAGIC << 16U | CCDTG_LINK_VERSION << 8U | remote->fpga->id) &&
            remote->core_hz != 0) {
            return true;
        }
    }
    return CCDTG_FAIL(error,
                      "%s: this program knows no board with the link ID 0x%08x and a clock of %u "
                      "Hz; build the bitstream again with `make synth`",
                      remote->link.path, id, remote->core_hz);
}

static bool identify_family(struct ccdtg_remote *remote, struct ccdtg_error *error) {
    struct ccdtg_driver_status status;
    if (!ccdtg_remote_check(remote, ccdtg_driver_get_status(&remote->driver, &status), error)) {
        return false;
    }
    const struct ccdtg_part *part = NULL;
    for (size_t i = 0; (part = ccdtg_part_at(i)) != NULL; i++) {
        if (part->family->id == status.family) {
            remote->family = part->family;
            return true;
        }
    }
    return CCDTG_FAIL(error,
                      "%s: this program knows no family number %u; build the bitstream again with "
                      "`make synth`",
                      remote->link.path, status.family);
}

bool ccdtg_remote_open(struct ccdtg_remote *remote, const char *path, uint32_t patience_ms,
                       struct ccdtg_error *error) {
    *remote = (struct ccdtg_remote){.patience_ms = patience_ms};
    const struct ccdtg_driver_port port = {remote, port_read, port_write, port_wait};
    ccdtg_driver_init(&remote->driver, &port);
    if (!ccdtg_link_open(&remote->link, path, error)) {
        return false;
    }
    if (!identify_board(remote, error) || !identify_family(remote, error)) {
        ccdtg_remote_close(remote);
        return false;
    }
    remote->driver.poll_clocks = remote->core_hz / (1000U / POLL_MS);
    remote->driver.poll_limit = patience_ms / POLL_MS + 1U;
    return true;
}

void ccdtg_remote_close(struct ccdtg_remote *remote) {
    ccdtg_link_close(&remote->link);
}

bool ccdtg_remote_plan(const struct ccdtg_remote *remote, struct ccdtg_scenario *scenario,
                       struct ccdtg_plan *plan, struct ccdtg_error *error) {
    if (scenario->afe.part->family != remote->family) {
        return CCDTG_FAIL(error,
                          "afe.part is %s, but the board was built for the %s family; make a new "
                          "bitstream with `make synth`",
                          scenario->afe.part->name, remote->family->name);
    }
    const uint32_t differing = ccdtg_sensor_safe_levels(scenario) ^ remote->sensor_safe;
    for (unsigned lane = 0; lane < CCDTG_LANE_AFE; lane++) {
        const char *const pin = ccdtg_scenario_pin_name(scenario, lane);
        if (pin != NULL && (differing & CCDTG_BIT(lane)) != 0) {
            return CCDTG_FAIL(error,
                              "board.%s_invert is not as the bitstream was built, so the pin would "
                              "rest at the wrong level in reset; make a new one with `make synth`",
                              pin);
        }
    }
    scenario->board.fpga = remote->fpga;
    scenario->board.core_clock_hz = remote->core_hz;
    return ccdtg_plan(scenario, plan, error);
}

bool ccdtg_remote_load(struct ccdtg_remote *remote, const struct ccdtg_plan *plan,
                       struct ccdtg_error *error) {
    return ccdtg_link_write(&remote->link, CCDTG_LINK_RESTART, 0, error) &&
           ccdtg_remote_check(
               remote, ccdtg_driver_load(&remote->driver, plan->image, plan->image_words), error);
}

/* A row past the frame's end shows only when the next frame begins, so shots go on until then. */
static bool catch_piece(struct ccdtg_remote *remote, uint32_t request, bool shoots, uint32_t *line,
                        struct ccdtg_error *error) {
    if (!ccdtg_link_write(&remote->link, CCDTG_LINK_LINE, request, error)) {
        return false;
    }
    const int64_t deadline_ms = ccdtg_link_now_ms() + remote->patience_ms;
    do {
        uint32_t flags = CCDTG_STATUS_IN_FRAME;
        if ((shoots && !ccdtg_link_read(&remote->link, CCDTG_REG_STATUS, &flags, error)) ||
            !ccdtg_link_read(&remote->link, CCDTG_LINK_LINE, line, error)) {
            return false;
        }
        if ((*line & CCDTG_LINE_BUSY) == 0) {
            return true;
        }
        if ((flags & CCDTG_STATUS_IN_FRAME) == 0 &&
            !ccdtg_remote_check(remote, ccdtg_driver_shot(&remote->driver), error)) {
            return false;
        }
        pause_ns((uint64_t)POLL_MS * NS_PER_MS);
    } while (ccdtg_link_now_ms() < deadline_ms);
    return CCDTG_FAIL(error,
                      "%s: the row did not come in %g s; check the trigger, or allow longer with "
                      "--timeout",
                      remote->link.path, remote->patience_ms / 1e3);
}

static bool read_piece(struct ccdtg_remote *remote, uint32_t count, uint16_t *samples,
                       struct ccdtg_error *error) {
    uint32_t pair = 0;
    for (uint32_t i = 0; i < count; i++) {
        if (i % 2U == 0 &&
            !ccdtg_link_read(&remote->link, CCDTG_LINK_SAMPLES + 2U * i, &pair, error)) {
            return false;
        }
        samples[i] = (uint16_t)(pair >> (16U * (i % 2U)));
    }
    return true;
}

bool ccdtg_remote_fetch_row(struct ccdtg_remote *remote, uint16_t row, uint16_t *samples,
                            size_t *count, struct ccdtg_error *error) {
    struct ccdtg_driver_status status;
    if (!ccdtg_remote_check(remote, ccdtg_driver_get_status(&remote->driver, &status), error)) {
        return false;
    }
    if ((status.flags & CCDTG_STATUS_CLOCKING) == 0 ||
        (status.flags & CCDTG_STATUS_BOOT_FAULT) != 0) {
        return CCDTG_FAIL(error, "%s: the core is not running; load a scenario first",
                          remote->link.path);
    }
    const bool shoots = status.control == 0 && (status.flags & CCDTG_STATUS_BOOTING) == 0;
    *count = 0;
    for (uint32_t piece = 0; *count < CCDTG_REMOTE_MAX_SAMPLES; piece++) {
        uint32_t line = 0;
        if (!catch_piece(remote, piece << CCDTG_LINE_PIECE_SHIFT | row, shoots, &line, error)) {
            return false;
        }
        if ((line & CCDTG_LINE_MISSING) != 0) {
            return CCDTG_FAIL(error, "%s: the frame has no row %u; rows count from 0",
                              remote->link.path, row);
        }
        const uint32_t length = (line & CCDTG_LINE_INDEX) + 1U;
        if (!read_piece(remote, length, samples + *count, error)) {
            return false;
        }
        *count += length;
        if ((line & CCDTG_LINE_LAST) != 0) {
            return true;
        }
        if (length != CCDTG_LINE_PIECE_SAMPLES) {
            break;
        }
    }
    return CCDTG_FAIL(error, "%s: row %u has no end after %zu samples; load the scenario again",
                      remote->link.path, row, *count);
}
