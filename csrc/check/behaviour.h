/* Chooses among signals that could be a pin by how they behave, where the names leave it open. */
#ifndef CCDTG_CHECK_BEHAVIOUR_H
#define CCDTG_CHECK_BEHAVIOUR_H

#include "check/pins.h"
#include "report/report.h"

/* Looks again at each port that is absent, or has a name that any design's own signal may have, as
 * `clk` is. If there is one, reads the trace once and rewinds it. No rule of a chip has a part in
 * the choice, so a faulty pin is never passed over for a sound signal. */
bool ccdtg_ports_weigh(struct ccdtg_trace *trace, const struct ccdtg_pinout *pinout,
                       struct ccdtg_port ports[CCDTG_PORTS], struct ccdtg_error *error);

/* Notes the --map options for the other choices. A pin in doubt makes the verdict PARTIAL. */
void ccdtg_ports_note_choices(const struct ccdtg_pinout *pinout,
                              const struct ccdtg_port ports[CCDTG_PORTS],
                              struct ccdtg_report *report);

#endif
