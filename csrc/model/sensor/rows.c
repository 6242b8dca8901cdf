/* The charge in an area sensor's rows: where it comes from, and how it enters the register. */
#include "model/sensor/internal.h"

#include <string.h>

enum { MIDDLE_CELL = 1 };

static struct ccdtg_row *row_at(const struct ccdtg_column *column, uint64_t row) {
    return &column->rows[row - 1];
}

static float *charge_of(const struct ccdtg_sensor *sensor, uint64_t row) {
    return sensor->column.charge + (row - 1) * sensor->line.shifts;
}

void ccdtg_rows_harm(struct ccdtg_column *column, uint64_t row, struct ccdtg_mishap mishap) {
    if (row != 0 && row_at(column, row)->mishap.kind == CCDTG_NO_MISHAP) {
        row_at(column, row)->mishap = mishap;
    }
}

void ccdtg_rows_drop(struct ccdtg_column *column, uint64_t row) {
    if (row != 0) {
        column->free_rows[column->free_count++] = (uint32_t)row;
    }
}

uint64_t ccdtg_rows_new(struct ccdtg_sensor *sensor, uint8_t content, struct ccdtg_mishap mishap) {
    struct ccdtg_column *const column = &sensor->column;
    const uint64_t row = column->free_rows[--column->free_count];
    *row_at(column, row) =
        (struct ccdtg_row){mishap, .run_mishaps = column->runs[0].mishaps, .content = content};
    if (may_change_image(sensor)) {
        memset(charge_of(sensor, row), 0, sensor->line.shifts * sizeof(float));
    }
    return row;
}

static void add_charge(float *into, const float *from, uint32_t count, float share) {
    for (uint32_t i = 0; i < count; i++) {
        into[i] += from[i] * share;
    }
}

uint64_t ccdtg_rows_mix(struct ccdtg_sensor *sensor, uint64_t into, uint64_t row,
                        struct ccdtg_mishap mishap) {
    struct ccdtg_column *const column = &sensor->column;
    if (into == 0 || row == 0) {
        return into + row;
    }
    if (row_at(column, row)->content > row_at(column, into)->content) {
        row_at(column, into)->content = row_at(column, row)->content;
        row_at(column, into)->scene_row = row_at(column, row)->scene_row;
    }
    if (may_change_image(sensor)) {
        add_charge(charge_of(sensor, into), charge_of(sensor, row), sensor->line.shifts, 1.0F);
    }
    ccdtg_rows_harm(column, into, row_at(column, row)->mishap);
    ccdtg_rows_harm(column, into, mishap);
    ccdtg_rows_drop(column, row);
    return into;
}

/* The hindmost packet that begins in a cell of the channel, or NULL. */
static struct ccdtg_packet *packet_in(struct ccdtg_column *column, uint32_t cell) {
    for (uint32_t i = column->packet_count; i-- > 0;) {
        if (ccdtg_channel_cell(&column->channel, column->packets[i].gates) == cell) {
            return &column->packets[i];
        }
    }
    return NULL;
}

/* How many cells further from the register the image's packets lie than the channel's count from
 * its last cell. Charge under the second of two phases that is off belongs with the next cell's. */
static uint32_t image_offset(struct ccdtg_column *column) {
    const struct ccdtg_packet *const middle = packet_in(column, MIDDLE_CELL);
    const uint64_t cell = column->channel.cells[MIDDLE_CELL];
    const uint64_t second = (cell & -cell) << 1 & column->channel.one_way & ~column->collecting;
    return column->run_count - 1 + (middle != NULL && middle->gates == second ? 1 : 0);
}

