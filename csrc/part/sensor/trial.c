#include "part/sensor/trial.h"

enum { MAX_LATENCY = 3 };

struct trial {
    const struct ccdtg_sensor_spec *spec;
    struct ccdtg_channel channel;
    uint32_t about; /* the pins to name */
    uint32_t pins;
    uint64_t collecting;
    uint64_t packets[2]; /* the front one first; 0 once it is out */
    uint32_t out_at[2];  /* in steps since the start */
    struct ccdtg_error *why;
};

static bool take_step(struct trial *trial, struct ccdtg_cycle *cycle, uint32_t number) {
    const uint32_t before = trial->pins;
    const char *fault = NULL;
    trial->pins ^= cycle->steps[number % cycle->count].toggles;
    trial->collecting = ccdtg_channel_collecting(&trial->channel, trial->pins, trial->collecting);
    for (size_t i = 0; i < 2 && fault == NULL; i++) {
        if (trial->packets[i] != 0) {
            const uint64_t homes =
                ccdtg_channel_homes(&trial->channel, trial->collecting, trial->packets[i]);
            fault = homes == 0                                             ? "a packet was lost"
                    : ccdtg_channel_front(&trial->channel, homes) != homes ? "a packet was split"
                                                                           : NULL;
            cycle->abrupt |=
                (homes & (trial->packets[i] | trial->channel.one_way | trial->channel.exit)) == 0;
            trial->packets[i] = homes != trial->channel.exit ? homes : 0;
            trial->out_at[i] = number;
        }
    }
    if (fault == NULL && (trial->packets[0] & trial->packets[1]) != 0) {
        fault = "two packets were mixed";
    }
    if (fault != NULL) {
        ccdtg_error_set(trial->why, "at its step %u ", number % cycle->count + 1);
        ccdtg_tell_change(trial->spec, trial->about, before, trial->pins, trial->why);
        ccdtg_error_append(trial->why, ", and %s", fault);
    }
    return fault == NULL;
}

static bool take_cycle(struct trial *trial, struct ccdtg_cycle *cycle, uint32_t pass) {
    bool sound = true;
    for (uint32_t i = 0; sound && i < cycle->count; i++) {
        sound = take_step(trial, cycle, pass * cycle->count + i);
    }
    return sound;
}

/* The packets start in the first two whole cells, and `cells_to_go` passes should bring the front
 * one to where the first packet of a line or a frame starts. */
static bool run(struct trial *trial, struct ccdtg_cycle *cycle, uint32_t cells_to_go) {
    const uint64_t front = trial->packets[0];
    if (front == 0 || trial->packets[1] == 0 || (front & trial->packets[1]) != 0) {
        ccdtg_error_set(trial->why, "at idle ");
        ccdtg_tell_change(trial->spec, trial->about, trial->pins, trial->pins, trial->why);
        ccdtg_error_append(trial->why, ", so a cell has no well of its own to hold charge");
        return false;
    }
    if (!take_cycle(trial, cycle, 0)) {
        return false;
    }
    if (trial->packets[1] != front) {
        return CCDTG_FAIL(trial->why, "it moves charge %s",
                          trial->packets[0] == front  ? "nowhere"
                          : trial->packets[1] < front ? "away from the output"
                                                      : "on by more than one cell");
    }
    for (uint32_t pass = 1; trial->packets[1] != 0 && pass <= cells_to_go + MAX_LATENCY + 1;
         pass++) {
        if (!take_cycle(trial, cycle, pass)) {
            return false;
        }
    }
    if (trial->packets[1] != 0 || trial->out_at[1] != trial->out_at[0] + cycle->count) {
        return CCDTG_FAIL(trial->why, "it does not bring one packet a cycle out of the last cell");
    }
    cycle->delivers = trial->out_at[0] % cycle->count;
    cycle->latency = trial->out_at[0] / cycle->count - cells_to_go;
    return cycle->latency <= MAX_LATENCY ||
           CCDTG_FAIL(trial->why, "at idle the last cell has no barrier, so its charge runs out");
}

static struct trial begin(const struct ccdtg_sensor_spec *spec, struct ccdtg_channel channel,
                          uint32_t about, struct ccdtg_error *why) {
    return (struct trial){spec,
                          channel,
                          about,
                          spec->pins.idle,
                          ccdtg_channel_collecting(&channel, spec->pins.idle, 0),
                          .why = why};
}

bool ccdtg_try_row_cycle(const struct ccdtg_sensor_spec *spec, struct ccdtg_cycle *cycle,
                         struct ccdtg_error *why) {
    struct trial trial = begin(spec, ccdtg_column_channel(spec), spec->pins.columns, why);
    const struct ccdtg_channel *const channel = &trial.channel;
    trial.collecting |= channel->exit;
    trial.channel.exit_pins = 0; /* the register stands ready, whatever its own cycle is */
    trial.packets[0] = ccdtg_channel_first_well(channel, trial.collecting, 2);
    trial.packets[1] = ccdtg_channel_first_well(channel, trial.collecting, 1);
    /* A packet that lies under a phase that is off belongs to the next cell's row. */
    const bool ahead = trial.packets[0] != 0 && (trial.packets[0] & trial.collecting) == 0;
    const bool spills = (trial.collecting & channel->exit >> 1 & ~channel->one_way) != 0;
    return run(&trial, cycle, channel->cell_count - 3 - ahead) &&
           (!spills ||
            CCDTG_FAIL(why, "at idle the last gate of a column joins it to the register"));
}

bool ccdtg_try_pixel_cycle(const struct ccdtg_sensor_spec *spec, struct ccdtg_cycle *cycle,
                           struct ccdtg_error *why) {
    struct trial trial = begin(spec, ccdtg_register_channel(spec), spec->pins.serial, why);
    const struct ccdtg_channel *const channel = &trial.channel;
    const uint64_t fed = ccdtg_channel_fed_wells(channel, spec, trial.collecting);
    uint64_t left = fed;
    uint64_t wells[CCDTG_RUN_CELLS] = {0};
    for (size_t i = 0; i < CCDTG_COUNT(wells) && left != 0; i++) {
        wells[i] = ccdtg_channel_front(channel, left);
        left &= ~wells[i];
    }
    trial.packets[0] = wells[1];
    trial.packets[1] = wells[2];
    return run(&trial, cycle, 1);
}
