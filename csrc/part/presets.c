/* The sensors that have a name. A figure whose key is not in `known` is assumed. */
#include "part/sensor.h"

#include <strings.h>

#define KHZ(count) ((count)*INT64_C(1000))
#define MHZ(count) ((count)*INT64_C(1000000))

/* Each macro is a group of assumed figures that several sensors share. */
#define ONE_OUTPUT .taps = 1, .colour_rows = 1
#define SCANNED .height = 256, .fields = 1
#define AREA .kind = CCDTG_SENSOR_AREA, ONE_OUTPUT, .fields = 1, .has_shutter = true, .v_phases = 4

#define CCD_LEVELS                                                                                 \
    .dc_v = 6.0, .feedthrough_v = 0.3, .saturation_v = 1.5, .output_ohm = 250.0,                   \
    .black_offset_v = 10e-3, .dummy_offset_v = 4e-3, .ktc_v = 0.5e-3, .read_noise_v = 0.1e-3,      \
    .electron_v = 5e-6, .dark_v_per_s = 10e-3, .prnu = 0.003, .transfer_loss = 2e-6

#define FAST_OUTPUT                                                                                \
    CCD_LEVELS, .clocks_per_pixel = 1, .clock_skew_ps = CCDTG_NS(4),                               \
                .reset_width_ps = CCDTG_NS(6), .delay_ps = CCDTG_NS(2), .settle_ps = CCDTG_NS(8)

#define FAST_CCD FAST_OUTPUT, .clock_width_ps = CCDTG_NS(12)

#define SHORT_GATE                                                                                 \
    .gate_width_ps = CCDTG_US(1), .gate_setup_ps = CCDTG_NS(100), .gate_hold_ps = CCDTG_NS(200)

#define LINEAR_CCD .kind = CCDTG_SENSOR_LINEAR, SCANNED, FAST_CCD, SHORT_GATE
#define TWO_TAPS .taps = 2, .tap_gain_error = 0.01, .tap_offset_v = 3e-3

#define GENERIC_LINE(blacks)                                                                       \
    .lead_dummy = 16, .lead_black = (blacks), .lead_guard = 4, .width = 1024, .trail_guard = 2,    \
    .trail_black = 4, .trail_dummy = 2

#define SELF_CLOCKED                                                                               \
    .kind = CCDTG_SENSOR_SELF_CLOCKED, SCANNED, ONE_OUTPUT, .black_offset_v = 10e-3,               \
    .dummy_offset_v = 4e-3, .electron_v = 5e-6

/* Toshiba's linear CCDs with two phases. */
#define TOSHIBA_LINEAR                                                                             \
    .kind = CCDTG_SENSOR_LINEAR, SCANNED, .colour_rows = 1, .output_phase = CCDTG_OUTPUT_H2,       \
    .has_cp = true, .gate_width_ps = CCDTG_US(1), .gate_setup_ps = CCDTG_NS(200),                  \
    .gate_hold_ps = CCDTG_NS(200), .cp_hold_ps = CCDTG_NS(10)

/* Those with their own drivers and a shutter. The test elements and the lit ones after the line lie
 * as in the TCD1254's chart. */
#define TOSHIBA_SHUTTERED                                                                          \
    SELF_CLOCKED, .lead_dummy = 16, .lead_black = 13, .lead_guard = 3, .trail_guard = 5,           \
                  .trail_test = 2, .min_rate_hz = KHZ(200), .has_shutter = true,                   \
                  .start = CCDTG_START_SHUTTER, .clock_width_ps = CCDTG_NS(80),                    \
                  .gate_width_ps = CCDTG_US(1), .gate_setup_ps = CCDTG_NS(100),                    \
                  .gate_setup_max_ps = CCDTG_US(1), .gate_hold_ps = CCDTG_US(1),                   \
                  .shutter_width_ps = CCDTG_US(1), .min_exposure_ps = CCDTG_US(10),                \
                  .delay_ps = CCDTG_NS(50), .settle_ps = CCDTG_NS(200), .output_ohm = 500.0,       \
                  .read_noise_v = 0.6e-3, .prnu = 0.003, .lag = 0.01, .lag_pulses = 20

