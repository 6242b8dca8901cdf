/* Records a circuit's pins and voltages as a waveform. It only looks, so results do not change. */
#ifndef CCDTG_WAVE_WRITE_RECORDER_H
#define CCDTG_WAVE_WRITE_RECORDER_H

#include "plan/plan.h"
#include "wave/write/signals.h"

struct ccdtg_time_span {
    ccdtg_ps from_ps;
    ccdtg_ps to_ps;
};

#define CCDTG_WHOLE_RUN ((struct ccdtg_time_span){0, CCDTG_NEVER})

struct ccdtg_wave;

/* The path ends in .fst or .vcd. The scenario and the plan must outlive the recorder. `extras` are
 * up to 64 more signals, whose values the caller gives. */
struct ccdtg_wave *ccdtg_wave_open(const char *path, const struct ccdtg_scenario *scenario,
                                   const struct ccdtg_plan *plan,
                                   const struct ccdtg_wave_signal *extras, size_t extra_count,
                                   struct ccdtg_error *error);

/* Before the circuit is first driven. */
bool ccdtg_wave_attach(struct ccdtg_wave *wave, struct ccdtg_circuit *circuit,
                       struct ccdtg_time_span span, struct ccdtg_error *error);

/* The extras' values from this time on, which lies within the span and never goes back. */
void ccdtg_wave_put_extras(struct ccdtg_wave *wave, ccdtg_ps now_ps,
                           const ccdtg_wave_value *values);

/* Names an instant in the views, if it was recorded. They open at the first one that is given. */
void ccdtg_wave_mark(struct ccdtg_wave *wave, const char *name, ccdtg_ps time_ps);

/* False, with the cause, once a write has failed. */
bool ccdtg_wave_sound(struct ccdtg_wave *wave, struct ccdtg_error *error);

/* Each frees the recorder, and needs the circuit no more. A commit puts the file in place, with
 * two GTKWave views of the same name beside it. */
bool ccdtg_wave_commit(struct ccdtg_wave *wave, struct ccdtg_error *error);
void ccdtg_wave_discard(struct ccdtg_wave *wave);

#endif
