/* libccdtg: pin-level models of CCD sensors and their analog front ends, with the datasheets'
 * timing rules, and the timing core's driver. No model has been compared with a real chip.
 *
 *     ccdtg_model *chip = ccdtg_model_open("lm98503", "run.ideal = yes");
 *     ccdtg_model_advance(chip, now_ps);
 *     ccdtg_model_set_pin(chip, "clk", true);
 *     ccdtg_model_set_volts(chip, "vin", 1.5);
 *     ccdtg_model_read(chip, "d", &code);
 *     ccdtg_model_close(chip);
 *
 * Nothing here prints, exits or aborts. A call that fails changes nothing, and leaves its reason in
 * ccdtg_model_error(). Any pointer may be NULL, which fails the call. No string result is NULL.
 * Models share nothing, so each may have a thread of its own; one model takes one call at a time.
 * Names are taken in any letter case. models.md lists the pins and the settings. */
#ifndef CCDTG_H
#define CCDTG_H

#include "ccdtg_calibrate.h"
#include "ccdtg_driver.h"

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A front end or a sensor. */
typedef struct ccdtg_model ccdtg_model;

/* The library's version, such as "0.1.0". */
const char *ccdtg_version(void);

/* `name` is a part, a sensor preset or the path of a sensor file. `settings` is NULL, or scenario
 * keys as "SECTION.KEY=VALUE" with ";" or a newline between them. The model starts at time 0 with
 * its pins at rest and 0 V on its inputs. If it is refused, ccdtg_model_error() says why and every
 * other call fails; it must still be closed. The result is NULL only if memory ran out. */
ccdtg_model *ccdtg_model_open(const char *name, const char *settings);
void ccdtg_model_close(ccdtg_model *model);

/* Why the last call that failed did so, or "" if none has. Valid until the model is closed. */
const char *ccdtg_model_error(const ccdtg_model *model);

/* A line for each setting that was left out because it can do nothing in this model, or "". Valid
 * until the model is closed. */
const char *ccdtg_model_warnings(const ccdtg_model *model);

/* Moves the model's time on, to at most 10^18 ps. All that was set at one instant counts as one
 * change, and takes effect when time leaves that instant; what is set at time 0 is the state at
 * power-up. So advance once more after the last edge. */
bool ccdtg_model_advance(ccdtg_model *model, int64_t now_ps);

/* For event-driven benches: when to advance and read the outputs again if no input changes first.
 * It is later than the model's time, or -1 if nothing is to come. */
int64_t ccdtg_model_next_ps(ccdtg_model *model);

/* An input from now on. Volts stand still between calls, and must be within +-1000. */
bool ccdtg_model_set_pin(ccdtg_model *model, const char *pin, bool high);
bool ccdtg_model_set_volts(ccdtg_model *model, const char *pin, double volts);

/* The name of the sensor's pin that a port of the timing core drives, or "" if none. The ports are
 * h1 h2 rg cp gate v1 v2 v3 v4 sub step strobe and aux0 to aux7. ccdtg_model_set_pin() takes either
 * name, but a file may call a pin on another port "v1"; "port.v1" always means the port. */
const char *ccdtg_model_pin_on(ccdtg_model *model, const char *port);

enum ccdtg_drive {
    CCDTG_DRIVE_FAILED = -1,
    CCDTG_DRIVE_OFF = 0, /* high impedance; the value is 0 */
    CCDTG_DRIVE_VALID = 1,
    CCDTG_DRIVE_CHANGING = 2 /* the value is a mix of old and new bits */
};

/* A front end's data bus, "sdo", "over" or "under", as it stands now. */
enum ccdtg_drive ccdtg_model_read(ccdtg_model *model, const char *pin, uint32_t *value);

/* A sensor's output, "out0" to "out5", as it stands now. One that this sensor lacks is at 0 V. */
bool ccdtg_model_read_volts(ccdtg_model *model, const char *pin, double *volts);

/* A front end's register, or -1. */
int32_t ccdtg_model_register(ccdtg_model *model, uint32_t address);

/* The light on a sensor from now on: linear, with white at 65535, row by row, and with 1 or 3
 * channels side by side. It is copied, and scaled to the sensor's size. */
bool ccdtg_model_set_scene(ccdtg_model *model, const uint16_t *samples, uint32_t width,
                           uint32_t height, uint32_t channels);

/* The rules that the model is judged by count from 0. Know a rule by its name, such as
 * "lm98503.t_shd": its number may differ in another version. */
uint32_t ccdtg_model_rule_count(const ccdtg_model *model);
const char *ccdtg_model_rule_name(ccdtg_model *model, uint32_t rule);

/* One figure of a rule, as it would stand if the run ended now:
 *   "checks", "violations"  counts
 *   "advisory"              1 if breaking it is no error, else 0. An advisory may be withdrawn
 *   "first_ps"              the time of the first violation; fails if there is none
 *   "min", "max", "margin"  in the rule's unit (times in ps); fail if nothing was measured */
bool ccdtg_model_rule_figure(ccdtg_model *model, uint32_t rule, const char *figure, int64_t *value);

/* The first violation's value, limit, time and cure, or "" if the rule was kept. Valid until the
 * next call of this function on the model. */
const char *ccdtg_model_rule_message(ccdtg_model *model, uint32_t rule);

/* A broken rule that this function has not yet given, or -1. Pass `advisories` at the end of a run
 * and only then. An advisory can be withdrawn while a loop settles, and only the end shows the
 * errors that are an absence: a clock that never ran, a reset that never ended, a clamp that never
 * closed. */
int32_t ccdtg_model_next_broken(ccdtg_model *model, bool advisories);

#ifdef __cplusplus
}
#endif

#endif
