#include "base/progress.h"

#include <criterion/criterion.h>

Test(progress, says_nothing_of_a_short_job) {
    struct ccdtg_progress progress = {0};
    ccdtg_progress_note(&progress, 100.0, 0.0);
    ccdtg_progress_note(&progress, 101.9, 0.5);
    cr_expect_str_empty(progress.left);
    ccdtg_progress_note(&progress, 110.0, 0.0);
    cr_expect_str_empty(progress.left, "nothing done gives no speed");
}

Test(progress, gives_the_time_left_in_a_fitting_unit) {
    static const struct {
        double done;
        const char *words;
    } cases[] = {{0.25, ", about 30 s left"},
                 {0.05, ", about 3 min left"},
                 {1e-3, ", about 3 h left"},
                 {1e-5, ", about 12 days left"}};
    for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++) {
        struct ccdtg_progress progress = {0};
        ccdtg_progress_note(&progress, 5.0, 0.0);
        ccdtg_progress_note(&progress, 15.0, cases[i].done);
        cr_expect_str_eq(progress.left, cases[i].words);
    }
}

Test(progress, takes_no_credit_for_resumed_work) {
    struct ccdtg_progress progress = {0};
    ccdtg_progress_note(&progress, 0.0, 0.5);
    ccdtg_progress_note(&progress, 10.0, 0.6);
    cr_expect_str_eq(progress.left, ", about 40 s left");
}
