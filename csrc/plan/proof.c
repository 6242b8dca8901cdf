/* A rival is a way in which the chip might differ: an order of the fields, a clock on which the
 * answer starts, and a level at which SDO rests. Reads are picked until each rival would have given
 * itself away. A frame's data bits are free in a read, and are other fields in another order. */
#include "plan/proof.h"

enum { ORDERS = CCDTG_ORDER_DATA_ADDRESS_READ + 1, FIRST_CLOCKS = 8, SILENT = -1, UNKNOWN = -2 };

/* Bit 2 * (order * FIRST_CLOCKS + first clock) + level. One more order stands for a dead port. */
#define ALL_RIVALS UINT64_MAX

struct port {
    const struct ccdtg_family *family;
    const struct ccdtg_pairing *pairing;
    uint32_t chip;
    struct ccdtg_serial_layout layouts[ORDERS];
};

/* In rising order of trust. A write that names another chip is harmless on a bus with one. */
enum harm { WRITES, WRITES_ELSEWHERE, ONLY_READS };

static uint32_t field(uint32_t frame, unsigned shift, unsigned bits) {
    return frame >> shift & (CCDTG_BIT(bits) - 1);
}

static bool names_chip(const struct port *port, uint32_t frame, unsigned order) {
    return field(frame, port->layouts[order].chip_shift, port->family->chip_bits) == port->chip;
}

static enum harm harm_of(const struct port *port, uint32_t frame) {
    enum harm harm = ONLY_READS;
    for (unsigned order = 0; order < ORDERS && harm != WRITES; order++) {
        if (field(frame, port->layouts[order].read_shift, 1) == 0) {
            harm = names_chip(port, frame, order) ? WRITES : WRITES_ELSEWHERE;
        }
    }
    return harm;
}

static int answer_to(const struct port *port, uint32_t frame, unsigned order) {
    if (order == ORDERS || !names_chip(port, frame, order)) {
        return SILENT;
    }
    const uint32_t address =
        field(frame, port->layouts[order].address_shift, port->family->address_bits);
    return (port->pairing->steady_registers & CCDTG_BIT(address)) != 0
               ? (int)port->family->registers[address].reset
               : UNKNOWN;
}

/* SDO rests until the answer starts, and then keeps its last bit. */
static uint32_t seen_of(int answer, unsigned first_clock, unsigned level, unsigned assumed_clock) {
    const uint32_t rest = level * 0xffU;
    if (answer == SILENT) {
        return rest;
    }
    const uint32_t wire = rest << 16 | (uint32_t)answer << 8 | ((uint32_t)answer & 1) * 0xffU;
    return wire >> (8 + first_clock - assumed_clock) & 0xffU;
}

static uint64_t rivals_exposed(const struct port *port, struct ccdtg_proof_read read) {
    const struct ccdtg_register *const facts = &port->family->registers[read.address];
    uint64_t exposed = 0;
    for (unsigned order = 0; order <= ORDERS; order++) {
        const int answer = answer_to(port, read.frame, order);
        for (unsigned i = 0; answer != UNKNOWN && i < 2 * FIRST_CLOCKS; i++) {
            const uint32_t seen = seen_of(answer, i / 2, i % 2, port->pairing->read_first_clock);
            exposed |= (uint64_t)(((seen ^ facts->reset) & facts->mask) != 0)
                       << (2 * order * FIRST_CLOCKS + i);
        }
    }
    return exposed;
}

/* The most trusted read that exposes any of the rivals, and of those the one that exposes most.
 * Returns them. */
static uint64_t pick_read(const struct port *port, uint64_t rivals, struct ccdtg_proof_read *best) {
    const struct ccdtg_serial_layout layout = port->layouts[port->pairing->serial_order];
    uint64_t best_exposed = 0;
    int best_merit = 0;
    for (uint32_t address = 0; address < CCDTG_MAX_REGISTERS; address++) {
        const bool steady = (port->pairing->steady_registers & CCDTG_BIT(address)) != 0;
        for (uint32_t data = 0; steady && data <= UINT8_MAX; data++) {
            const struct ccdtg_proof_read read = {
                CCDTG_BIT(layout.read_shift) | port->chip << layout.chip_shift |
                    address << layout.address_shift | data << layout.data_shift,
                (uint8_t)address};
            const enum harm harm = harm_of(port, read.frame);
            const uint64_t exposed = harm != WRITES ? rivals_exposed(port, read) & rivals : 0;
            const int merit = 64 * (int)harm + __builtin_popcountll(exposed);
            if (exposed != 0 && merit > best_merit) {
                *best = read;
                best_exposed = exposed;
                best_merit = merit;
            }
        }
    }
    return best_exposed;
}

struct ccdtg_proof ccdtg_plan_proof(const struct ccdtg_request *request,
                                    const struct ccdtg_pairing *pairing) {
    struct port port = {.family = request->family->family,
                        .pairing = pairing,
                        .chip = (uint32_t)request->scenario->afe.chip_address.value};
    for (unsigned order = 0; order < ORDERS; order++) {
        port.layouts[order] = ccdtg_serial_layout(port.family, (enum ccdtg_serial_order)order);
    }
    /* With the right order a write does no harm, and reading it back finds a wrong first clock. */
    uint64_t rivals =
        ALL_RIVALS & ~(UINT64_C(0xffff) << 2 * FIRST_CLOCKS * (unsigned)pairing->serial_order);
    struct ccdtg_proof proof = {0};
    for (uint64_t exposed = 1; rivals != 0 && exposed != 0 && proof.count < CCDTG_MAX_PROOF_READS;
         rivals &= ~exposed) {
        exposed = pick_read(&port, rivals, &proof.reads[proof.count]);
        proof.count += exposed != 0 ? 1 : 0;
    }
    return proof;
}
