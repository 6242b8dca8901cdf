#include "model/afe/ad9826_bench.h"

#define NS CCDTG_NS

const struct ad9826_pixel ad9826_three = {
    NS(300), 3, {NS(70), NS(120)}, {NS(20), NS(50)}, {NS(135), NS(160)}};
const struct ad9826_pixel ad9826_two = {
    NS(300), 2, {NS(20), NS(95)}, {NS(20), NS(50)}, {NS(120), NS(160)}};
const struct ad9826_pixel ad9826_one = {
    NS(200), 1, {NS(140), NS(190)}, {NS(20), NS(50)}, {NS(80), NS(120)}};
const struct afe_frame_timing ad9826_easy_frame = {NS(50), NS(60),  NS(60),
                                                   NS(60), NS(100), NS(200)};

void ad9826_start(struct afe_bench *bench, unsigned configuration, unsigned mux) {
    const struct ccdtg_afe_config config = afe_ideal(&ccdtg_ad9826_family);
    afe_bench_start(bench, &ccdtg_ad9826_model, &config, CCDTG_BIT(AD9826_SLOAD));
    afe_wait(bench, NS(100));
    ad9826_write(bench, 0, configuration);
    ad9826_write(bench, 1, mux);
}

void ad9826_write(struct afe_bench *bench, unsigned address, unsigned value) {
    (void)afe_frame(bench, &ad9826_easy_frame, address << 12 | value, 16);
}

static ccdtg_ps wrapped(ccdtg_ps time_ps, ccdtg_ps period_ps) {
    return (time_ps % period_ps + period_ps) % period_ps;
}

void ad9826_play(struct afe_bench *bench, const struct ad9826_pixel *pixel, unsigned count,
                 struct ad9826_bytes *bytes) {
    const struct ad9826_pulse pulses[] = {[AD9826_ADCCLK] = pixel->adcclk,
                                          [AD9826_CDSCLK1] = pixel->cdsclk1,
                                          [AD9826_CDSCLK2] = pixel->cdsclk2};
    for (ccdtg_ps at_ps = 0, step_ps = 0; at_ps < count * pixel->period_ps; at_ps += step_ps) {
        const ccdtg_ps in_ps = at_ps % pixel->period_ps;
        uint32_t pins = bench->pins & ~7U;
        step_ps = pixel->period_ps - in_ps;
        for (unsigned pin = 0; pin < CCDTG_COUNT(pulses); pin++) {
            const ccdtg_ps period_ps =
                pixel->period_ps / (pin == AD9826_ADCCLK ? pixel->conversions : 1);
            const ccdtg_ps width_ps = pulses[pin].fall_ps - pulses[pin].rise_ps;
            const ccdtg_ps phase_ps = wrapped(in_ps - pulses[pin].rise_ps, period_ps);
            const ccdtg_ps left_ps = (phase_ps < width_ps ? width_ps : period_ps) - phase_ps;
            /* A pulse that would be under way at the very start is left out. */
            const bool begun = at_ps >= phase_ps || (bench->pins & CCDTG_BIT(pin)) != 0;
            pins |= phase_ps < width_ps && begun ? CCDTG_BIT(pin) : 0;
            step_ps = left_ps < step_ps ? left_ps : step_ps;
        }
        const bool clocks = ((pins ^ bench->pins) & CCDTG_BIT(AD9826_ADCCLK)) != 0;
        afe_drive(bench, pins);
        if (clocks && bytes != NULL && bytes->count < AD9826_MOST_BYTES) {
            bytes->after_rise[bytes->count] = (pins & CCDTG_BIT(AD9826_ADCCLK)) != 0;
            bytes->edge_ps[bytes->count] = bench->now_ps;
            bytes->bytes[bytes->count++] = (uint8_t)afe_bus(bench, NS(20)).value;
        }
        afe_wait(bench, step_ps);
    }
}
