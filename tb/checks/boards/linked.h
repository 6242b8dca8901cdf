/* The rig that the link's tests share: the hx8k's top as RTL, booted from LINK_SCENARIO. */
#ifndef CCDTG_BOARDS_LINKED_H
#define CCDTG_BOARDS_LINKED_H

#include "link/link.h"
#include "rig.h"

#include <criterion/criterion.h>

/* Eight clocks to a bit on the UART, for speed. The netlist runs try the real rate. */
#define LINK_BAUD 4500000
#define LINK_SCENARIO "tb/checks/boards/tiny_lm98503.ini"

static struct ccdtg_rig_setup setup;
static struct ccdtg_rig rig;

/* With this scenario's models, until an LED says that the boot has ended. */
static void power_up_with(const char *scenario, bool sdo_stuck) {
    struct ccdtg_error error;
    cr_assert(ccdtg_rig_setup(&setup, scenario, &error), "%s", error.text);
    setup.scenario.fault.wiring.sdo.stuck = sdo_stuck ? CCDTG_WIRE_STUCK_LOW : CCDTG_WIRE_SOUND;
    struct ccdtg_circuit *const models = ccdtg_rig_models(&setup, &error);
    cr_assert_not_null(models, "%s", error.text);
    ccdtg_rig_open(&rig, &setup.plan, models, LINK_BAUD);
    cr_assert_eq(rig.bit_clocks, 8);
    while ((*rig.pads.led_o & (CCDTG_LED_RUNNING | CCDTG_LED_FAULT)) == 0) {
        ccdtg_rig_run(&rig, 100);
    }
}

static void power_up(void) {
    power_up_with(LINK_SCENARIO, false);
}

static void power_down(void) {
    ccdtg_rig_close(&rig);
    ccdtg_circuit_destroy(rig.models);
    ccdtg_picture_free(&setup.scene);
}

#endif
