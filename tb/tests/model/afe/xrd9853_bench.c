#include "model/afe/xrd9853_bench.h"

const struct xrd9853_pixel xrd9853_easy_pixel = {{{0, 10000}, {15000, 40000}, {50000, 80000}},
                                                 100000};

void xrd9853_start(struct afe_bench *bench, const struct ccdtg_afe_config *config) {
    afe_bench_start(bench, &ccdtg_xrd9853_model, config, ccdtg_xrd9853_family.idle_pins);
    afe_wait(bench, CCDTG_NS(100));
}

void xrd9853_write(struct afe_bench *bench, unsigned address, unsigned data) {
    afe_frame(bench, &afe_easy_frame, address << 8 | data, 10);
}

void xrd9853_clock(struct afe_bench *bench, const struct xrd9853_pixel *pixel) {
    const ccdtg_ps start_ps = bench->now_ps;
    for (ccdtg_ps at_ps = 0; at_ps < pixel->period_ps;) {
        ccdtg_ps next_ps = pixel->period_ps;
        uint32_t pins = bench->pins;
        for (unsigned edge = 0; edge < 6; edge++) {
            const ccdtg_ps edge_ps = pixel->edges_ps[edge / 2][edge % 2];
            pins ^= edge_ps == at_ps ? CCDTG_BIT(edge / 2) : 0;
            next_ps = edge_ps > at_ps && edge_ps < next_ps ? edge_ps : next_ps;
        }
        afe_drive(bench, pins);
        at_ps = next_ps;
        afe_wait(bench, start_ps + at_ps - bench->now_ps);
    }
}

unsigned xrd9853_pixels(struct afe_bench *bench, unsigned count, double signal_v) {
    bench->volts[XRD9853_IN_NEG][CCDTG_HOLD_REFERENCE] = 0.8;
    bench->volts[XRD9853_IN_NEG][CCDTG_HOLD_VIDEO] = 0.8 - signal_v;
    for (unsigned i = 0; i < count; i++) {
        xrd9853_clock(bench, &xrd9853_easy_pixel);
    }
    return bench->code;
}

void xrd9853_pixels_under(struct afe_bench *bench, unsigned pin, unsigned count, double signal_v) {
    afe_drive(bench, bench->pins ^ CCDTG_BIT(pin));
    xrd9853_pixels(bench, count, signal_v);
    afe_drive(bench, bench->pins ^ CCDTG_BIT(pin));
}
