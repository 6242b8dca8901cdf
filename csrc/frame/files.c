#include "frame/files.h"

#include "frame/fits.h"
#include "frame/preview.h"
#include "picture/file.h"

static bool write_preview(const struct ccdtg_frame_files *files, const struct ccdtg_plan *plan,
                          const struct ccdtg_spectrum *rows, struct ccdtg_error *error) {
    struct ccdtg_picture preview = {0};
    const bool ok =
        ccdtg_preview_or_plot(rows, plan, &preview, error) &&
        (files->preview == NULL || ccdtg_picture_thin(&preview, files->preview, error)) &&
        ccdtg_picture_write_png(ccdtg_results_path(files->results, CCDTG_RESULT_PREVIEW, 0),
                                &preview, error);
    ccdtg_picture_free(&preview);
    return ok;
}

bool ccdtg_frame_files_write(const struct ccdtg_frame_files *files, uint32_t index,
                             const struct ccdtg_plan *plan, const struct ccdtg_picture *picture,
                             struct ccdtg_error *error) {
    struct ccdtg_results *const results = files->results;
    const enum ccdtg_result raw = picture->channels == 1 ? CCDTG_RESULT_PGM : CCDTG_RESULT_PPM;
    const struct ccdtg_spectrum rows = {&files->scenario->sensor, &plan->frame, picture,
                                        files->exact};
    return ccdtg_picture_write_pnm(ccdtg_results_path(results, raw, index), picture, error) &&
           (!files->fits || ccdtg_fits_write(ccdtg_results_path(results, CCDTG_RESULT_FITS, index),
                                             &(struct ccdtg_fits_frame){
                                                 files->scenario, plan, picture, files->simulated,
                                                 files->began_us, files->averaged, files->shaded},
                                             error)) &&
           (!files->csv ||
            ccdtg_spectrum_write_csv(&rows, ccdtg_results_path(results, CCDTG_RESULT_CSV, index),
                                     error)) &&
           (index > 0 || write_preview(files, plan, &rows, error)) &&
           ccdtg_results_publish(results, error);
}