#define CONTACT                                                                                    \
    .kind = CCDTG_SENSOR_CONTACT, SCANNED, ONE_OUTPUT, .rising = true, .clocks_per_pixel = 1,      \
    .start = CCDTG_START_CLOCKED, .trail_dummy = 2, .gate_setup_ps = CCDTG_NS(20),                 \
    .gate_hold_ps = CCDTG_NS(25), .dc_v = 0.7, .saturation_v = 1.5, .output_ohm = 10.0,            \
    .read_noise_v = 0.5e-3, .electron_v = 1e-6, .dark_v_per_s = 10e-3, .prnu = 0.003

#define GENERIC .source = "none: it stands for no real part", .known = ""

static const struct ccdtg_sensor_spec area = {
    .name = "area",
    .summary = "generic interline Bayer CCD, any size",
    GENERIC,
    AREA,
    FAST_CCD,
    SHORT_GATE,
    .lead_dummy = 12,
    .lead_black = 8,
    .lead_guard = 2,
    .width = 640,
    .trail_guard = 2,
    .trail_black = 48,
    .dummy_rows = 1,
    .lead_black_rows = 2,
    .height = 480,
    .trail_black_rows = 1,
    .cfa = "grbg",
    .max_rate_hz = MHZ(20),
    .shutter_width_ps = CCDTG_NS(500),
    .v_idle = 0x3,
    .v_toggles = {{7, 22}, {17, 32}, {2, 27}, {12, 37}},
    .v_clocks = 40,
    .sub_toggles = {10, 30},
    .v_overlap_ps = CCDTG_NS(100),
};

/* The KAF-50100's scheme, with the short vertical times of a small part. */
static const struct ccdtg_sensor_spec full_frame = {
    .name = "full_frame",
    .summary = "generic monochrome full-frame CCD behind a mechanical shutter, any size",
    GENERIC,
    .kind = CCDTG_SENSOR_FULL_FRAME,
    ONE_OUTPUT,
    FAST_CCD,
    .lead_dummy = 20,
    .lead_black = 28,
    .lead_guard = 4,
    .width = 640,
    .trail_guard = 4,
    .trail_black = 28,
    .lead_black_rows = 4,
    .height = 480,
    .trail_black_rows = 2,
    .fields = 1,
    .max_rate_hz = MHZ(18),
    .gate_setup_ps = CCDTG_US(1),
    .gate_hold_ps = CCDTG_US(10),
    .v_phases = 2,
    .v_toggles = {{0, 1}, {1, 2}},
    .v_clocks = 3,
    .v_overlap_ps = CCDTG_US(2),
    .v_hold_ps = CCDTG_US(1),
};

static const struct ccdtg_sensor_spec linear = {
    .name = "linear",
    .summary = "generic monochrome linear CCD, any size",
    GENERIC,
    LINEAR_CCD,
    ONE_OUTPUT,
    GENERIC_LINE(64),
    .max_rate_hz = MHZ(27),
};

static const struct ccdtg_sensor_spec odd_even = {
    .name = "odd_even",
    .summary = "generic linear CCD with odd and even outputs, any size",
    GENERIC,
    LINEAR_CCD,
    TWO_TAPS,
    GENERIC_LINE(128),
    .colour_rows = 1,
    .max_rate_hz = MHZ(27),
};

static const struct ccdtg_sensor_spec trilinear = {
    .name = "trilinear",
    .summary = "generic linear CCD with red, green and blue rows, any size",
    GENERIC,
    LINEAR_CCD,
    GENERIC_LINE(64),
    .taps = 1,
    .colour_rows = 3,
    .row_spacing = 2,
    .max_rate_hz = MHZ(27),
};

static const struct ccdtg_sensor_spec self_clocked = {
    .name = "self_clocked",
    .summary = "generic linear CCD with its own clock drivers, any size",
    GENERIC,
    SELF_CLOCKED,
    SHORT_GATE,
    GENERIC_LINE(64),
    .max_rate_hz = MHZ(8),
    .clocks_per_pixel = 1,
    .start = CCDTG_START_GATE,
    .clock_width_ps = CCDTG_NS(40),
    .delay_ps = CCDTG_NS(10),
    .settle_ps = CCDTG_NS(30),
    .read_noise_v = 0.3e-3,
    .dc_v = 3.0,
    .saturation_v = 1.5,
    .output_ohm = 250.0,
    .dark_v_per_s = 10e-3,
    .prnu = 0.003,
    .transfer_loss = 2e-6,
};

