/* Turns over one level of a sound pattern, and holds the model against a naive one that has every
 * gate of every cell. PATTERNS=n and FIRST_SEED=n in the environment draw others. */
#include "fixtures/draw.h"
#include "fixtures/scratch.h"
#include "model/sensor/sensor.h"
#include "scenario/sensor_file.h"

#include <math.h>
#include <stdlib.h>

TestSuite(naive_charge, .init = scratch_create, .fini = scratch_remove);

enum { WIDTH = 5, HEIGHT = 4, PIXELS = WIDTH * HEIGHT, GATES = 216, STEPS = 1024, FLIPS = 40 };
enum { NONE = -1, NODE = GATES };

struct gate {
    uint32_t pin;
    bool one_way; /* of a two-gate cell */
    bool serial;
    int next[3]; /* towards the output: one gate, or the fed ones at a column's end */
    int next_count;
};

struct packet {
    uint32_t pixels; /* whose charge it holds */
    bool harmed;
    bool delivered; /* it has lain in the register alone */
};

struct rig {
    struct ccdtg_sensor_spec spec;
    struct gate gates[GATES];
    int count;
    int last_cell; /* the register's, whose gates come last */
    int exposed[PIXELS];
    uint32_t reset;
    uint32_t shutter;
    uint32_t inverted;
    uint32_t output_gate; /* a plain two-phase register's, which goes with its first phase */
    uint32_t wanted;      /* the pixels that the sound pattern captures */
    uint32_t steps;
    struct step {
        uint32_t on;
        uint32_t place; /* in its cycle's table */
        bool sampled;   /* at its end */
    } pattern[STEPS];
};

struct outcome {
    bool fault;              /* a sample holds harmed charge */
    bool lost;               /* a wanted packet was */
    uint32_t samples[STEPS]; /* the sum of their pixels' light */
};

static uint32_t light_of(uint32_t pixels) {
    uint32_t sum = 0;
    for (uint32_t i = 0; i < PIXELS; i++) {
        sum += (pixels >> i & 1) * (100 + 7 * i * i);
    }
    return sum;
}

/* Gives each collecting gate the lowest number in its well. */
static void find_wells(const struct rig *rig, uint32_t on, int wells[GATES]) {
    for (int g = 0; g < rig->count; g++) {
        wells[g] = (rig->gates[g].pin & on) != 0 ? g : NONE;
    }
    for (bool joined = true; joined;) {
        joined = false;
        for (int g = 0; g < rig->count; g++) {
            const struct gate *const gate = &rig->gates[g];
            for (int i = 0; wells[g] != NONE && !gate->one_way && i < gate->next_count; i++) {
                int *const next = &wells[gate->next[i]];
                if (*next != NONE && *next != wells[g]) {
                    *next = wells[g] = *next < wells[g] ? *next : wells[g];
                    joined = true;
                }
            }
        }
    }
}

static int add_home(int homes[GATES], int count, int well) {
    for (int i = 0; i < count; i++) {
        well = homes[i] == well ? NONE : well;
    }
    homes[count] = well;
    return count + (well != NONE);
}

/* Of the packet in one of the old wells. Charge that stays put under a gate that is off makes that
 * gate a well of its own. */
static int find_homes(const struct rig *rig, uint32_t on, const int old[GATES], int well,
                      int wells[GATES], int homes[GATES]) {
    const int last = rig->count - 1;
    int count = 0;
    for (int g = well; g <= last; g++) {
        const struct gate *const gate = &rig->gates[g];
        if (old[g] == well && gate->one_way && (gate->pin & on) == 0) {
            bool moves = g == last && (rig->output_gate & ~on) == 0;
            count = add_home(homes, count, moves ? NODE : NONE);
            for (int i = 0; i < gate->next_count; i++) {
                const bool collects = (rig->gates[gate->next[i]].pin & on) != 0;
                count = add_home(homes, count, collects ? wells[gate->next[i]] : NONE);
                moves |= collects;
            }
            wells[g] = moves ? NONE : g;
            count = add_home(homes, count, wells[g]);
        } else if (old[g] == well) {
            count = add_home(homes, count, wells[g]);
        }
    }
    const bool overlaps = count > 0;
    for (int g = 0; !overlaps && g <= last; g++) {
        for (int i = 0; !rig->gates[g].one_way && i < rig->gates[g].next_count; i++) {
            const int next = rig->gates[g].next[i];
            count = add_home(homes, count,
                             old[g] == well      ? wells[next]
                             : old[next] == well ? wells[g]
                                                 : NONE);
        }
    }
    return count > 0 || old[last] != well ? count : add_home(homes, 0, NODE);
}

