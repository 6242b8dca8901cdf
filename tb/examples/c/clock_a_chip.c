/* Clocks an LM98503 with a CCD-like waveform, and prints its codes and its rules.
 *
 *     cc clock_a_chip.c $(pkg-config --cflags --libs ccdtg) -o clock_a_chip && ./clock_a_chip */
#include <ccdtg.h>

#include <inttypes.h>
#include <stdio.h>

enum { PERIOD_PS = 60000, LATENCY_PIXELS = 8, PIXELS = 16 };

/* The chip holds the reference as CLK rises, and the video as it falls. */
static uint32_t run_pixel(ccdtg_model *chip, int64_t start_ps, double signal_v) {
    uint32_t code = 0;
    ccdtg_model_advance(chip, start_ps + 10000);
    ccdtg_model_set_pin(chip, "clk", true);
    ccdtg_model_advance(chip, start_ps + 20000);
    ccdtg_model_set_volts(chip, "vin", 1.5 - signal_v);
    ccdtg_model_read(chip, "d", &code);
    ccdtg_model_advance(chip, start_ps + 40000);
    ccdtg_model_set_pin(chip, "clk", false);
    ccdtg_model_advance(chip, start_ps + 50000);
    ccdtg_model_set_volts(chip, "vin", 1.5);
    return code;
}

int main(void) {
    ccdtg_model *const chip = ccdtg_model_open("lm98503", "run.ideal = yes");
    ccdtg_model_set_volts(chip, "vin", 1.5);
    for (int pixel = 0; pixel < PIXELS; pixel++) {
        /* The last pixels only push the first ones out. */
        const double signal_v = pixel < PIXELS - LATENCY_PIXELS ? pixel * 0.125 : 0.0;
        const uint32_t code = run_pixel(chip, (int64_t)pixel * PERIOD_PS, signal_v);
        if (pixel >= LATENCY_PIXELS) {
            printf("%.3f V gives %" PRIu32 "\n", (pixel - LATENCY_PIXELS) * 0.125, code);
        }
    }

    int status = 0;
    for (int32_t rule; (rule = ccdtg_model_next_broken(chip, true)) >= 0; status = 1) {
        printf("%s: %s\n", ccdtg_model_rule_name(chip, (uint32_t)rule),
               ccdtg_model_rule_message(chip, (uint32_t)rule));
    }
    if (*ccdtg_model_warnings(chip) != '\0') {
        printf("warning: %s\n", ccdtg_model_warnings(chip));
    }
    /* The last failure is kept, so one look at the end is enough. */
    if (*ccdtg_model_error(chip) != '\0') {
        printf("%s\n", ccdtg_model_error(chip));
        status = 2;
    }
    ccdtg_model_close(chip);
    return status;
}
