#include "wave/write/elements.h"

#include "model/circuit_inside.h"

#include <stdio.h>

void ccdtg_elements_init(struct ccdtg_elements *elements, const struct ccdtg_circuit *circuit) {
    *elements = (struct ccdtg_elements){.code = CCDTG_WAVE_NO_WORDS,
                                        .segment = circuit->sensor->output.newest};
}

/* An element stands until the next packet, or until a reset pulse finds that none has come. */
bool ccdtg_elements_next(struct ccdtg_elements *elements, const struct ccdtg_circuit *circuit) {
    const struct ccdtg_output *const output = &circuit->sensor->output;
    while (elements->segment != output->newest) {
        const struct ccdtg_segment *const segment =
            ccdtg_output_segment(output, ++elements->segment);
        ccdtg_wave_value code = elements->code;
        if (segment->level == CCDTG_LEVEL_VIDEO) {
            code = segment->content;
            elements->packet_came = true;
        } else if (segment->level == CCDTG_LEVEL_RESET) {
            code = elements->packet_came ? code : CCDTG_WAVE_NO_WORDS;
            elements->packet_came = false;
        }
        if (code != elements->code) {
            elements->code = code;
            elements->since_ps = segment->start_ps;
            return true;
        }
    }
    return false;
}

void ccdtg_name_element(const struct ccdtg_scenario *scenario, ccdtg_wave_value code,
                        char text[CCDTG_WAVE_WORDS_SIZE]) {
    static const char *const names[] = {[CCDTG_CONTENT_EMPTY] = "empty",
                                        [CCDTG_CONTENT_DUMMY] = "dummy",
                                        [CCDTG_CONTENT_BLACK] = "black",
                                        [CCDTG_CONTENT_LIT] = "lit"};
    (void)scenario;
    (void)snprintf(text, CCDTG_WAVE_WORDS_SIZE, "%s",
                   (uint64_t)code < CCDTG_COUNT(names) ? names[code] : "none");
}
