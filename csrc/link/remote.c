#include "link/remote.h"

#include "link/stream.h"
#include "plan/export/parameters_file.h"
#include "scenario/board_file.h"

#include <errno.h>
#include <time.h>

enum {
    NS_PER_S = 1000000000,
    POLL_CLOCKS = 1,
    BRIEF_MS = 20, /* a wait so short that the board need not be asked the time */
};

static void pause_ns(uint64_t span_ns) {
    struct timespec left = {(time_t)(span_ns / NS_PER_S), (long)(span_ns % NS_PER_S)};
    while (nanosleep(&left, &left) != 0 && errno == EINTR) {
    }
}

static bool now_ms(void *context, uint32_t *time_ms) {
    struct ccdtg_remote *const remote = context;
    *time_ms = remote->stream_ms != NULL ? *remote->stream_ms
                                         : (uint32_t)ccdtg_cable_now_ms() & CCDTG_MS_MASK;
    return !remote->has_extras || remote->stream_ms != NULL ||
           ccdtg_link_read(&remote->link, CCDTG_LINK_MS, time_ms, &remote->link_error);
}

/* Fails if the board has been reset since its reset flag was last cleared. */
static bool read_line(struct ccdtg_remote *remote, uint32_t *line) {
    return ccdtg_link_read(&remote->link, CCDTG_LINK_LINE, line, &remote->link_error) &&
           ((*line & CCDTG_LINE_FRESH) == 0 ||
            CCDTG_FAIL(&remote->link_error, "%s: the board was reset; check its supply",
                       remote->link.path));
}

static bool is_undisturbed(struct ccdtg_remote *remote) {
    uint32_t line = 0;
    return !remote->has_extras || remote->stream_ms != NULL || read_line(remote, &line);
}

/* Asking also closes a stream. */
static bool was_reset(void *context) {
    struct ccdtg_remote *const remote = context;
    uint32_t line = 0;
    const bool reset =
        remote->has_extras && !read_line(remote, &line) && (line & CCDTG_LINE_FRESH) != 0;
    remote->lap_ms = reset ? 0 : remote->lap_ms;
    return reset && ccdtg_link_write(&remote->link, CCDTG_LINK_EXTRAS, 0, &remote->link_error);
}

static void begin_wait(struct ccdtg_remote *remote) {
    remote->wait = (struct ccdtg_remote_wait){.began_ms = ccdtg_cable_now_ms()};
}

/* Waits go by the board's own time, which in an emulator is slower than the computer's. */
static bool keep_waiting(struct ccdtg_remote *remote, const char *what, const char *cure) {
    struct ccdtg_remote_wait *const wait = &remote->wait;
    uint32_t time_ms = 0;
    if (remote->on_wait != NULL && !remote->on_wait(remote->context, wait->passed_ms)) {
        return CCDTG_FAIL(&remote->link_error, "the frame was abandoned");
    }
    if (ccdtg_cable_now_ms() - wait->began_ms < BRIEF_MS) {
        return true;
    }
    if (!now_ms(remote, &time_ms) || !is_undisturbed(remote)) {
        return false;
    }
    wait->passed_ms += wait->timed ? (time_ms - wait->last_ms) & CCDTG_MS_MASK : 0U;
    wait->last_ms = time_ms;
    /* Until a stream's first reply, the board's time is from an earlier request, which may be long
     * ago. */
    wait->timed = remote->stream_ms == NULL || time_ms != remote->lap_ms;
    return wait->passed_ms < remote->patience_ms + remote->planned_ms ||
           CCDTG_FAIL(&remote->link_error, "%s: %s in %g s; %sallow longer with --timeout",
                      remote->link.path, what, (double)wait->passed_ms / 1e3, cure);
}

static bool port_read(void *context, uint32_t address, uint32_t *value) {
    struct ccdtg_remote *const remote = context;
    return ccdtg_link_read(&remote->link, address, value, &remote->link_error);
}

