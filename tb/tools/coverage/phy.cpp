// Runs the contract test of a PHY under Verilator, which unlike Icarus can count its lines.
#include "Vccdtg_phy_test.h"
#include "counts.hpp"

int main() {
    VerilatedContext context;
    Vccdtg_phy_test test{&context};
    for (test.eval(); !context.gotFinish() && test.eventsPending(); test.eval()) {
        context.time(test.nextTimeSlot());
    }
    ccdtg_save_counts(context);
    return context.gotFinish() ? 0 : 1;
}
