/* Which kind of element a sensor's output carries, as time goes on. */
#ifndef CCDTG_WAVE_WRITE_ELEMENTS_H
#define CCDTG_WAVE_WRITE_ELEMENTS_H

#include "wave/write/signals.h"

struct ccdtg_elements {
    ccdtg_wave_value code; /* for ccdtg_name_element() */
    ccdtg_ps since_ps;     /* may lie ahead by the video's delay */
    uint32_t segment;      /* of the sensor's output, the last that was seen */
    bool packet_came;      /* since the last reset pulse */
};

void ccdtg_elements_init(struct ccdtg_elements *elements, const struct ccdtg_circuit *circuit);

/* Moves on to the next change of kind; false if there is none yet. Call it at every event. */
bool ccdtg_elements_next(struct ccdtg_elements *elements, const struct ccdtg_circuit *circuit);

ccdtg_wave_words ccdtg_name_element;

#endif