/* After a reset, a commit would run a program that is half the bitstream's. */
static bool port_write(void *context, uint32_t address, uint32_t value) {
    struct ccdtg_remote *const remote = context;
    const bool commits = address == CCDTG_REG_COMMAND && (value & CCDTG_COMMAND_COMMIT) != 0;
    const bool written = (!commits || is_undisturbed(remote)) &&
                         ccdtg_link_write(&remote->link, address, value, &remote->link_error);
    begin_wait(remote);
    return written;
}

/* Between two polls the request itself is pause enough. */
static bool port_wait(void *context, uint32_t clocks) {
    struct ccdtg_remote *const remote = context;
    if (clocks == POLL_CLOCKS) {
        return keep_waiting(remote, "the frame under way did not end",
                            "end it with `restart`, or ");
    }
    pause_ns((uint64_t)clocks * NS_PER_S / remote->core_hz + 1U);
    return true;
}

bool ccdtg_remote_check(struct ccdtg_remote *remote, enum ccdtg_driver_result result,
                        struct ccdtg_error *error) {
    if (result == CCDTG_DRIVER_OK) {
        return true;
    }
    if (result == CCDTG_DRIVER_BUS_FAILED || !is_undisturbed(remote)) {
        *error = remote->link_error;
        return false;
    }
    char text[CCDTG_DRIVER_TEXT_SIZE];
    ccdtg_driver_describe(&remote->driver.fault, text, sizeof(text));
    return CCDTG_FAIL(error, "%s: %s", remote->link.path, text);
}

static bool only_clock(const struct ccdtg_fpga *fpga, size_t index,
                       struct ccdtg_core_clock *clock) {
    *clock = (struct ccdtg_core_clock){.numerator_hz = fpga->oscillator_hz, .denominator = 1};
    return index == 0;
}

static bool identify_board(struct ccdtg_remote *remote, struct ccdtg_error *error) {
    uint32_t id = 0;
    if (!ccdtg_link_read(&remote->link, CCDTG_LINK_ID, &id, error) ||
        !ccdtg_link_read(&remote->link, CCDTG_LINK_CORE_HZ, &remote->core_hz, error) ||
        !ccdtg_link_read(&remote->link, CCDTG_LINK_RESTART, &remote->sensor_safe, error)) {
        return false;
    }
    remote->own = (struct ccdtg_fpga){.name = "custom board",
                                      .path = "",
                                      .clock_at = only_clock,
                                      .oscillator_hz = remote->core_hz,
                                      .pads_ps = ccdtg_fpga_at(0)->pads_ps,
                                      .has_video = true};
    remote->fpga = &remote->own;
    for (size_t i = 0; ccdtg_fpga_at(i) != NULL; i++) {
        remote->fpga = ccdtg_fpga_at(i)->id == (uint8_t)id ? ccdtg_fpga_at(i) : remote->fpga;
    }
    return (id >> 8U == (CCDTG_LINK_MAGIC << 8U | CCDTG_LINK_VERSION) && remote->core_hz != 0) ||
           CCDTG_FAIL(error,
                      "%s: this program knows no board with the link ID 0x%08x and a clock of %u "
                      "Hz; build the bitstream again with `make synth`",
                      remote->link.path, id, remote->core_hz);
}

/* Tries the board's rates from the highest down, unless the user has named one. */
static bool choose_baud(struct ccdtg_remote *remote, bool given, uint32_t top, uint32_t fast,
                        struct ccdtg_error *error) {
    struct ccdtg_link *const link = &remote->link;
    if (given && link->baud > top) {
        return top == 0
                   ? CCDTG_FAIL(error, "%s: the board's link is a FIFO; remove --baud", link->path)
                   : CCDTG_FAIL(error,
                                "%s: the bitstream was built for at most %u baud; lower --baud",
                                link->path, top);
    }
    if (!given && top != 0 && !ccdtg_link_try_baud(link, top) && fast != 0 && fast != top) {
        (void)ccdtg_link_try_baud(link, fast);
    }
    remote->spec.baud = top != 0 ? link->baud : 0;
    return true;
}

