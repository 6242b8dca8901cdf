#include "model/sensor/output.h"

#include <math.h>

void ccdtg_output_init(struct ccdtg_output *output, uint32_t outputs, ccdtg_ps delay_ps,
                       ccdtg_ps settle_ps, double level_v) {
    output->outputs = outputs;
    output->newest = 0;
    output->delay_ps = delay_ps;
    output->still_ps = settle_ps * 5 / 2; /* 3e-8 of the step is left */
    output->tau_ps = (double)settle_ps / log(1000.0);
    for (uint32_t slot = 0; slot < CCDTG_SEGMENTS; slot++) {
        output->segments[slot] =
            (struct ccdtg_segment){.start_ps = CCDTG_LONG_AGO, .level = CCDTG_LEVEL_REFERENCE};
        for (uint32_t i = 0; i < outputs; i++) {
            output->swings[i][slot] = (struct ccdtg_swing){.to_v = level_v};
        }
    }
    if (settle_ps == 0) {
        return;
    }
    output->steps_per_ps = CCDTG_DECAY_STEPS * CCDTG_DECAY_STEPS / (double)output->still_ps;
    const double taus_per_step = 1.0 / (output->steps_per_ps * output->tau_ps);
    for (uint32_t step = 0; step < CCDTG_DECAY_STEPS; step++) {
        output->coarse_decay[step] = exp(-taus_per_step * step * CCDTG_DECAY_STEPS);
        output->fine_decay[step] = exp(-taus_per_step * step);
    }
}
