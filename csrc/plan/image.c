/* Writes the register image: the core's settings and program, then the AFE's reset and registers.
 */
#include "plan/pixel.h"
#include "plan/program.h"

#include <math.h>

/* Counts on past the end, so that one check at the close covers every word. */
static void put(struct ccdtg_plan *plan, uint32_t word) {
    if (plan->image_words < CCDTG_IMAGE_MAX_WORDS) {
        plan->image[plan->image_words] = word;
    }
    plan->image_words++;
}

static void put_op(struct ccdtg_plan *plan, uint32_t op, uint32_t operand) {
    put(plan, op << CCDTG_OP_SHIFT | operand);
}

static void begin_write(struct ccdtg_plan *plan, uint32_t address, size_t words) {
    put_op(plan, CCDTG_OP_WRITE, (uint32_t)words << 16 | address);
}

static void put_write(struct ccdtg_plan *plan, uint32_t address, uint32_t value) {
    begin_write(plan, address, 1);
    put(plan, value);
}

static void put_delay(const struct ccdtg_planner *planner, ccdtg_ps delay_ps) {
    const double clocks = ceil((double)delay_ps / (planner->edges.slot_ps * CCDTG_SLOTS));
    if (delay_ps > 0) {
        put_op(planner->plan, CCDTG_OP_DELAY, (uint32_t)fmin(clocks, 0xfffff));
    }
}

static uint32_t wrapped_slot(const struct ccdtg_planner *planner, unsigned edge,
                             int64_t period_slots) {
    const int64_t slot = planner->edges.slot[edge];
    return (uint32_t)(slot - ccdtg_floor_divide(slot, period_slots) * period_slots);
}

static uint32_t cell_word(const struct ccdtg_planner *planner, unsigned cell) {
    const struct ccdtg_pin_use *const use = &planner->pins[cell];
    const int64_t period_slots = ccdtg_period_slots(planner, cell);
    const bool board_inverts =
        planner->scenario->board.wiring.lanes[ccdtg_cell_lane(cell)].inverted;
    const uint32_t invert = use->active_low != board_inverts ? CCDTG_CELL_INVERT : 0;
    if (use->mode == CCDTG_PIN_RESTING) {
        return CCDTG_CELL_LEVEL | invert;
    }
    return wrapped_slot(planner, ccdtg_start(cell).edge, period_slots) << CCDTG_CELL_START_SHIFT |
           wrapped_slot(planner, ccdtg_end(cell).edge, period_slots) << CCDTG_CELL_END_SHIFT |
           (use->mode == CCDTG_PIN_LEVEL ? CCDTG_CELL_LEVEL : 0) |
           (use->mode == CCDTG_PIN_TOGGLE ? CCDTG_CELL_TOGGLE : 0) | invert;
}

static void put_settings(const struct ccdtg_planner *planner) {
    struct ccdtg_plan *const plan = planner->plan;
    begin_write(plan, CCDTG_REG_PIXEL_CLOCKS, 5);
    put(plan, plan->pixel_clocks - 1);
    put(plan, plan->pixel_clocks / planner->sensor_periods - 1);
    put(plan, plan->pixel_clocks / planner->master_periods - 1);
    put(plan, (uint32_t)ccdtg_half_sclk_clocks(planner) - 1);
    put(plan, wrapped_slot(planner, CCDTG_EDGE_CAPTURE, planner->edges.pixel_slots)
                      << CCDTG_CAPTURE_SLOT_SHIFT |
                  planner->latency_pixels << CCDTG_CAPTURE_LATENCY_SHIFT |
                  (uint32_t)ccdtg_most(planner->capture_gap_clocks, 1) << CCDTG_CAPTURE_GAP_SHIFT |
                  planner->capture_flags);
    begin_write(plan, CCDTG_REG_CELL(0), CCDTG_CELLS);
    for (unsigned cell = 0; cell < CCDTG_CELLS; cell++) {
        put(plan, cell_word(planner, cell));
    }
}

static void put_program(const struct ccdtg_planner *planner) {
    struct ccdtg_plan *const plan = planner->plan;
    begin_write(plan, CCDTG_REG_ENTRY(0), 2 * planner->entry_count);
    for (size_t i = 0; i < planner->entry_count; i++) {
        put(plan, (uint32_t)planner->entries[i].repeats - 1);
        put(plan, planner->entries[i].word);
    }
    begin_write(plan, CCDTG_REG_STEP(0), 2 * plan->step_count);
    for (size_t i = 0; i < plan->step_count; i++) {
        put(plan, (uint32_t)(plan->steps[i].pixels - 1));
        put(plan, plan->steps[i].outputs);
    }
}

