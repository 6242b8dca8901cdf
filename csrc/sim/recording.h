/* A run's waveform: which stretch is recorded, when, and what is marked in it. */
#ifndef CCDTG_SIM_RECORDING_H
#define CCDTG_SIM_RECORDING_H

#include "sim/line_span.h"
#include "sim/probes.h"

struct ccdtg_recording_request {
    const char *path; /* NULL for no waveform */
    struct ccdtg_time_span span;
    uint32_t lines; /* if not 0, so many lines in the place of the span */
    bool violation; /* those lines lie around the first error, if there is one */
    bool rtl;
};

/* All zero records nothing. */
struct ccdtg_recording {
    struct ccdtg_recording_request request;
    const struct ccdtg_sim *sim;
    struct ccdtg_wave *wave;
    bool waiting; /* for the run's report, after which a replay is recorded */
    struct ccdtg_line_search search;
    struct ccdtg_probes probes;
};

/* The sim must outlive the recording, and its callbacks must call the three below. */
bool ccdtg_recording_open(struct ccdtg_recording *recording,
                          const struct ccdtg_recording_request *request,
                          const struct ccdtg_sim *sim, struct ccdtg_error *error);

bool ccdtg_recording_on_board(struct ccdtg_recording *recording, struct ccdtg_circuit *circuit,
                              struct ccdtg_error *error);
bool ccdtg_recording_on_engine(struct ccdtg_recording *recording, struct ccdtg_engine *engine,
                               struct ccdtg_error *error);
bool ccdtg_recording_on_progress(struct ccdtg_recording *recording, struct ccdtg_error *error);

/* After the run. Marks each broken rule's first violation, and puts the files in place. */
bool ccdtg_recording_commit(struct ccdtg_recording *recording, const struct ccdtg_report *report,
                            struct ccdtg_error *error);

/* Does nothing after a commit. */
void ccdtg_recording_discard(struct ccdtg_recording *recording);

#endif