static const struct ccdtg_sensor_spec cis = {
    .name = "cis",
    .summary = "generic contact image sensor, any size",
    GENERIC,
    CONTACT,
    .lead_dummy = 4,
    .width = 1024,
    .max_rate_hz = MHZ(8),
    .clock_width_ps = CCDTG_NS(40),
    .delay_ps = CCDTG_NS(10),
    .settle_ps = CCDTG_NS(30),
};

static const struct ccdtg_sensor_spec icx098 = {
    .name = "icx098",
    .summary = "Sony ICX098, 659 x 494 Bayer interline CCD",
    .source = "Sony's CXD2450R sheet; the size is second-hand",
    .known = "kind width height max_rate min_line_clocks v_phases has_shutter",
    AREA,
    FAST_CCD,
    .lead_dummy = 16,
    .lead_black = 2,
    .width = 659,
    .trail_black = 31,
    .dummy_rows = 5,
    .lead_black_rows = 8,
    .height = 494,
    .trail_black_rows = 2,
    .cfa = "gbrg",
    .max_rate_hz = KHZ(12270),
    .min_line_clocks = 780,
    .gate_width_ps = CCDTG_US(2),
    .gate_setup_ps = CCDTG_NS(500),
    .gate_hold_ps = CCDTG_NS(500),
    .shutter_width_ps = CCDTG_NS(1500),
    /* V1 to V4 stand for V1, V2a, V2b and V3. */
    .v_idle = 0x6,
    .v_toggles = {{26, 56}, {16, 46}, {16, 46}, {6, 36}},
    .v_clocks = 72,
    .sub_toggles = {26, 56},
    .v_overlap_ps = CCDTG_NS(500),
};

static const struct ccdtg_sensor_spec icx204 = {
    .name = "icx204",
    .summary = "Sony ICX204, 1034 x 779 monochrome interline CCD",
    .source = "Qtechnology's Linux driver",
    .known = "kind lead_dummy lead_black width trail_black dummy_rows lead_black_rows height "
             "trail_black_rows cfa has_shutter v_phases v_toggles v_clocks sub_toggles",
    AREA,
    FAST_CCD,
    .lead_dummy = 29,
    .lead_black = 3,
    .width = 1034,
    .trail_black = 40,
    .dummy_rows = 1,
    .lead_black_rows = 7,
    .height = 779,
    .trail_black_rows = 2,
    .max_rate_hz = MHZ(20),
    .gate_width_ps = CCDTG_NS(2550), /* the driver's 51 clocks, at the assumed rate */
    .gate_setup_ps = CCDTG_NS(500),
    .gate_hold_ps = CCDTG_NS(500),
    .shutter_width_ps = CCDTG_US(2),
    .v_idle = 0x9,
    .v_toggles = {{39, 119}, {0, 99}, {39, 119}, {59, 139}},
    .v_clocks = 162,
    .sub_toggles = {59, 126},
    .v_overlap_ps = CCDTG_NS(500),
};

static const struct ccdtg_sensor_spec tcd1209 = {
    .name = "tcd1209",
    .summary = "Toshiba TCD1209, 2048-pixel linear CCD",
    .source = "second-hand, from the project likepillow/tcd1209",
    .known = "kind lead_dummy lead_black lead_guard width max_rate output_phase has_cp clock_width "
             "gate_setup",
    TOSHIBA_LINEAR,
    FAST_OUTPUT,
    .taps = 1,
    .lead_dummy = 13,
    .lead_black = 16,
    .lead_guard = 3,
    .width = 2048,
    .trail_guard = 3, /* the eight after the line lie as in the TCD1708's chart */
    .trail_dummy = 4,
    .trail_test = 1,
    .max_rate_hz = MHZ(20),
    .clock_width_ps = CCDTG_NS(17),
};