/* A bitstream of 0.1 decodes too few address bits to tell EXTRAS from ID. Up to 0.3.0, BUFFER reads
 * as MS. */
static bool take_up_extras(struct ccdtg_remote *remote, bool baud_given,
                           struct ccdtg_error *error) {
    struct ccdtg_link *const link = &remote->link;
    uint32_t extras = 0;
    uint32_t buffer = 0;
    remote->wired = UINT32_MAX;
    remote->spec.baud = link->baud;
    if (!ccdtg_link_read(link, CCDTG_LINK_EXTRAS, &extras, error)) {
        return false;
    }
    remote->has_extras = extras >> 16U != CCDTG_LINK_MAGIC;
    if (!remote->has_extras) {
        return true;
    }
    link->block_words = CCDTG_LINE_PIECE_SAMPLES / 2;
    if (!ccdtg_link_read(link, CCDTG_LINK_BUFFER, &buffer, error)) {
        return false;
    }
    remote->spec.buffer_log2 = buffer >> CCDTG_BUFFER_LOG2_SHIFT & 31U;
    remote->spec.single_port = (buffer & CCDTG_BUFFER_SINGLE_PORT) != 0;
    const bool streams = remote->spec.buffer_log2 != 0;
    const uint32_t fast = extras & CCDTG_EXTRAS_BAUD;
    const uint32_t top = streams ? buffer & CCDTG_EXTRAS_BAUD : fast != 0 ? fast : link->baud;
    if (streams && !ccdtg_link_read(link, CCDTG_LINK_WIRED, &remote->wired, error)) {
        return false;
    }
    remote->simulated = streams && (remote->wired & CCDTG_WIRED_SIMULATED) != 0;
    return choose_baud(remote, baud_given, top, fast, error) &&
           ccdtg_link_write(link, CCDTG_LINK_EXTRAS, 0, error);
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

bool ccdtg_remote_open(struct ccdtg_remote *remote, const char *path, uint32_t baud,
                       uint32_t patience_ms, struct ccdtg_error *error) {
    *remote = (struct ccdtg_remote){.patience_ms = patience_ms};
    const struct ccdtg_driver_port port = {remote, port_read, port_write, port_wait};
    ccdtg_driver_init(&remote->driver, &port);
    if (!ccdtg_link_open(&remote->link, path, baud != 0 ? baud : CCDTG_LINK_BAUD, error)) {
        return false;
    }
    if (!identify_board(remote, error) || !take_up_extras(remote, baud != 0, error) ||
        !identify_family(remote, error)) {
        ccdtg_remote_close(remote);
        return false;
    }
    remote->driver.poll_clocks = POLL_CLOCKS;
    remote->driver.poll_limit = UINT32_MAX;
    begin_wait(remote);
    return true;
}

void ccdtg_remote_close(struct ccdtg_remote *remote) {
    ccdtg_link_close(&remote->link);
}

static bool has_clock(const struct ccdtg_fpga *fpga, uint32_t core_hz) {
    struct ccdtg_core_clock clock;
    bool found = false;
    for (size_t i = 0; fpga->clock_at(fpga, i, &clock); i++) {
        found |= clock.numerator_hz / clock.denominator == core_hz;
    }
    return found;
}

bool ccdtg_remote_fit(const struct ccdtg_remote *remote, struct ccdtg_scenario *scenario,
                      struct ccdtg_error *error) {
    if (scenario->afe.part->family != remote->family) {
        return CCDTG_FAIL(error,
                          "afe.part is %s, but the board was built for the %s family; make a new "
                          "bitstream with `make synth`",
                          scenario->afe.part->name, remote->family->name);
    }
    const uint32_t differing = ccdtg_sensor_safe_levels(scenario) ^ remote->sensor_safe;
    const struct ccdtg_board_load load = ccdtg_board_load_of(scenario);
    const uint32_t unwired = ccdtg_board_unwired(&load, remote->wired);
    if (unwired != CCDTG_NO_SIGNAL) {
        char name[CCDTG_PIN_NAME_SIZE];
        return CCDTG_FAIL(error,
                          "the bitstream was built with no pad for %s; make a new one with `make "
                          "synth`, from a board that has one",
                          ccdtg_board_signal_name(unwired, &load, name));
    }
    for (unsigned lane = 0; lane < CCDTG_LANE_AFE; lane++) {
        const char *const pin = ccdtg_scenario_pin_name(scenario, lane);
        if (pin != NULL && (differing & CCDTG_BIT(lane)) != 0) {
            return CCDTG_FAIL(error,
                              "board.%s_invert is not as the bitstream was built, so the pin would "
                              "idle at the wrong level in reset; make a new one with `make synth`",
                              pin);
        }
    }
    const struct ccdtg_fpga *const named = scenario->board.fpga;
    if (remote->fpga->id != 0 || named == NULL || named->id != 0) {
        scenario->board.fpga = remote->fpga;
    } else if (!has_clock(named, remote->core_hz)) {
        return CCDTG_FAIL(error,
                          "board.file: the board runs at %.9g MHz, which that file's device cannot "
                          "make; name the file that the bitstream was built from",
                          remote->core_hz / 1e6);
    }
    scenario->board.link = &remote->spec;
    scenario->board.core_clock_hz = remote->core_hz;
    return true;
}

bool ccdtg_remote_load(struct ccdtg_remote *remote, const struct ccdtg_plan *plan,
                       struct ccdtg_error *error) {
    return ccdtg_link_write(&remote->link, CCDTG_LINK_RESTART, 0, error) &&
           ccdtg_remote_check(
               remote, ccdtg_driver_load(&remote->driver, plan->image, plan->image_words), error);
}

/* The read closes a stream, and skips what is left of it. */
bool ccdtg_remote_stop(struct ccdtg_remote *remote, struct ccdtg_error *error) {
    uint32_t line = 0;
    return ccdtg_link_read(&remote->link, CCDTG_LINK_LINE, &line, error) &&
           ccdtg_link_write(&remote->link, CCDTG_LINK_RESTART, 0, error) &&
           (!remote->has_extras || ccdtg_link_write(&remote->link, CCDTG_LINK_EXTRAS, 0, error));
}

static bool arm(void *context, uint32_t row, uint32_t piece) {
    return port_write(context, CCDTG_LINK_LINE, piece << CCDTG_LINE_PIECE_SHIFT | row);
}

/* A row past the frame's end shows only when the next frame begins, so shots go on until then. */
static bool await_piece(struct ccdtg_remote *remote, bool shoots, uint32_t *line) {
    do {
        uint32_t flags = CCDTG_STATUS_IN_FRAME;
        if ((shoots && !port_read(remote, CCDTG_REG_STATUS, &flags)) || !read_line(remote, line)) {
            return false;
        }
        if ((*line & CCDTG_LINE_BUSY) == 0) {
            return true;
        }
        if ((flags & CCDTG_STATUS_IN_FRAME) == 0 &&
            !ccdtg_link_write(&remote->link, CCDTG_REG_COMMAND, CCDTG_COMMAND_SHOT,
                              &remote->link_error)) {
            return false;
        }
    } while (keep_waiting(remote, "the row did not come", "check the trigger, or "));
    return false;
}

static bool fetch_piece(struct ccdtg_remote *remote, bool shoots, struct ccdtg_piece *piece) {
    uint32_t line = 0;
    if (!await_piece(remote, shoots, &line)) {
        return false;
    }
    piece->count = (line & CCDTG_LINE_MISSING) != 0 ? 0 : (line & CCDTG_LINE_INDEX) + 1U;
    piece->last = (line & CCDTG_LINE_LAST) != 0;
    return ccdtg_link_read_samples(&remote->link, piece->samples, piece->count,
                                   &remote->link_error);
}

static bool fetch(void *context, struct ccdtg_piece *piece) {
    return fetch_piece(context, false, piece);
}

static bool receive(struct ccdtg_remote *remote, struct ccdtg_stream *stream) {
    const struct ccdtg_transfer *const transfer = stream->transfer;
    const struct ccdtg_progress_sink *const progress = &transfer->progress;
    struct ccdtg_error *const error = &remote->link_error;
    bool ok = ccdtg_stream_open(stream, error);
    begin_wait(remote);
    for (size_t noted = 0; ok && !ccdtg_stream_is_over(stream);) {
        ok = ccdtg_stream_step(stream, error);
        if (transfer->loss != CCDTG_LOSS_NONE) {
            break;
        }
        if (ok && stream->count == noted) {
            ok = keep_waiting(remote, "the frame did not come", "check the trigger, or ");
        } else if (ok && (stream->count < transfer->count || ccdtg_stream_is_over(stream))) {
            noted = stream->count;
            begin_wait(remote);
            ok = progress->note == NULL ||
                 progress->note(progress->context, noted, transfer->count, error);
        }
    }
    return ok;
}

/* A reset shows first as bytes that are missing. */
static bool stream(void *context, struct ccdtg_transfer *transfer) {
    struct ccdtg_remote *const remote = context;
    struct ccdtg_stream stream = {&remote->link, transfer, .board_ms = remote->lap_ms};
    remote->stream_ms = &stream.board_ms;
    const bool ok = receive(remote, &stream);
    remote->stream_ms = NULL;
    if (ok && transfer->loss != CCDTG_LOSS_NONE && was_reset(remote)) {
        transfer->loss = CCDTG_LOSS_RESET;
    }
    return ok && (!transfer->triggered || transfer->loss != CCDTG_LOSS_NONE ||
                  port_write(remote, CCDTG_REG_CONTROL, 0));
}

static void allow(void *context, uint64_t clocks) {
    struct ccdtg_remote *const remote = context;
    remote->planned_ms = clocks / (remote->core_hz / 1000U + 1U);
}

struct ccdtg_camera_port ccdtg_remote_camera_port(struct ccdtg_remote *remote) {
    return (struct ccdtg_camera_port){.registers = remote->driver.port,
                                      .poll_clocks = POLL_CLOCKS,
                                      .stream = remote->spec.buffer_log2 != 0 ? stream : NULL,
                                      .piece_samples = CCDTG_LINE_PIECE_SAMPLES,
                                      .was_reset = was_reset,
                                      .arm = arm,
                                      .fetch = fetch,
                                      .allow = allow,
                                      .failure = &remote->link_error};
}

bool ccdtg_remote_lap(struct ccdtg_remote *remote, uint32_t *passed_ms, struct ccdtg_error *error) {
    const uint32_t before_ms = remote->lap_ms;
    if (!now_ms(remote, &remote->lap_ms)) {
        *error = remote->link_error;
        return false;
    }
    *passed_ms = (remote->lap_ms - before_ms) & CCDTG_MS_MASK;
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
        struct ccdtg_piece caught = {0};
        caught.samples = samples + *count;
        if (!arm(remote, row, piece) || !fetch_piece(remote, shoots, &caught)) {
            *error = remote->link_error;
            return false;
        }
        if (caught.count == 0) {
            return CCDTG_FAIL(error, "%s: the frame has no row %u; rows count from 0",
                              remote->link.path, row);
        }
        *count += caught.count;
        if (caught.last) {
            return true;
        }
        if (caught.count != CCDTG_LINE_PIECE_SAMPLES) {
            break;
        }
    }
    return CCDTG_FAIL(error, "%s: row %u has no end after %zu samples; load the scenario again",
                      remote->link.path, row, *count);
}
