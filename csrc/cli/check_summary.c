#include "cli/check_summary.h"

#include "cli/summary.h"
#include "model/sensor/sensor.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>

enum { WORDS_SHOWN = 48 };

static void print_safely(const char *text) {
    for (const char *at = text; *at != '\0'; at++) {
        (void)putchar(iscntrl((unsigned char)*at) ? '?' : *at);
    }
}

static void print_port(const char *name, const struct ccdtg_port_finding *port) {
    (void)printf("  %-10s ", name);
    print_safely(port->source);
    if (port->in_volts) {
        (void)printf(", switching at %.2f V", port->threshold_v);
    }
    if (port->never_known) {
        (void)printf(", which never has a value, so it counts as absent");
    } else if (port->unknowns > 0) {
        (void)printf(", which keeps its level through x or z (%" PRIu64 " times, first at %.3f us)",
                     port->unknowns, (double)port->unknown_ps / 1e6);
    }
    (void)putchar('\n');
}

static void print_ports(ccdtg_ps resolution_ps, const struct ccdtg_trace_findings *findings) {
    const struct ccdtg_pinout *const pinout = &findings->pinout;
    (void)printf("Pins, from %.3f us to %.3f us", (double)findings->start_ps / 1e6,
                 (double)findings->end_ps / 1e6);
    if (resolution_ps > 0) {
        (void)printf(", in samples %.3f ns apart", (double)resolution_ps / 1e3);
    }
    (void)putchar('\n');
    struct ccdtg_error absent = {""};
    for (unsigned port = 0; port < CCDTG_PORTS; port++) {
        const char *const name = ccdtg_port_name(pinout, port);
        const bool high = (ccdtg_resting_ports(pinout) & CCDTG_PORT_BIT(port)) != 0;
        if (name != NULL && findings->ports[port].source[0] != '\0') {
            print_port(name, &findings->ports[port]);
        } else if (name != NULL && (findings->derived_ports & CCDTG_PORT_BIT(port)) != 0) {
            (void)printf("  %-10s absent, and taken as the other phase inverted\n", name);
        } else if (name != NULL && (port < CCDTG_ANALOG_PORT || !findings->joined)) {
            ccdtg_error_append(&absent, "%s%s%s", absent.text[0] != '\0' ? ", " : "", name,
                               port >= CCDTG_ANALOG_PORT ? ""
                               : high                    ? " (high)"
                                                         : " (low)");
        }
    }
    if (absent.text[0] != '\0') {
        (void)printf("  Absent, and taken as idle: %s\n", absent.text);
    }
}

static void print_lines(const struct ccdtg_line_counts *lines) {
    (void)printf("Lines\n  %" PRIu64 " whole. A line needs %" PRIu64 " clocks", lines->whole,
                 lines->needed_clocks);
    if (lines->most_clocks > 0) {
        (void)printf(", and got %" PRIu64, lines->fewest_clocks);
    }
    if (lines->most_clocks > lines->fewest_clocks) {
        (void)printf(" to %" PRIu64, lines->most_clocks);
    }
    if (lines->cut_clocks > 0) {
        (void)printf(". The trace ends %" PRIu64 " clocks into a line", lines->cut_clocks);
    }
    (void)putchar('\n');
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

/* Most rules about a sensor are for other kinds, so only those that lack a pin are listed. */
static void print_unchecked(const struct ccdtg_trace_findings *findings) {
    const struct ccdtg_report *const report = &findings->report;
    bool any = false;
    for (size_t i = 0; i < report->tally_count; i++) {
        const struct ccdtg_rule *const rule = report->tallies[i].rule;
        const bool of_sensor = ccdtg_is_sensor_rule(rule);
        if (report->tallies[i].checks > 0 || (of_sensor && findings->lacking[i] == 0)) {
            continue;
        }
        (void)printf("%s  %-28s %s", any ? "" : "Not checked\n", rule->name,
                     findings->lacking[i] != 0 ? "needs" : "nothing to measure");
        for (unsigned port = 0; port < CCDTG_ANALOG_PORT; port++) {
            const char *const name = ccdtg_port_name(&findings->pinout, port);
            if ((findings->lacking[i] & CCDTG_PORT_BIT(port)) != 0 && name != NULL) {
                (void)printf(" %s", name);
            }
        }
        (void)putchar('\n');
        any = true;
    }
}

static void print_hint(const struct ccdtg_trace_findings *findings) {
    if (findings->hint.text[0] != '\0') {
        (void)printf(
            "Hint: %s\n  If the board is wired so, that is the fault. If the probes are, as "
            "ahead of an inverter, use\n    ",
            findings->hint.text);
        print_safely(findings->hint_maps.text);
        (void)putchar('\n');
    }
}

int ccdtg_print_findings(const struct ccdtg_trace_request *request,
                         const struct ccdtg_trace_findings *findings, const char *folder,
                         bool strict) {
    const bool chip = findings->report.part != NULL;
    print_ports(request->resolution_ps, findings);
    if (chip) {
        print_words(&findings->report);
    }
    if (request->sensor != NULL) {
        print_lines(&findings->lines);
    }
    if (findings->lock != NULL) {
        (void)printf("Converter\n  %s, with %.4g sample%s to an element\n", findings->lock,
                     findings->samples_an_element, findings->samples_an_element == 1.0 ? "" : "s");
    }
    print_unchecked(findings);
    for (size_t i = 0; i < findings->report.note_count; i++) {
        (void)fputs("Note: ", stdout);
        print_safely(findings->report.notes[i]);
        (void)puts(".");
    }
    const int status = ccdtg_print_summary(&findings->report, strict);
    print_hint(findings);
    (void)printf("Wrote report.json%s%s%s to %s\n", chip ? ", serial.csv" : "",
                 findings->codes > 0 ? ", codes.csv" : "",
                 findings->report.frames > 0 ? ", the frames and preview.png" : "", folder);
    return status;
}