static const struct ccdtg_sensor_spec tcd1708 = {
    .name = "tcd1708",
    .summary = "Toshiba TCD1708, 7450-pixel linear CCD with odd and even outputs",
    .source = "Toshiba's sheet",
    .known =
        "kind lead_dummy lead_black lead_guard width trail_guard trail_dummy trail_test taps "
        "max_rate "
        "output_phase has_cp reset_width cp_hold gate_width gate_width_max gate_setup gate_hold dc "
        "saturation output read_noise dark prnu transfer_loss",
    TOSHIBA_LINEAR,
    TWO_TAPS,
    .lead_dummy = 26,
    .lead_black = 96,
    .lead_guard = 6,
    .width = 7450,
    .trail_guard = 6,
    .trail_dummy = 8,
    .trail_test = 2,
    .max_rate_hz = MHZ(15),
    .clocks_per_pixel = 1,
    .clock_width_ps = CCDTG_NS(17),
    .clock_skew_ps = CCDTG_NS(4),
    .reset_width_ps = CCDTG_NS(10),
    .gate_width_max_ps = CCDTG_US(5),
    .delay_ps = CCDTG_NS(5), /* together the sheet's typical 20 ns, for which it gives no limit */
    .settle_ps = CCDTG_NS(15),
    .dc_v = 2.5,
    .feedthrough_v = 0.3,
    .saturation_v = 1.3,
    .output_ohm = 200.0,
    .black_offset_v = 10e-3,
    .dummy_offset_v = 4e-3,
    .ktc_v = 0.5e-3,
    .read_noise_v = 1e-3,
    .electron_v = 5e-6,
    .dark_v_per_s = 0.05,
    .prnu = 0.011,           /* 4 % at the worst of 3725 pixels */
    .transfer_loss = 5.3e-6, /* 98 % is left after 3797 transfers */
};

static const struct ccdtg_sensor_spec upd3728 = {
    .name = "upd3728",
    .summary = "NEC uPD3728, 7300 x 3 linear CCD with odd and even outputs",
    .source = "the front page of NEC's sheet",
    .known = "kind width taps colour_rows max_rate has_cp",
    LINEAR_CCD,
    TWO_TAPS,
    .lead_dummy = 26,
    .lead_black = 96,
    .lead_guard = 6,
    .width = 7300,
    .trail_guard = 6,
    .trail_dummy = 2,
    .colour_rows = 3,
    .row_spacing = 4,
    .max_rate_hz = MHZ(20),
    .has_cp = true,
};

static const struct ccdtg_sensor_spec upd3798 = {
    .name = "upd3798",
    .summary = "NEC uPD3798, 5348 x 3 linear CCD",
    .source = "the front page of NEC's sheet",
    .known = "kind width colour_rows row_spacing max_rate has_cp",
    LINEAR_CCD,
    .lead_dummy = 14,
    .lead_black = 16,
    .lead_guard = 2,
    .width = 5348,
    .trail_guard = 2,
    .trail_dummy = 2,
    .taps = 1,
    .colour_rows = 3,
    .row_spacing = 4,
    .max_rate_hz = MHZ(5),
    .has_cp = true,
};

static const struct ccdtg_sensor_spec ilx511 = {
    .name = "ilx511",
    .summary = "Sony ILX511, 2048-pixel self-clocked linear CCD",
    .source = "Sony's sheet, in its sample-and-hold mode",
    .known =
        "kind lead_dummy lead_black lead_guard width trail_guard trail_dummy trail_test "
        "min_line_clocks "
        "warm_up_lines max_rate clocks_per_pixel start min_duty gate_width gate_hold delay settle "
        "dc saturation output prnu dark lag transfer_loss",
    SELF_CLOCKED,
    .lead_dummy = 13,
    .lead_black = 18,
    .lead_guard = 2,
    .width = 2048,
    .trail_guard = 1,
    .trail_dummy = 3,
    .trail_test = 1, /* one more dummy follows, within min_line_clocks */
    .max_rate_hz = MHZ(2),
    .clocks_per_pixel = 1,
    .start = CCDTG_START_GATE,
    .min_line_clocks = 2088,
    .warm_up_lines = 11, /* 22500 clocks */
    .clock_width_ps = CCDTG_NS(100),
    .min_duty_percent = 40,
    .gate_width_ps = CCDTG_US(3),
    .gate_hold_ps = CCDTG_US(1),
    .delay_ps = CCDTG_NS(10), /* the output changes between 10 and 240 ns after the clock */
    .settle_ps = CCDTG_NS(230),
    .read_noise_v = 0.3e-3,
    .dc_v = 2.8,
    .saturation_v = 0.8,
    .output_ohm = 250.0,
    .dark_v_per_s = 0.3,
    .prnu = 0.014,           /* 5 % at the worst of 2048 pixels */
    .transfer_loss = 9.7e-6, /* 98 % is left after 2086 transfers */
    .lag = 0.01,
};