static uint32_t columns_of(uint32_t pixels) {
    return pixels == 0 ? 0 : pixels % (1U << WIDTH) | columns_of(pixels >> WIDTH);
}

/* Returns the pixels that were lost. A row that joins its column's charge in the register is
 * binned, and so are packets that meet in the last cell or on the node. A packet that goes back
 * into a column is harmed. */
static uint32_t move_naive(const struct rig *rig, uint32_t on, int old[GATES],
                           struct packet packets[GATES + 1]) {
    struct packet moved[GATES + 1] = {[NODE] = packets[NODE]};
    bool entering[GATES + 1] = {0};
    int wells[GATES];
    int homes[GATES];
    uint32_t lost = 0;
    find_wells(rig, on, wells);

    for (int well = 0; well < rig->count; well++) {
        if (packets[well].pixels == 0) {
            continue;
        }
        const int count = find_homes(rig, on, old, well, wells, homes);
        lost |=
            count == 0 || (homes[0] == NODE && (on & rig->reset) != 0) ? packets[well].pixels : 0;
        for (int i = 0; i < count; i++) {
            struct packet *const home = &moved[homes[i]];
            const struct packet packet = packets[well];
            bool in_register = homes[i] == NODE;
            for (int g = 0; g < rig->count; g++) {
                in_register |= wells[g] == homes[i] && rig->gates[g].serial;
            }
            const bool mixes = home->pixels != 0 && homes[i] < rig->last_cell &&
                               ((entering[homes[i]] && !packet.delivered) ||
                                columns_of(home->pixels) != columns_of(packet.pixels));
            entering[homes[i]] |= !packet.delivered;
            home->pixels |= packet.pixels;
            home->harmed |=
                packet.harmed || count > 1 || mixes || (packet.delivered && !in_register);
            home->delivered |= packet.delivered || homes[i] == NODE || rig->gates[homes[i]].serial;
        }
    }
    moved[NODE] = (on & rig->reset) != 0 ? (struct packet){0} : moved[NODE];
    memcpy(packets, moved, sizeof moved);
    memcpy(old, wells, sizeof wells);
    return lost;
}

/* With `choose`, keeps only the samples that hold a wanted pixel. */
static struct outcome run_naive(struct rig *rig, bool choose) {
    struct outcome outcome = {0};
    struct packet packets[GATES + 1] = {0};
    int wells[GATES];
    find_wells(rig, rig->pattern[0].on, wells);
    for (uint32_t i = 0; i < PIXELS; i++) {
        packets[wells[rig->exposed[i]]].pixels = CCDTG_BIT(i);
    }
    for (uint32_t i = 0; i < rig->steps; i++) {
        struct step *const step = &rig->pattern[i];
        outcome.lost |= (move_naive(rig, step->on, wells, packets) & rig->wanted) != 0;
        step->sampled &= !choose || (packets[NODE].pixels & rig->wanted) != 0;
        outcome.fault |= step->sampled && packets[NODE].harmed;
        outcome.samples[i] = step->sampled ? light_of(packets[NODE].pixels) : 0;
    }
    return outcome;
}

/* Each step lasts 1 us, after an exposure in which a count of light gives 10 uV. */
static struct outcome run_model(const struct rig *rig, struct ccdtg_error *words) {
    struct outcome outcome = {0};
    uint16_t light[PIXELS];
    for (uint32_t i = 0; i < PIXELS; i++) {
        light[i] = (uint16_t)light_of(CCDTG_BIT(i));
    }
    const struct ccdtg_picture scene = {
        .width = WIDTH, .height = HEIGHT, .channels = 1, .full_scale = 10000, .samples = light};
    const struct ccdtg_sensor_config config = {rig->spec, .ideal = true, .sampled = true};
    struct ccdtg_sensor *const sensor = malloc(ccdtg_sensor_size(&rig->spec));
    ccdtg_sensor_init(sensor, &config);
    ccdtg_sensor_set_scene(sensor, 0, &scene, 1e5);
    ccdtg_sensor_power_up(sensor, rig->pattern[0].on ^ rig->inverted);
    ccdtg_sensor_step(sensor, CCDTG_US(1), rig->pattern[0].on ^ rig->inverted ^ rig->shutter);
    for (uint32_t i = 0; i < rig->steps; i++) {
        const ccdtg_ps end_ps = CCDTG_US(3 + i);
        ccdtg_sensor_step(sensor, CCDTG_US(2 + i), rig->pattern[i].on ^ rig->inverted);
        const struct ccdtg_segment *const shown =
            ccdtg_output_segment(&sensor->output, ccdtg_output_find(&sensor->output, end_ps));
        if (rig->pattern[i].sampled) {
            const bool lit =
                shown->level == CCDTG_LEVEL_VIDEO && shown->content == CCDTG_CONTENT_LIT;
            const double signal_v = rig->spec.dc_v - ccdtg_sensor_volts(sensor, 0, end_ps);
            ccdtg_sensor_keep(sensor, end_ps, lit ? shown->element : CCDTG_SOME_ELEMENT);
            outcome.samples[i] = (uint32_t)lround(fmax(signal_v, 0.0) * 1e5);
        }
    }
    *words = (struct ccdtg_error){""};
    for (size_t rule = CCDTG_CHARGE_SPLIT; rule <= CCDTG_CHARGE_RESET; rule++) {
        if (sensor->tallies[rule].violations > 0) {
            outcome.fault = true;
            ccdtg_tally_message(&sensor->tallies[rule], words->text, sizeof words->text);
        }
    }
    free(sensor);
    return outcome;
}

