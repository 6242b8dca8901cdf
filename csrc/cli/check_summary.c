#include "cli/check_summary.h"

#include "cli/summary.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>

enum { WORDS_SHOWN = 48 };

static void print_port(const char *name, const struct ccdtg_port_finding *port) {
    (void)printf("  %-10s ", name);
    for (const char *at = port->source; *at != '\0'; at++) {
        (void)putchar(iscntrl((unsigned char)*at) ? '?' : *at);
    }
    if (port->never_known) {
        (void)printf(", which never has a value, so it counts as absent");
    } else if (port->unknowns > 0) {
        (void)printf(", which keeps its level through x or z (%" PRIu64 " times, first at %.3f us)",
                     port->unknowns, (double)port->unknown_ps / 1e6);
    }
    (void)putchar('\n');
}

static void print_ports(const struct ccdtg_family *family,
                        const struct ccdtg_trace_findings *findings) {
    (void)printf("Pins, from %.3f us to %.3f us\n", (double)findings->start_ps / 1e6,
                 (double)findings->end_ps / 1e6);
    for (unsigned port = 0; port < CCDTG_PORTS; port++) {
        if (findings->ports[port].source[0] != '\0') {
            print_port(ccdtg_port_name(family, port), &findings->ports[port]);
        }
    }
    bool any = false;
    for (unsigned port = 0; port < CCDTG_PORTS; port++) {
        const char *const name = ccdtg_port_name(family, port);
        if (name != NULL && findings->ports[port].source[0] == '\0') {
            const bool high = (family->idle_pins & CCDTG_BIT(port)) != 0;
            (void)printf("%s%s%s", any ? ", " : "  Absent, and at rest: ", name,
                         port >= CCDTG_AFE_PINS ? ""
                         : high                 ? " (high)"
                                                : " (low)");
            any = true;
        }
    }
    (void)fputs(any ? "\n" : "", stdout);
}

static void print_words(const struct ccdtg_report *report) {
    const struct ccdtg_family *const family = report->part->family;
    (void)fputs(report->serial_words > 0 ? "Serial\n" : "", stdout);
    for (size_t i = 0; i < report->serial_words && i < WORDS_SHOWN; i++) {
        const struct ccdtg_serial_word *const word = &report->serial[i];
        (void)printf("  %12.3f us  ", (double)word->time_ps / 1e6);
        if (family->chip_bits > 0) {
            (void)printf("chip %u  ", word->chip);
        }
        (void)printf("%-5s %2u %-16s 0x%02x\n", word->read ? "read" : "write", word->address,
                     ccdtg_register_name(family, word->address), word->data);
    }
    if (report->serial_words > WORDS_SHOWN) {
        (void)printf("  and %" PRIu64 " more in serial.csv\n", report->serial_words - WORDS_SHOWN);
    }
}

static void print_unchecked(const struct ccdtg_trace_findings *findings) {
    const struct ccdtg_report *const report = &findings->report;
    bool any = false;
    for (size_t i = 0; i < report->tally_count; i++) {
        const struct ccdtg_rule *const rule = report->tallies[i].rule;
        if (report->tallies[i].checks > 0) {
            continue;
        }
        const uint32_t lacking = rule->pins & findings->absent_pins;
        (void)printf("%s  %-28s %s", any ? "" : "Not checked\n", rule->name,
                     lacking != 0 ? "needs" : "nothing to measure");
        for (unsigned pin = 0; pin < CCDTG_AFE_PINS; pin++) {
            if ((lacking & CCDTG_BIT(pin)) != 0) {
                (void)printf(" %s", report->part->family->pin_names[pin]);
            }
        }
        (void)putchar('\n');
        any = true;
    }
}

static void print_notes(const struct ccdtg_trace_request *request,
                        const struct ccdtg_trace_findings *findings) {
    if (findings->cut_frames > 0) {
        (void)puts("Note: the trace begins within a serial frame, which is passed over.");
    }
    if (findings->pauses > 0) {
        (void)puts("Note: nothing is measured across a $dumpoff.");
    }
    if (findings->unfinished) {
        (void)puts("Note: the last line has no line end, so the trace may be cut short there.");
    }
    if (findings->from_analyser && request->resolution_ps == 0) {
        (void)puts("Note: times count as exact. Give the sample period with --resolution.");
    }
}

int ccdtg_print_findings(const struct ccdtg_trace_request *request,
                         const struct ccdtg_trace_findings *findings, const char *folder) {
    print_ports(findings->report.part->family, findings);
    print_words(&findings->report);
    print_unchecked(findings);
    print_notes(request, findings);
    const int status = ccdtg_print_summary(&findings->report);
    (void)printf("Wrote report.json%s to %s\n",
                 findings->codes > 0 ? ", serial.csv and codes.csv" : " and serial.csv", folder);
    return status;
}