static const struct ccdtg_sensor_spec tcd1254 = {
    .name = "tcd1254",
    .summary = "Toshiba TCD1254, 2500-pixel self-clocked linear CCD with a shutter",
    .source = "Toshiba's sheet",
    .known = "kind lead_dummy lead_black lead_guard width trail_guard trail_dummy trail_test "
             "min_rate max_rate "
             "clocks_per_pixel has_shutter start warm_up_lines gate_width gate_setup "
             "gate_setup_max gate_hold "
             "shutter_width min_exposure dc saturation output dark transfer_loss",
    TOSHIBA_SHUTTERED,
    .width = 2500,
    .trail_dummy = 8,
    .max_rate_hz = MHZ(2),
    .clocks_per_pixel = 2,
    .warm_up_lines = 10,
    .dc_v = 2.3,
    .saturation_v = 1.0,
    .dark_v_per_s = 0.25,
    .transfer_loss = 20e-6, /* 95 % is left after 2547 transfers */
};

static const struct ccdtg_sensor_spec tcd1304 = {
    .name = "tcd1304",
    .summary = "Toshiba TCD1304, 3648-pixel self-clocked linear CCD with a shutter",
    .source =
        "Toshiba's timing chart. The limits are second-hand, and so are the noise and the clearing "
        "pulses, from drmcnelson's TCD1304 project",
    .known = "kind lead_dummy lead_black lead_guard width min_rate max_rate "
             "clocks_per_pixel has_shutter start gate_width gate_setup gate_setup_max gate_hold "
             "shutter_width min_exposure dc saturation output read_noise transfer_loss lag_pulses",
    TOSHIBA_SHUTTERED,
    .width = 3648,
    .trail_dummy = 7,
    .max_rate_hz = MHZ(1),
    .clocks_per_pixel = 4,
    .dc_v = 2.5,
    .saturation_v = 0.6,
    .dark_v_per_s = 0.1,
    .transfer_loss = 14e-6, /* 95 % is left after 3694 transfers */
};

static const struct ccdtg_sensor_spec amis722402 = {
    .name = "amis722402",
    .summary = "AMI AMIS-722402, 1376-pixel contact image sensor",
    .source = "AMI's sheet",
    .known = "kind lead_dummy width max_rate start gate_setup gate_hold",
    CONTACT,
    .lead_dummy = 75,
    .width = 1376,
    .max_rate_hz = 3030303, /* a period of 330 ns */
    .clock_width_ps = CCDTG_NS(80),
    .delay_ps = CCDTG_NS(20),
    .settle_ps = CCDTG_NS(100),
};

static const struct ccdtg_sensor_spec *const presets[] = {
    &area,    &full_frame, &linear,  &odd_even, &trilinear,  &self_clocked,
    &cis,     &icx098,     &icx204,  &tcd1209,  &tcd1708,    &upd3728,
    &upd3798, &ilx511,     &tcd1254, &tcd1304,  &amis722402,
};

const struct ccdtg_sensor_spec *ccdtg_sensor_preset_at(size_t index) {
    return index < CCDTG_COUNT(presets) ? presets[index] : NULL;
}

const struct ccdtg_sensor_spec *ccdtg_sensor_preset_find(const char *name) {
    for (size_t i = 0; i < CCDTG_COUNT(presets); i++) {
        if (strcasecmp(presets[i]->name, name) == 0) {
            return presets[i];
        }
    }
    return NULL;
}