static uint32_t pin_named(const struct rig *rig, const char *name) {
    unsigned lane = 0;
    while (rig->spec.pins.names[lane] == NULL || strcmp(rig->spec.pins.names[lane], name) != 0) {
        lane++;
    }
    return CCDTG_BIT(lane);
}

static uint32_t pins_at(const struct rig *rig, const struct gates *gates, unsigned step) {
    uint32_t on = 0;
    for (unsigned pin = 0; pin < gates->pins; pin++) {
        on |= (gates->on[step % gates->steps] >> pin & 1) * pin_named(rig, gates->names[pin]);
    }
    return on;
}

/* Returns the first gate of the last of them. */
static int add_cells(struct rig *rig, const struct gates *gates, unsigned cells) {
    const unsigned plain = (cells - 1) * gates->phases;
    for (unsigned i = 0; i < plain + gates->length; i++, rig->count++) {
        const char *const name =
            gates->names[i < plain ? i % gates->phases : gates->last[i - plain]];
        rig->gates[rig->count] = (struct gate){
            pin_named(rig, name), gates->phases == 2, name[0] == 's', {rig->count + 1}, 1};
    }
    return rig->count - (int)gates->length;
}

/* `image` has no gates if there is no frame store. */
static void lay_gates(struct rig *rig, const struct gates *image, const struct gates *column,
                      const struct gates *serial) {
    int ends[WIDTH];
    for (unsigned x = 0; x < WIDTH; x++) {
        for (unsigned y = 0; y < HEIGHT; y++) {
            rig->exposed[y * WIDTH + x] =
                rig->count + (int)((HEIGHT - 1 - y) * column->phases + column->first);
        }
        add_cells(rig, image, HEIGHT);
        add_cells(rig, column, HEIGHT);
        ends[x] = rig->count - 1;
    }
    rig->last_cell = add_cells(rig, serial, WIDTH + rig->spec.lead_dummy);
    rig->gates[rig->count - 1].next_count = 0;
    for (unsigned x = 0; x < WIDTH; x++) {
        struct gate *const end = &rig->gates[ends[x]];
        int g = rig->last_cell - (int)((x + rig->spec.lead_dummy) * serial->phases - serial->first);
        for (end->next_count = 0;
             end->next_count < (int)serial->width && g < rig->last_cell + (int)serial->phases;) {
            end->next[end->next_count++] = g++;
        }
    }
    rig->output_gate = serial->pins == 2 ? pin_named(rig, serial->names[0]) : 0;
}

static void add_step(struct rig *rig, uint32_t on, uint32_t place, bool sampled) {
    rig->pattern[rig->steps++] = (struct step){on, place, sampled};
}

static void write_pattern(struct rig *rig, const struct gates *image, const struct gates *column,
                          const struct gates *serial) {
    const uint32_t rows = pins_at(rig, image, 0) | pins_at(rig, column, 0);
    const uint32_t idle = pins_at(rig, serial, 0);
    add_step(rig, rows | idle, 0, false);
    for (int line = image->pins != 0 ? -HEIGHT : 0; line < HEIGHT + 2; line++) {
        for (unsigned i = 1; i <= column->steps; i++) {
            add_step(rig, idle | pins_at(rig, image, line < 0 ? i : 0) | pins_at(rig, column, i), i,
                     false);
        }
        for (unsigned x = 0; line >= 0 && x < WIDTH + 4; x++) {
            add_step(rig, rows | idle | rig->reset, 10, false);
            for (unsigned i = 0; i <= serial->steps; i++) {
                add_step(rig, rows | pins_at(rig, serial, i), 11 + i, i == serial->steps);
            }
        }
    }
}

