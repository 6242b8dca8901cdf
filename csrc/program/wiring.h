/* Which of a program's clocks drives which pin, and its states as words of levels. */
#ifndef CCDTG_PROGRAM_WIRING_H
#define CCDTG_PROGRAM_WIRING_H

#include "part/sensor.h"
#include "program/program.h"

/* A word of levels has the sensor's lanes, and from bit 32 the controls. */
enum { CCDTG_FIRST_CONTROL = 32, CCDTG_LEVEL_BITS = CCDTG_FIRST_CONTROL + CCDTG_CONTROLS };
#define CCDTG_CONTROL_BIT(name) (UINT64_C(1) << (CCDTG_FIRST_CONTROL + CCDTG_CONTROL_##name))

struct ccdtg_program_wiring {
    struct ccdtg_wired_pin {
        const struct ccdtg_program_clock *clock; /* NULL if it is tied or absent */
        bool inverted;                           /* with no clock, it is high */
    } pins[CCDTG_LEVEL_BITS];
    uint32_t absent; /* the sensor's lanes that nothing drives */
    uint64_t idle;   /* the levels before the program starts */
    struct ccdtg_wired_state {
        uint64_t keep;
        uint64_t high;
    } * states; /* the caller frees them */
};

/* `sensor` may be NULL. Each of `maps` is "PIN=[!]CLOCK", "PIN=low" or "PIN=high". */
bool ccdtg_wire_program(const struct ccdtg_controller_program *program,
                        const struct ccdtg_sensor_spec *sensor, const char *const *maps,
                        size_t map_count, struct ccdtg_program_wiring *wiring,
                        struct ccdtg_error *error);

#endif
