#include "check/playback.h"

#include <stdarg.h>
#include <stdio.h>

ccdtg_port_mask ccdtg_playback_absent(const struct ccdtg_playback *playback) {
    ccdtg_port_mask absent = 0;
    for (unsigned port = 0; port < CCDTG_PORTS; port++) {
        absent |= playback->ports[port].source == CCDTG_PORT_ABSENT ? CCDTG_PORT_BIT(port) : 0;
    }
    return absent;
}

static void remember(struct ccdtg_opening *opening, const struct ccdtg_batch *batch) {
    for (size_t i = 0; i < batch->count && !opening->closed; i++) {
        const struct ccdtg_instant *const instant = &batch->instants[i];
        if (opening->count == 0 || instant->high != opening->changes[opening->count - 1].high ||
            instant->low != opening->changes[opening->count - 1].low) {
            opening->changes[opening->count++] =
                (struct ccdtg_change_of_levels){instant->time_ps, instant->high, instant->low};
        }
        opening->end_ps = instant->time_ps;
        opening->closed = opening->count == CCDTG_OPENING_INSTANTS;
    }
    if (!opening->closed && batch->end != CCDTG_BATCH_FULL) {
        opening->end_ps = batch->end_ps;
        opening->closed = true;
    }
}

bool ccdtg_playback_run(struct ccdtg_playback *playback, const struct ccdtg_player_setup *setup,
                        struct ccdtg_trace_findings *findings, struct ccdtg_error *error) {
    if (playback->played && !ccdtg_trace_rewind(playback->trace, error)) {
        return false;
    }
    playback->played = true;
    struct ccdtg_batch *const batch = &playback->batch;
    struct ccdtg_player *const player = ccdtg_player_create(setup, findings, error);
    bool ok = player != NULL;
    ccdtg_batch_init(batch, playback->trace, playback->ports);
    while (ok && batch->end != CCDTG_BATCH_LAST) {
        ok = ccdtg_batch_read(batch, playback->trace, playback->ports, error);
        if (ok) {
            remember(&playback->opening, batch);
            (void)ccdtg_player_play(player, batch, false);
        }
    }
    if (ok) {
        ccdtg_player_finish(player);
    }
    ccdtg_player_destroy(player);
    return ok;
}

void ccdtg_findings_note(struct ccdtg_trace_findings *findings, const char *format, ...) {
    if (findings->report.note_count < CCDTG_REPORT_NOTES) {
        va_list arguments;
        va_start(arguments, format);
        (void)vsnprintf(findings->report.notes[findings->report.note_count++],
                        sizeof findings->report.notes[0], format, arguments);
        va_end(arguments);
    }
}