/* One row and one column of the sensor are thrown away. */
static void draw_rig(struct draw *draw, struct rig *rig) {
    const unsigned phases = 2 + below(draw, 3);
    const struct gates serial = draw_gates(draw, 's', 2 + below(draw, 3), 4);
    const struct gates column = draw_gates(draw, 'p', phases, phases + 3);
    const bool store = one_in(draw, 4);
    const bool p_channel = one_in(draw, 2);
    struct gates image = column;
    image.phases = image.pins = image.length = store ? phases : 0;
    for (unsigned i = 0; i < phases; i++) {
        image.names[i][0] = 'a';
        image.last[i] = i;
    }
    draw_text(draw, "[sensor]\nformat = 1\nwidth = %d\nheight = %d\nlead_dummy = %u\n", WIDTH,
              HEIGHT, 1 + below(draw, 2));
    draw_text(draw, "v_overlap = 0\n[charge]\nreset = rg\nshutter = shu\ncollects = %s\n",
              p_channel ? "low" : "high");
    draw_cells(draw, &serial, "register", "last_element");
    draw_cells(draw, &column, store ? "store" : "image", "last_row");
    if (store) {
        draw_cells(draw, &image, "image", NULL);
    }
    struct ccdtg_error said[2];
    cr_assert(
        ccdtg_sensor_read(scratch_text("a.sensor", draw->file), &rig->spec, &said[0], &said[1]),
        "%s", said[1].text);
    rig->reset = pin_named(rig, "rg");
    rig->shutter = pin_named(rig, "shu");
    rig->inverted = p_channel ? rig->spec.pins.all & ~rig->shutter : 0;
    const unsigned spare[] = {below(draw, WIDTH), below(draw, HEIGHT)};
    for (uint32_t i = 0; i < PIXELS; i++) {
        rig->wanted |= i % WIDTH != spare[0] && i / WIDTH != spare[1] ? CCDTG_BIT(i) : 0;
    }
    lay_gates(rig, &image, &column, &serial);
    write_pattern(rig, &image, &column, &serial);
}

static bool same_picture(const struct outcome *a, const struct outcome *b) {
    return memcmp(a->samples, b->samples, sizeof a->samples) == 0;
}

static void try_seed(unsigned seed, unsigned counts[3]) {
    struct draw draw = {.noise = ccdtg_noise_stream(seed, 79)};
    struct rig sound = {0};
    struct ccdtg_error words;
    draw_rig(&draw, &sound);
    const struct outcome scene = run_naive(&sound, true);
    uint32_t sum = 0;
    for (uint32_t i = 0; i < sound.steps; i++) {
        sum += scene.samples[i];
    }
    cr_assert(!scene.fault && sum == light_of(sound.wanted),
              "seed %u: the pattern is not sound\n%s", seed, draw.file);
    for (unsigned flip = 0; flip < FLIPS; flip++) {
        struct rig rig = sound;
        unsigned lane = 0;
        uint32_t at = 0;
        do {
            at = 1 + below(&draw, rig.steps - 1);
            lane = below(&draw, CCDTG_LANE_AFE);
        } while (((rig.spec.pins.all & ~rig.shutter) >> lane & 1) == 0 ||
                 (rig.pattern[at].place < 10) != (flip % 2 == 0));
        const bool each_time = one_in(&draw, 4);
        for (uint32_t i = 1; flip > 0 && i < rig.steps; i++) {
            const bool here = each_time ? rig.pattern[i].place == rig.pattern[at].place : i == at;
            rig.pattern[i].on ^= here ? CCDTG_BIT(lane) : 0;
        }
        const struct outcome naive = run_naive(&rig, false);
        const struct outcome model = run_model(&rig, &words);
        /* The loss of a packet that no sample then stands for shows only in the picture. */
        cr_expect(
            model.fault ? naive.fault || naive.lost || !same_picture(&naive, &scene)
                        : !naive.fault && same_picture(&naive, &model),
            "seed %u, with %s turned over at step %u%s: the naive model finds %s fault; %s\n%s",
            seed, rig.spec.pins.names[lane], at, each_time ? " and its like" : "",
            naive.fault ? "a" : "no", words.text, draw.file);
        counts[naive.fault ? 0 : same_picture(&naive, &scene) ? 1 : 2]++;
    }
}

Test(naive_charge, agrees_on_every_fault_and_on_every_other_picture) {
    const unsigned first = draw_setting("FIRST_SEED", 1);
    const unsigned count = draw_setting("PATTERNS", 20);
    unsigned counts[3] = {0}; /* with a fault, with the scene, and with another picture */
    for (unsigned seed = first; seed < first + count; seed++) {
        try_seed(seed, counts);
    }
    cr_expect(counts[0] > count && counts[1] > count && counts[2] > 0);
}