/* The row in the image's cell `place`, made ready to take charge; 0 if no well is there. */
static uint64_t fill(struct ccdtg_sensor *sensor, uint32_t place, enum ccdtg_content content) {
    struct ccdtg_column *const column = &sensor->column;
    struct ccdtg_run *const run = &column->runs[0];
    const bool in_ring = place >= 2 && place - 2 < run->length;
    uint32_t *const slot = in_ring ? &run->ring[(run->front + place - 2) % run->length] : NULL;
    struct ccdtg_packet *const packet =
        in_ring ? NULL
                : packet_in(column, CCDTG_RUN_CELLS - (place < 2 ? place : place - run->length));
    if (!in_ring && packet == NULL) {
        return 0;
    }
    uint64_t row = in_ring ? *slot : packet->row;
    if (row == 0) {
        row = ccdtg_rows_new(sensor, CCDTG_CONTENT_EMPTY, (struct ccdtg_mishap){0});
        if (in_ring) {
            *slot = (uint32_t)row;
            run->held++;
        } else {
            packet->row = row;
        }
    }
    if (content > row_at(column, row)->content) {
        row_at(column, row)->content = (uint8_t)content;
    }
    ccdtg_rows_harm(column, row, run->unsound);
    column->runs[0].mishap_stands = column->runs[1].mishap_stands = false;
    return row;
}

/* Takes the scene's row, or UINT32_MAX for an optical black row. */
typedef void row_filler(struct ccdtg_sensor *sensor, uint64_t row, uint32_t y, ccdtg_ps time_ps);

static void fill_image(struct ccdtg_sensor *sensor, uint32_t field, row_filler *filler,
                       ccdtg_ps time_ps) {
    const struct ccdtg_sensor_spec *const spec = &sensor->spec;
    const uint32_t first_lit = spec->dummy_rows + spec->lead_black_rows;
    const uint32_t offset = image_offset(&sensor->column);
    for (uint32_t place = spec->dummy_rows; place < ccdtg_sensor_image_rows(spec); place++) {
        const bool lit = place >= first_lit && place - first_lit < spec->height / spec->fields;
        const uint64_t row =
            fill(sensor, place + offset, lit ? CCDTG_CONTENT_LIT : CCDTG_CONTENT_BLACK);
        if (row != 0 && may_change_image(sensor)) {
            filler(sensor, row, lit ? (place - first_lit) * spec->fields + field : UINT32_MAX,
                   time_ps);
        }
    }
}

static void read_row(struct ccdtg_sensor *sensor, uint64_t row, uint32_t y, ccdtg_ps now_ps) {
    row_at(&sensor->column, row)->light_ps = now_ps;
    if (y == UINT32_MAX) {
        ccdtg_photodiodes_read_black_row(sensor, charge_of(sensor, row));
    } else {
        row_at(&sensor->column, row)->scene_row = (uint16_t)y;
        ccdtg_photodiodes_read_row(sensor, y, charge_of(sensor, row));
    }
}

void ccdtg_rows_read_field(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t field) {
    sensor->column.gated = true;
    ccdtg_photodiodes_end_exposure(sensor, now_ps, field);
    fill_image(sensor, field, read_row, now_ps);
}

/* A row that passes several places under light takes its number from the one it stayed at longest.
 */
static void expose_row(struct ccdtg_sensor *sensor, uint64_t row, uint32_t y, ccdtg_ps span_ps) {
    const struct ccdtg_sensor_spec *const spec = &sensor->spec;
    struct ccdtg_row *const about = row_at(&sensor->column, row);
    if (y == UINT32_MAX) {
        return;
    }
    const uint32_t width = spec->width;
    const float v_per_count = (float)(sensor->photodiodes.v_per_count_ps * (double)span_ps);
    const float *const light = ccdtg_photodiodes_light(sensor, y);
    float *const active = charge_of(sensor, row) + ccdtg_sensor_first_active(spec);
    add_level(active - spec->lead_guard, spec->lead_guard, GUARD_SHARE * v_per_count * light[0]);
    add_level(active + width, spec->trail_guard, GUARD_SHARE * v_per_count * light[width - 1]);
    add_charge(active, light, width, v_per_count);
    if (span_ps > about->light_ps) {
        about->light_ps = span_ps;
        about->scene_row = (uint16_t)y;
    }
}