static void put_afe_reset(const struct ccdtg_planner *planner) {
    const struct ccdtg_wire *const wires = &planner->scenario->board.wiring.lanes[CCDTG_LANE_AFE];
    ccdtg_ps delay_ps = 0;
    for (unsigned pin = 0; pin < CCDTG_AFE_PINS; pin++) {
        delay_ps = ccdtg_most(delay_ps, wires[pin].delay_ps);
    }
    /* The chip comes out of reset with its clocks already running. */
    const ccdtg_ps start_ps = CCDTG_POWER_UP_PS + 2 * planner->pad_pixels * planner->plan->pixel_ps;
    put_write(planner->plan, CCDTG_REG_AFE_PINS, planner->reset_pins >> CCDTG_AFE_PIN_STATIC);
    put_delay(planner, start_ps + planner->reset_ps + delay_ps);
    put_write(planner->plan, CCDTG_REG_AFE_PINS, planner->running_pins >> CCDTG_AFE_PIN_STATIC);
    put_delay(planner, planner->reset_ps + delay_ps);
}

static uint32_t chip_address(const struct ccdtg_planner *planner) {
    return (uint32_t)planner->scenario->afe.chip_address.value;
}

static uint32_t serial_frame(const struct ccdtg_planner *planner, bool read, uint32_t address,
                             uint32_t data) {
    const struct ccdtg_serial_layout layout =
        ccdtg_serial_layout(planner->family->family, planner->serial_order);
    return (uint32_t)read << layout.read_shift | chip_address(planner) << layout.chip_shift |
           address << layout.address_shift | data << layout.data_shift;
}

static uint32_t reply_shift(const struct ccdtg_planner *planner) {
    const struct ccdtg_family *const family = planner->family->family;
    return (uint32_t)ccdtg_serial_layout(family, planner->serial_order).bits - family->data_bits -
           planner->read_first_clock;
}

static void put_serial_format(const struct ccdtg_planner *planner) {
    const struct ccdtg_serial_layout layout =
        ccdtg_serial_layout(planner->family->family, planner->serial_order);
    put_write(planner->plan, CCDTG_REG_SERIAL_FORMAT,
              (uint32_t)layout.data_shift << CCDTG_FORMAT_DATA_SHIFT |
                  (uint32_t)layout.address_shift << CCDTG_FORMAT_ADDRESS_SHIFT |
                  (uint32_t)layout.read_shift << CCDTG_FORMAT_READ_SHIFT |
                  (uint32_t)layout.chip_shift << CCDTG_FORMAT_CHIP_SHIFT |
                  reply_shift(planner) << CCDTG_FORMAT_REPLY_SHIFT |
                  chip_address(planner) << CCDTG_FORMAT_CHIP_ADDRESS_SHIFT |
                  (planner->family->family->readable ? CCDTG_FORMAT_READABLE : 0));
}

/* All writes come first, so that one which lands on the wrong register is found too. Each frame
 * brings the answer to the one before it. */
static void put_afe_registers(const struct ccdtg_planner *planner) {
    const struct ccdtg_family *const family = planner->family->family;
    struct ccdtg_plan *const plan = planner->plan;
    const size_t count = planner->write_count;
    for (size_t i = 0; i < count; i++) {
        const uint8_t address = planner->write_order[i];
        put_op(plan, CCDTG_OP_SERIAL,
               serial_frame(planner, false, address, (uint32_t)plan->registers[address].value));
    }
    for (size_t i = 0; family->readable && i <= count; i++) {
        put_op(plan, CCDTG_OP_SERIAL,
               serial_frame(planner, true, planner->write_order[i < count ? i : 0], 0));
        if (i > 0) {
            const uint8_t address = planner->write_order[i - 1];
            const uint32_t mask = family->registers[address].mask;
            put_op(plan, CCDTG_OP_VERIFY, reply_shift(planner) << 8 | address);
            put(plan, (mask << 16 | ((uint32_t)plan->registers[address].value & mask))
                          << reply_shift(planner));
        }
    }
}

bool ccdtg_plan_image(struct ccdtg_planner *planner) {
    static const uint32_t controls[] = {
        [CCDTG_FREE_RUNNING] = CCDTG_CONTROL_RUN,
        [CCDTG_SINGLE_SHOT] = 0,
        [CCDTG_EXTERNAL_TRIGGER] = CCDTG_CONTROL_EXTERNAL,
    };
    struct ccdtg_plan *const plan = planner->plan;
    put(plan, CCDTG_IMAGE_HEADER);
    put_op(plan, CCDTG_OP_FAMILY, planner->family->family->id);
    put_write(plan, CCDTG_REG_CONTROL, 0);
    put_serial_format(planner);
    put_settings(planner);
    put_program(planner);
    put_op(plan, CCDTG_OP_COMMIT, 0);
    put_afe_reset(planner);
    put_afe_registers(planner);
    put_delay(planner, planner->wake_ps);
    put_write(plan, CCDTG_REG_CONTROL, controls[planner->scenario->readout.trigger]);
    put_op(plan, CCDTG_OP_END, 0);
    return plan->image_words <= CCDTG_IMAGE_MAX_WORDS ||
           CCDTG_FAIL(
               planner->error,
               "readout: the register image needs %zu words, and may have %u; bin fewer rows",
               plan->image_words, CCDTG_IMAGE_MAX_WORDS);
}
