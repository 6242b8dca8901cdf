#include "model/coupling.h"

#include <math.h>

void ccdtg_coupling_init(struct ccdtg_coupling *coupling,
                         const struct ccdtg_coupling_config *config) {
    *coupling = (struct ccdtg_coupling){
        .config = *config,
        .per_farad = config->ideal ? 0.0 : 1.0 / config->farads,
        .dark_pin_v = config->dark_v,
    };
}

double ccdtg_coupling_rc_ps(const struct ccdtg_coupling *coupling) {
    return (coupling->load.ohm + coupling->config.source_ohm) * coupling->config.farads *
           (double)CCDTG_PS_PER_S;
}

/* The response of the RC circuit to a source that stands at swing.to_v, plus swing.gap_v dying
 * away with the time constant tau_ps. */
static void charge(struct ccdtg_coupling *coupling, double span_ps, struct ccdtg_swing swing,
                   double tau_ps) {
    const double clamp_v = coupling->load.volts;
    const double rc_ps = ccdtg_coupling_rc_ps(coupling);
    const double left = rc_ps > 0.0 ? exp(-span_ps / rc_ps) : 0.0;
    const double final_v = swing.to_v - clamp_v;
    coupling->across_v = final_v + (coupling->across_v - final_v) * left;
    coupling->dark_pin_v = clamp_v + (coupling->dark_pin_v - clamp_v) * left;
    if (swing.gap_v == 0.0) {
        return;
    }
    if (fabs(tau_ps - rc_ps) < 1e-6 * tau_ps) {
        coupling->across_v += swing.gap_v * span_ps / tau_ps * left;
    } else {
        coupling->across_v +=
            swing.gap_v * tau_ps / (tau_ps - rc_ps) * (exp(-span_ps / tau_ps) - left);
    }
}

/* An ideal clamp leaves what a real one would after many lines: the mean of the levels that it
 * saw. The reset feedthrough is left out, as an imperfection. */
static void charge_at_once(struct ccdtg_coupling *coupling, double span_ps, double level_v,
                           bool spike) {
    if (!spike) {
        coupling->closed_ps += span_ps;
        coupling->closed_v_ps += span_ps * (level_v - coupling->config.dark_v);
    }
    const double signal_v =
        coupling->closed_ps > 0.0 ? coupling->closed_v_ps / coupling->closed_ps : 0.0;
    coupling->across_v = coupling->config.dark_v + signal_v - coupling->load.volts;
    coupling->dark_pin_v = coupling->load.volts;
}

/* Charges until now, or until the source's next segment begins. */
static void follow_segment(struct ccdtg_coupling *coupling, ccdtg_ps now_ps) {
    const struct ccdtg_output *const source = coupling->config.source;
    struct ccdtg_swing swing = {0.0, 0.0};
    ccdtg_ps end_ps = now_ps;
    bool spike = false;
    if (source != NULL) {
        const uint32_t number = ccdtg_output_find(source, coupling->at_ps + 1);
        const struct ccdtg_segment *const segment = ccdtg_output_segment(source, number);
        const ccdtg_ps next_ps = ccdtg_output_segment(source, number + 1)->start_ps;
        if (number != source->newest && next_ps < now_ps) {
            end_ps = next_ps;
        }
        swing = source->swings[coupling->config.output][number % CCDTG_SEGMENTS];
        swing.gap_v *= ccdtg_output_decay(source, coupling->at_ps - segment->start_ps);
        spike = segment->level == CCDTG_LEVEL_RESET;
    }
    const double span_ps = (double)(end_ps - coupling->at_ps);
    if (coupling->config.ideal) {
        charge_at_once(coupling, span_ps, swing.to_v, spike);
    } else {
        charge(coupling, span_ps, swing, source != NULL ? source->tau_ps : 0.0);
    }
    coupling->at_ps = end_ps;
    coupling->restored = true;
}

void ccdtg_coupling_advance(struct ccdtg_coupling *coupling, ccdtg_ps now_ps) {
    if (coupling->load.kind != CCDTG_LOAD_CLAMPED) {
        ccdtg_coupling_leak(coupling, now_ps);
        return;
    }
    while (coupling->at_ps < now_ps) {
        follow_segment(coupling, now_ps);
    }
}

void ccdtg_coupling_set_load(struct ccdtg_coupling *coupling, ccdtg_ps now_ps,
                             const struct ccdtg_input_load *load) {
    ccdtg_coupling_advance(coupling, now_ps);
    if (coupling->load.kind != CCDTG_LOAD_CLAMPED) {
        coupling->closed_ps = coupling->closed_v_ps = 0.0;
    }
    coupling->load = *load;
    coupling->leak_v_per_ps = load->leakage_a * coupling->per_farad * 1e-12;
}

struct ccdtg_input_load ccdtg_coupling_take_bias(struct ccdtg_coupling *coupling,
                                                 const struct ccdtg_input_load *load) {
    const double slowest_s = 0.99e-3; /* beyond which a pixel of 1 us loses under 0.1 % */
    if (load->kind != CCDTG_LOAD_SELF_BIASED || load->ohm <= 0.0 || coupling->config.ideal ||
        load->ohm * coupling->config.farads > slowest_s) {
        return *load;
    }
    /* The source's resistance slows the drain. Its divider with the input's is not modelled. */
    const struct ccdtg_input_load drain = {.kind = CCDTG_LOAD_CLAMPED,
                                           .volts = load->volts,
                                           .ohm = load->ohm + coupling->config.source_ohm,
                                           .droop_limit_v = load->volts};
    coupling->config.source_ohm = 0.0;
    coupling->across_v = coupling->config.dark_v - load->volts;
    coupling->dark_pin_v = load->volts;
    coupling->high_pass = true;
    return drain;
}

double ccdtg_coupling_hold_clamped(struct ccdtg_coupling *coupling, ccdtg_ps now_ps) {
    const struct ccdtg_input_load *const load = &coupling->load;
    ccdtg_coupling_advance(coupling, now_ps);
    const double open_v = ccdtg_coupling_source_volts(coupling, now_ps) - coupling->across_v;
    if (coupling->config.ideal || load->ohm <= 0.0) {
        return load->volts;
    }
    return load->volts +
           (open_v - load->volts) * load->ohm / (load->ohm + coupling->config.source_ohm);
}

double ccdtg_coupling_volts(const struct ccdtg_coupling *coupling, ccdtg_ps at_ps) {
    struct ccdtg_coupling copy = *coupling;
    return ccdtg_coupling_hold(&copy, at_ps);
}