/* With no shutter, an exposure is a stay that is far longer than the one before it. */
void ccdtg_rows_gather(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    struct ccdtg_photodiodes *const photodiodes = &sensor->photodiodes;
    struct ccdtg_field *const field = &photodiodes->fields[0];
    const ccdtg_ps span_ps = now_ps - field->gathered_ps;
    field->gathered_ps = now_ps;
    if (photodiodes->shining == 0 || span_ps == 0 ||
        (sensor->pins & sensor->spec.pins.drain) != 0) {
        return;
    }
    /* Rows that move under light need it again at each move. */
    if (!photodiodes->light_mapped && field->shone != 0 && may_change_image(sensor)) {
        ccdtg_photodiodes_map_light(sensor);
    }
    fill_image(sensor, 0, expose_row, span_ps);
    const bool has_shutter = sensor->spec.pins.shutter != 0;
    const bool begins =
        has_shutter ? photodiodes->fields[0].shone == 0 : span_ps / 4 > sensor->column.stay_ps;
    photodiodes->last.number += begins ? 1 : 0;
    if (has_shutter || begins) {
        photodiodes->last.length_ps = has_shutter ? now_ps - field->began_ps : span_ps;
    }
    photodiodes->fields[0].shone = PIN_STROBE;
    sensor->column.stay_ps = span_ps;
}

void ccdtg_rows_drain(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    struct ccdtg_column *const column = &sensor->column;
    sensor->photodiodes.fields[0].gathered_ps = column->drained_ps = now_ps;
    for (uint32_t i = 0; i < column->packet_count; i++) {
        ccdtg_rows_drop(column, column->packets[i].row);
        column->packets[i].row = 0;
    }
    for (size_t run = 0; run < CCDTG_MAX_RUNS; run++) {
        column->runs[run].held = column->runs[run].flooded = 0;
        for (uint32_t i = 0; i < column->runs[run].length && column->free_count < column->capacity;
             i++) {
            ccdtg_rows_drop(column, column->runs[run].ring[i]);
            column->runs[run].ring[i] = 0;
        }
    }
}

static void find_mean_light(struct ccdtg_sensor *sensor) {
    const struct ccdtg_picture *const scene = sensor->photodiodes.scene;
    float *const mean = sensor->column.mean_light;
    memset(mean, 0, sensor->spec.width * sizeof *mean);
    sensor->photodiodes.light_mapped = true;
    /* Smear is faint, so a few dozen rows give it well enough. */
    const uint32_t stride = scene != NULL ? scene->height / 32 + 1 : 1;
    const uint32_t rows = scene != NULL ? (scene->height + stride - 1) / stride : 0;
    for (uint32_t row = 0; row < rows; row++) {
        const uint16_t *const samples = ccdtg_picture_row(scene, row * stride);
        const float share = 1.0F / (float)(rows * scene->channels);
        for (size_t i = 0; i < (size_t)scene->width * scene->channels; i++) {
            mean[i / scene->channels] += share * (float)samples[i];
        }
    }
    float *const most = &sensor->column.most_mean_light;
    *most = 0.0F;
    for (uint32_t x = 0; x < sensor->spec.width; x++) {
        *most = mean[x] > *most ? mean[x] : *most;
    }
}

/* From the transfer on, a row beside the photodiodes takes a share of its column's mean light. */
static void add_smear(struct ccdtg_sensor *sensor, ccdtg_ps waited_ps) {
    const struct ccdtg_sensor_spec *const spec = &sensor->spec;
    const float *const mean = sensor->column.mean_light;
    const float v_per_count =
        (float)(spec->smear * sensor->photodiodes.v_per_count_ps * (double)waited_ps);
    if (!sensor->photodiodes.light_mapped) {
        find_mean_light(sensor);
    }
    add_charge(sensor->line.charge + ccdtg_sensor_first_active(spec), mean, spec->width,
               v_per_count);
    sensor->line.smear_v += sensor->column.most_mean_light * v_per_count;
}

