#include "base/units.h"
#include "fixtures/scratch.h"

#include <math.h>

#define CASE(quantity, ...)                                                                        \
    { CCDTG_QUANTITY_##quantity, __VA_ARGS__ }

Test(units, every_spelling_gives_exactly_the_same_value) {
    static const struct {
        enum ccdtg_quantity quantity;
        double value;
        const char *texts[12];
    } cases[] = {
        CASE(CAPACITANCE, 100e-9,
             {"0.1 µF", "0.1 μF", "0.1\xb5\x46", "0.1uF", ".1UF", "0.1 ΜF", "100n", "100 NF",
              "1e-7 F", "100000pf", "100\u00a0nF"}),
        CASE(FREQUENCY, 18e6,
             {"18MHz", "18e6 Hz", "18 mhz", "18 MHZ", "18 Mhz", "18M", "18000 kHz", "+0.018GHz",
              "1.8E+7hz", " 18  MSPS "}),
        CASE(TIME, -12.5e-9, {"-12.5 ns", "−12.5ns", "-12500 PS", "-0.0125 us", "-12.5n"}),
        CASE(TIME, 10e-3, {"10 ms", "10 MS", "0.01 s", "10 msec", "10000 µs"}),
        CASE(TIME, 0.0, {"0", "0.0", "-0", "0 ns"}),
        CASE(VOLTAGE, 0.4, {"400 mV", "400MV", "0.4v", "400m"}),
        CASE(RESISTANCE, 250, {"250 ohm", "250Ω", "0.25 kΩ", "250R", "0.25k"}),
        CASE(VOLTAGE_RATE, 0.3, {"300 mV/s", "0.3 V/S"}),
        CASE(GAIN, 10, {"20 dB", "20db", "10x", "10 X", "10×", "10 V/V"}),
        CASE(GAIN, 1, {"0 dB"}),
        CASE(DECIBELS, -3, {"-3 dB"}),
        CASE(FRACTION, 0.005, {"0.5 %", "0.5%", "5000 ppm"}),
        CASE(PERCENT, 40, {"40 %"}),
        CASE(WHOLE, 10, {"10", "010", "0xA", "0X0a", "0b1010", "1e1", "10.0"}),
        CASE(NUMBER, 0.125, {"0.125", "125e-3"}),
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        for (const char *const *text = cases[i].texts; *text != NULL; text++) {
            struct ccdtg_error error = {""};
            double value = NAN;
            cr_expect(ccdtg_quantity_parse(*text, cases[i].quantity, &value, &error), "%s",
                      error.text);
            cr_expect_eq(value, cases[i].value, "%s gave %.17g", *text, value);
        }
    }
}

Test(units, what_is_wrong_or_doubtful_is_refused_with_the_cause) {
    static const struct {
        enum ccdtg_quantity quantity;
        const char *text;
        const char *cause;
    } cases[] = {
        CASE(FREQUENCY, "18", "needs a unit"),
        CASE(FREQUENCY, "18 mHz", "millihertz"),
        CASE(FREQUENCY, "18m", "millihertz"),
        CASE(FREQUENCY, "18 ns", "is not a frequency; write it like 18 MHz"),
        CASE(FREQUENCY, "12,5 MHz", "point for decimals"),
        CASE(FREQUENCY, "18 000 kHz", "thousands"),
        CASE(FREQUENCY, "18 MHz fast", "is not a frequency"),
        CASE(TIME, "1m", "minutes"),
        CASE(TIME, "", "is not a time"),
        CASE(TIME, "nan s", "is not a time"),
        CASE(TIME, "inf s", "is not a time"),
        CASE(TIME, "1e99999999999999999999 s", "too large"),
        CASE(CAPACITANCE, "0.1 mF", "is not a capacitance"),
        CASE(GAIN, "6", "6 dB or 2x"),
        CASE(GAIN, "0", "needs a unit"),
        CASE(FRACTION, "0.5", "needs a unit"),
        CASE(WHOLE, "1.5", "not a whole number"),
        CASE(WHOLE, "1.000", "thousands"),
        CASE(WHOLE, "0x", "not a whole number"),
        CASE(WHOLE, "0b12", "not a whole number"),
        CASE(WHOLE, "12 px", "not a whole number"),
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        struct ccdtg_error error = {""};
        double value = 0.0;
        cr_expect_not(ccdtg_quantity_parse(cases[i].text, cases[i].quantity, &value, &error), "%s",
                      cases[i].text);
        EXPECT_HOLDS(error.text, cases[i].cause);
    }
}

Test(units, a_time_is_exact_to_the_picosecond_and_cannot_overflow) {
    struct ccdtg_error error;
    ccdtg_ps time_ps = 0;
    cr_expect(ccdtg_time_parse("60.000000000001 s", &time_ps, &error));
    cr_expect_eq(time_ps, INT64_C(60000000000001));
    cr_expect(ccdtg_time_parse("1e6 s", &time_ps, &error));
    cr_expect_not(ccdtg_time_parse("-1000001 s", &time_ps, &error));
}

Test(units, what_is_formatted_reads_well_and_parses_again) {
    static const struct {
        enum ccdtg_quantity quantity;
        double value;
        const char *text;
    } cases[] = {
        CASE(TIME, 12.5e-9, "12.5 ns"),
        CASE(TIME, -1e-6, "-1 us"),
        CASE(TIME, 0, "0 s"),
        CASE(TIME, 0.5e-12, "0.5 ps"),
        CASE(TIME, 600, "600 s"),
        CASE(FREQUENCY, 12272727, "12.272727 MHz"),
        CASE(FREQUENCY, 0.5, "0.5 Hz"),
        CASE(CAPACITANCE, 1e-3, "1000 uF"),
        CASE(GAIN, 2, "2x"),
        CASE(DECIBELS, 0.125, "0.125 dB"),
        CASE(FRACTION, 0.05, "5 %"),
        CASE(VOLTAGE, 0.1 + 0.2, "300 mV"),
        CASE(WHOLE, 1e15, "1000000000000000"),
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        char text[CCDTG_QUANTITY_SIZE];
        struct ccdtg_error error;
        double value = NAN;
        cr_expect_str_eq(ccdtg_quantity_format(cases[i].value, cases[i].quantity, text),
                         cases[i].text);
        cr_expect(ccdtg_quantity_parse(text, cases[i].quantity, &value, &error));
        cr_expect(fabs(value - cases[i].value) <= 1e-12 * fabs(value));
    }
}

Test(units, a_message_shows_a_quantity_with_the_prefix_that_suits_it) {
    static const struct {
        enum ccdtg_quantity quantity;
        int digits;
        double value;
        const char *text;
        double read;
    } cases[] = {
        CASE(CAPACITANCE, 3, 1.8004e-6, "1.8 µF", 1.8e-6),
        CASE(CAPACITANCE, 3, 999.6e-9, "1 µF", 1e-6),
        CASE(CAPACITANCE, 3, 47e-12, "47 pF", 47e-12),
        CASE(VOLTAGE, 2, 1.234, "1.2 V", 1.2),
        CASE(VOLTAGE, 2, -0.456, "-460 mV", -0.46),
        CASE(FREQUENCY, 6, 900e3, "900 kHz", 900e3),
        CASE(TIME, 3, 3600.0, "3600 s", 3600.0),
        CASE(GAIN, 3, 1000.0, "1000x", 1000.0),
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        const struct ccdtg_quantity_text shown =
            ccdtg_quantity_rounded(cases[i].value, cases[i].quantity, cases[i].digits);
        struct ccdtg_error error;
        double read = 0.0;
        cr_expect_str_eq(shown.text, cases[i].text);
        cr_expect(ccdtg_quantity_parse(shown.text, cases[i].quantity, &read, &error));
        cr_expect_eq(read, cases[i].read, "%s", shown.text);
    }
}
