/* What follows from a family's tables. */
#include "part/part.h"

void ccdtg_default_assumptions(const struct ccdtg_family *family,
                               double values[CCDTG_MAX_ASSUMPTIONS]) {
    for (size_t i = 0; i < CCDTG_MAX_ASSUMPTIONS; i++) {
        values[i] = i < family->assumption_count ? family->assumptions[i].value : 0.0;
    }
}

struct ccdtg_serial_layout ccdtg_serial_layout(const struct ccdtg_family *family,
                                               enum ccdtg_serial_order order) {
    const unsigned flag = family->readable ? 1 : 0;
    const unsigned target = (unsigned)family->address_bits + family->chip_bits;
    const unsigned data = (unsigned)family->idle_bits + family->data_bits;
    struct ccdtg_serial_layout layout = {.bits = (uint8_t)(flag + target + data)};
    switch (order) {
    case CCDTG_ORDER_READ_ADDRESS_DATA:
        layout.address_shift = (uint8_t)data;
        layout.read_shift = (uint8_t)(data + target);
        break;
    case CCDTG_ORDER_ADDRESS_READ_DATA:
        layout.read_shift = (uint8_t)data;
        layout.address_shift = (uint8_t)(data + flag);
        break;
    case CCDTG_ORDER_DATA_ADDRESS_READ:
        layout.address_shift = (uint8_t)flag;
        layout.data_shift = (uint8_t)(flag + target);
        break;
    }
    layout.chip_shift = (uint8_t)(layout.address_shift + family->address_bits);
    return layout;
}

const char *ccdtg_register_name(const struct ccdtg_family *family, unsigned address) {
    const bool used = address < family->register_count && family->registers[address].name != NULL;
    return used ? family->registers[address].name : "unused";
}