/* The dark signal of a row that has come the whole way down its column. */
static float dark_of_next_row(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    struct ccdtg_column *const column = &sensor->column;
    ccdtg_ps *const left_ps = &column->left_ps[column->turn];
    const ccdtg_ps since_ps = *left_ps > column->drained_ps ? *left_ps : column->drained_ps;
    *left_ps = now_ps;
    column->turn = (column->turn + 1) % column->depth;
    return (float)(sensor->spec.dark_v_per_s * (double)(now_ps - since_ps) /
                   (double)CCDTG_PS_PER_S);
}

/* Rows are binned only if they find the register as the one before left it: at the same levels,
 * and with a fed gate that has held the charge all the while. */
static bool has_moved_on(const struct ccdtg_sensor *sensor) {
    const struct ccdtg_serial_register *const serial = &sensor->serial;
    bool held = false;
    for (uint32_t left = sensor->spec.pins.fed & sensor->pins; left != 0; left &= left - 1) {
        held |= sensor->edge_ps[ccdtg_lowest_lane(left)] <= serial->filled_ps;
    }
    return !held ||
           ((sensor->pins ^ serial->filled_at) & ccdtg_cell_pins(&sensor->spec.cells.serial)) != 0;
}

/* Half of a row that was split arrives, which shows the kind of fault and not its size. */
void ccdtg_rows_deliver(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint64_t row) {
    const struct ccdtg_sensor_spec *const spec = &sensor->spec;
    struct ccdtg_column *const column = &sensor->column;
    struct ccdtg_line_register *const line = &sensor->line;
    const struct ccdtg_row about = row != 0 ? *row_at(column, row) : (struct ccdtg_row){0};
    if (row == 0 && !is_strict(sensor) && holds_light(sensor, 0)) {
        return; /* an empty well does nothing to a line that is on its way out */
    }
    if (!is_strict(sensor) && line->shifted == 0 && has_moved_on(sensor)) {
        ccdtg_line_spoil(sensor, (struct ccdtg_mishap){now_ps, .kind = CCDTG_MIXED}, 0, UINT64_MAX);
    }
    sensor->serial.filled_at = sensor->pins;
    sensor->serial.filled_ps = now_ps;
    column->lit_rows_out += about.content == CCDTG_CONTENT_LIT ? 1 : 0;
    ccdtg_line_judge_end(sensor, now_ps);
    ccdtg_line_load(sensor, now_ps, (enum ccdtg_content)about.content);
    if (column->depth > 0 && spec->dark_v_per_s != 0.0) {
        const float dark_v = dark_of_next_row(sensor, now_ps);
        if (row == 0 || may_change_image(sensor)) {
            add_level((row != 0 ? charge_of(sensor, row) : line->charge) + spec->lead_dummy,
                      columns(spec), dark_v);
        }
    }
    if (row != 0 && may_change_image(sensor)) {
        const enum ccdtg_mishap_kind kind = about.mishap.kind;
        add_charge(line->charge, charge_of(sensor, row), line->shifts,
                   kind == CCDTG_NO_MISHAP ? 1.0F
                   : kind == CCDTG_LOST    ? 0.0F
                                           : 0.5F);
        if (spec->smear > 0.0 && spec->pins.transfer != 0) {
            add_smear(sensor, now_ps - about.light_ps);
        }
    }
    if (about.content == CCDTG_CONTENT_LIT && line->spoilt_end == 0) {
        line->row = about.scene_row;
    }
    if (about.content == CCDTG_CONTENT_LIT && about.mishap.kind != CCDTG_NO_MISHAP) {
        ccdtg_line_spoil(sensor, about.mishap, 0, UINT64_MAX);
    }
    ccdtg_rows_drop(column, row);
    ccdtg_serial_fill(sensor, now_ps, sensor->pins);
    if (spec->cells.dump_row == 0 && (sensor->pins & spec->pins.dump) != 0) {
        ccdtg_line_empty(sensor);
    }
}
