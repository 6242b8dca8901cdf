/* The state that the files of the XRD9853 model share. xrd9853.c is its manual. */
#ifndef CCDTG_MODEL_AFE_XRD9853_CHIP_H
#define CCDTG_MODEL_AFE_XRD9853_CHIP_H

#include "model/afe/adc.h"
#include "model/afe/afe.h"
#include "part/xrd9853.h"

#define XRD9853_PIN(name) CCDTG_BIT(XRD9853_##name)

enum { XRD9853_RING = 16, XRD9853_SEGMENTS = 3 };

/* One manufactured part. */
struct xrd9853_die {
    double codes_per_v;
    double scale;    /* of that, against the datasheet's */
    double bottom_v; /* VRB */
    double segment_error_db[XRD9853_SEGMENTS];
    double offset_v; /* at the input */
    ccdtg_ps reference_aperture_ps;
    ccdtg_ps video_aperture_ps;
    ccdtg_ps switch_lag_ps;
};

struct xrd9853_loop {
    uint32_t enables; /* EnableCal at the last pixels, the newest in bit 0 */
    unsigned pixels;  /* towards the next step */
    uint16_t code;    /* of the pixel that the next step rests on */
    ccdtg_ps held_ps;
    int32_t steps;
    int32_t most_steps;
    unsigned pushes; /* against the DAC's end, in a row */
};

struct xrd9853_port {
    bool frame_start_seen;
    uint32_t shift;
    int64_t bits;
    ccdtg_ps sclk_ps;
    ccdtg_ps sdi_ps;
};

/* When each edge last came, or CCDTG_LONG_AGO. */
struct xrd9853_edges {
    ccdtg_ps rstccd_rise_ps;
    ccdtg_ps rstccd_fall_ps;
    ccdtg_ps shp_start_ps;
    ccdtg_ps shd_start_ps;
    ccdtg_ps video_ps;    /* the hold, if it came in this pixel */
    int expected;         /* the pin that is next in the CDS order, or -1 */
    int64_t clamp_pixels; /* of the pulse so far; negative if its start was not seen */
    int64_t cal_pixels;
};

struct xrd9853 {
    struct ccdtg_afe afe;
    struct xrd9853_die die;
    struct xrd9853_loop loop;
    struct xrd9853_port port;
    struct xrd9853_edges edges;
    struct ccdtg_adc adc;
    double codes_per_input_v; /* through the PGA */
    double noise_codes;

    uint32_t inverted; /* the pins that are active low */
    bool converting;
    bool on_testvin;
    bool clamp_since_testvin;
    bool clamped;
    ccdtg_ps switch_ps; /* when RSTCCD's switch has followed the pin */
    ccdtg_ps switch_due_ps;
    ccdtg_ps reference_due_ps;
    ccdtg_ps video_due_ps;
    ccdtg_ps reference_ps;
    double tracked_v; /* In_Neg less In_Pos, as last seen */
    double reference_v;

    uint32_t pixel;
    uint32_t video_pixel;
    uint32_t latency;
    struct ccdtg_word words[XRD9853_RING];
    struct ccdtg_word word;
    bool driving;
    ccdtg_ps hold_ps;
    ccdtg_ps valid_ps;
};

/* xrd9853_transfer.c */
void ccdtg_xrd9853_make_die(struct xrd9853 *chip);
void ccdtg_xrd9853_set_gain(struct xrd9853 *chip);
struct ccdtg_drawn_channel ccdtg_xrd9853_drawn(const struct ccdtg_afe *afe,
                                               struct ccdtg_channel_setting setting);
double ccdtg_xrd9853_noise_codes(const struct ccdtg_afe *afe, unsigned gain);
/* The ADC's word, with OVER and UNDER, for a CDS output or for the voltage on TESTVIN. */
uint16_t ccdtg_xrd9853_convert_video(struct xrd9853 *chip, double signal_v, ccdtg_ps slew_ps);
uint16_t ccdtg_xrd9853_convert_testvin(struct xrd9853 *chip, double volts);
/* One pixel of the offset calibration. */
void ccdtg_xrd9853_calibrate(struct xrd9853 *chip, ccdtg_ps held_ps, uint16_t code);

/* xrd9853_serial.c */
void ccdtg_xrd9853_port_step(struct xrd9853 *chip, ccdtg_ps now_ps, uint32_t changed);

#endif
