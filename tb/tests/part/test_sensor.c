#include "part/sensor.h"
#include "scenario/sensor_file.h"

#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

static const struct ccdtg_sensor_spec *preset(const char *name) {
    const struct ccdtg_sensor_spec *const spec = ccdtg_sensor_preset_find(name);
    cr_assert_not_null(spec, "%s", name);
    return spec;
}

Test(sensor_spec, every_preset_is_sound_and_says_where_it_comes_from) {
    size_t count = 0;
    for (; ccdtg_sensor_preset_at(count) != NULL; count++) {
        const struct ccdtg_sensor_spec *const spec = ccdtg_sensor_preset_at(count);
        cr_expect_eq(preset(spec->name), spec);
        cr_expect(spec->summary != NULL && spec->source != NULL && spec->known != NULL);
    }
    cr_expect_null(ccdtg_preset_file_at(count), "a preset's file is refused");
    cr_expect_eq(preset("ICX204"), preset("icx204"));
    cr_expect_null(ccdtg_sensor_preset_find("icx"));
}

Test(sensor_spec, lines_have_the_length_that_their_sources_give) {
    cr_expect_eq(ccdtg_sensor_elements(preset("icx098")) + preset("icx098")->v_clocks, 780);
    cr_expect_eq(ccdtg_sensor_elements(preset("icx204")), 29 + 3 + 1034 + 40);
    cr_expect_eq(ccdtg_sensor_elements(preset("tcd1209")), 2088);
    cr_expect_eq(ccdtg_sensor_elements(preset("tcd1304")), 3694);
    cr_expect_eq(ccdtg_sensor_first_active(preset("ilx511")), 33);
    cr_expect_eq(ccdtg_sensor_first_active(preset("amis722402")) + 1, 76);
    cr_expect_eq(ccdtg_sensor_elements(preset("tcd1254")), 2547);
    cr_expect_eq(ccdtg_sensor_first_active(preset("tcd1254")), 32);
    cr_expect_eq(ccdtg_sensor_elements(preset("tcd1708")), 2 * 3797);
    cr_expect_eq(ccdtg_sensor_first_active(preset("tcd1708")), 2 * 64);
    cr_expect_float_eq(pow(1 - preset("tcd1254")->transfer_loss, 2547), 0.95, 1e-3);
    cr_expect_float_eq(pow(1 - preset("tcd1304")->transfer_loss, 3694), 0.95, 1e-3);
    cr_expect_float_eq(pow(1 - preset("tcd1708")->transfer_loss, 3797), 0.98, 1e-3);
    cr_expect_eq(preset("ilx511")->delay_ps + preset("ilx511")->settle_ps, CCDTG_NS(240));
    cr_expect_float_eq(pow(1 - preset("ilx511")->transfer_loss, 2086), 0.98, 1e-4);
}

#define EXPECT_REFUSED(name, member, value, words)                                                 \
    do {                                                                                           \
        struct ccdtg_sensor_spec spec = *preset(name);                                             \
        spec.member = value;                                                                       \
        expect_refused(&spec, words);                                                              \
    } while (0)

static void expect_refused(struct ccdtg_sensor_spec *spec, const char *words) {
    struct ccdtg_error error = {""};
    cr_expect_not(ccdtg_sensor_describe(spec, &error), "%s", words);
    cr_expect_not_null(strstr(error.text, words), "'%s' lacks '%s'", error.text, words);
}

Test(sensor_spec, a_value_that_no_sensor_can_have_is_refused_by_its_key) {
    EXPECT_REFUSED("area", cfa[1], 'x', "sensor.cfa");
    EXPECT_REFUSED("area", cfa[2], '\0', "sensor.cfa");
    EXPECT_REFUSED("icx204", height, 65535, "sensor.width and sensor.height");
}

Test(sensor_spec, a_contradiction_names_its_keys) {
    EXPECT_REFUSED("area", taps, 2, "sensor.taps");
    EXPECT_REFUSED("area", colour_rows, 3, "sensor.colour_rows");
    EXPECT_REFUSED("area", v_clocks, 30, "sensor.v_toggles has 17 and 32");
    EXPECT_REFUSED("area", sub_toggles[0], 30, "sensor.sub_toggles");
    EXPECT_REFUSED("area", v_idle, 0x10, "sensor.v_idle");
    EXPECT_REFUSED("icx204", fields, 2, "sensor.height is odd");
    EXPECT_REFUSED("odd_even", width, 33, "sensor.width is odd");
    EXPECT_REFUSED("linear", has_shutter, true, "sensor.has_shutter");
    EXPECT_REFUSED("cis", has_cp, true, "sensor.has_cp");
    EXPECT_REFUSED("tcd1304", has_shutter, false, "sensor.start");
    EXPECT_REFUSED("tcd1304", min_rate_hz, 2000000, "sensor.min_rate is above");
    EXPECT_REFUSED("tcd1304", gate_setup_ps, CCDTG_US(2), "sensor.gate_setup is above");
}

static void expect_pins(const char *name, const char *expected, uint32_t rest) {
    struct ccdtg_error pins = {""};
    for (enum ccdtg_lane lane = 0; lane < CCDTG_LANES; lane++) {
        const char *const pin = ccdtg_sensor_pin_name(preset(name), lane);
        ccdtg_error_append(&pins, "%s%s", pin != NULL ? pin : "", pin != NULL ? " " : "");
    }
    cr_expect_str_eq(pins.text, expected);
    cr_expect_eq(ccdtg_sensor_rest_lanes(preset(name)), rest, "%s", name);
}

Test(sensor_spec, each_kind_has_its_own_pins_and_rest_levels) {
    expect_pins("area", "h1 h2 rg sg v1 v2 v3 v4 sub strobe ", 0x61);
    expect_pins("linear", "h1 h2 rg sh step strobe ", 0x01);
    expect_pins("tcd1209", "h1 h2 rg cp sh step strobe ", 0x01);
    expect_pins("upd3798", "h1 h2 rg cp sh step strobe ", 0x01);
    expect_pins("full_frame", "h1 h2 rg v1 v2 strobe ", 0x01);
    expect_pins("tcd1304", "ck shutter start step strobe ", 0x11);
    expect_pins("cis", "ck start step strobe ", 0x01);
}

Test(sensor_spec, filters_repeat_by_their_length) {
    static const char *const cases[][2] = {
        {"", "------ ------ "},
        {"rgb", "rgbrgb rgbrgb "},
        {"grbg", "grgrgr bgbgbg "},
        {"rgbgbgrg", "rgbgrg bgrgbg "},
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        struct ccdtg_sensor_spec spec = *preset("area");
        char seen[15] = "";
        memcpy(spec.cfa, cases[i][0], strlen(cases[i][0]) + 1);
        for (uint32_t n = 0; n < 14; n++) {
            seen[n] = "rgb- "[n % 7 == 6 ? 4 : ccdtg_sensor_colour_at(&spec, n % 7, 2 + n / 7)];
        }
        cr_expect_str_eq(seen, cases[i][1]);
    }
}
