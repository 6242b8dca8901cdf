/* The capacitor between a sensor's output and a front end's input. It charges through the clamp
 * and the sensor's output resistance, and droops by leakage and by the charge that samples take. */
#ifndef CCDTG_MODEL_COUPLING_H
#define CCDTG_MODEL_COUPLING_H

#include "model/afe/afe.h"
#include "model/sensor/output.h"

struct ccdtg_coupling_config {
    const struct ccdtg_output *source; /* NULL for ground */
    unsigned output;
    double source_ohm;
    double dark_v; /* the source's level with no signal */
    double farads;
    bool ideal; /* a clamp charges it at once, and it never droops */
};

struct ccdtg_coupling {
    struct ccdtg_coupling_config config;
    double per_farad; /* 0 if ideal */
    struct ccdtg_input_load load;
    double leak_v_per_ps;
    ccdtg_ps at_ps;  /* the time of the next two */
    double across_v; /* the source less the pin */
    /* Where the pin's dark level would stand if the clamp only ever saw the source's dark level.
     * It shows charging and droop apart from the signal. */
    double dark_pin_v;
    bool restored;
    bool high_pass;     /* the clamp is a self-biased input's own resistance, and never opens */
    double closed_ps;   /* ideal: how long this closing of the clamp has watched the source, */
    double closed_v_ps; /* and the integral of what it saw */
};

/* Discharged at time 0, with an open input that does not leak. */
void ccdtg_coupling_init(struct ccdtg_coupling *coupling,
                         const struct ccdtg_coupling_config *config);

/* While clamped, call this before the source forgets the segments since the last call. */
void ccdtg_coupling_advance(struct ccdtg_coupling *coupling, ccdtg_ps now_ps);

/* The load from now on, which is open or clamped. */
void ccdtg_coupling_set_load(struct ccdtg_coupling *coupling, ccdtg_ps now_ps,
                             const struct ccdtg_input_load *load);

/* The load to go by. A self-biased input with a resistance drains a small capacitor within a pixel,
 * so it then counts as clamped for good, through that resistance. Any other load is as given. */
struct ccdtg_input_load ccdtg_coupling_take_bias(struct ccdtg_coupling *coupling,
                                                 const struct ccdtg_input_load *load);

double ccdtg_coupling_rc_ps(const struct ccdtg_coupling *coupling);

static inline double ccdtg_coupling_source_volts(const struct ccdtg_coupling *coupling,
                                                 ccdtg_ps at_ps) {
    const struct ccdtg_coupling_config *const config = &coupling->config;
    return config->source != NULL ? ccdtg_output_volts(config->source, config->output, at_ps) : 0.0;
}

/* The voltage on a pin that keeps the source's dark level at load->volts by itself. */
static inline double ccdtg_coupling_biased_volts(const struct ccdtg_coupling *coupling,
                                                 const struct ccdtg_input_load *load,
                                                 ccdtg_ps at_ps) {
    return load->volts + (ccdtg_coupling_source_volts(coupling, at_ps) - coupling->config.dark_v);
}

/* The two halves of ccdtg_coupling_hold(). */
double ccdtg_coupling_hold_clamped(struct ccdtg_coupling *coupling, ccdtg_ps now_ps);

static inline void ccdtg_coupling_leak(struct ccdtg_coupling *coupling, ccdtg_ps now_ps) {
    if (now_ps <= coupling->at_ps) {
        return;
    }
    const double supply_v = 5.0; /* leakage moves a pin no further than to a rail */
    double drop_v = coupling->leak_v_per_ps * (double)(now_ps - coupling->at_ps);
    const double dark_pin_v = coupling->dark_pin_v;
    if (drop_v > 0.0 && drop_v > dark_pin_v) {
        drop_v = dark_pin_v > 0.0 ? dark_pin_v : 0.0;
    } else if (drop_v < 0.0 && drop_v < dark_pin_v - supply_v) {
        drop_v = dark_pin_v < supply_v ? dark_pin_v - supply_v : 0.0;
    }
    coupling->across_v += drop_v;
    coupling->dark_pin_v -= drop_v;
    coupling->at_ps = now_ps;
}

/* Advances, and returns the pin's voltage. */
static inline double ccdtg_coupling_hold(struct ccdtg_coupling *coupling, ccdtg_ps now_ps) {
    if (coupling->load.kind == CCDTG_LOAD_CLAMPED) {
        return ccdtg_coupling_hold_clamped(coupling, now_ps);
    }
    ccdtg_coupling_leak(coupling, now_ps);
    return ccdtg_coupling_source_volts(coupling, now_ps) - coupling->across_v;
}

/* The pin's voltage at any instant since the last change of state. It changes nothing. */
double ccdtg_coupling_volts(const struct ccdtg_coupling *coupling, ccdtg_ps at_ps);

/* Takes charge from the pin's side, as a sampling capacitor does. */
static inline void ccdtg_coupling_draw(struct ccdtg_coupling *coupling, double coulombs) {
    const double drop_v = coulombs * coupling->per_farad;
    coupling->across_v += drop_v;
    coupling->dark_pin_v -= drop_v;
}

#endif
