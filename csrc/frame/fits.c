#include "frame/fits.h"

#include "base/output_file.h"

#include <fitsio.h>
#include <stdlib.h>

enum { BLOCK_BYTES = 2880, DIGITS = -9 };

/* CFITSIO's calls do nothing once the status shows a failure. */
struct writer {
    fitsfile *file;
    int status;
};

static void put_real(struct writer *writer, const char *key, double value, const char *comment) {
    (void)fits_write_key_dbl(writer->file, key, value, DIGITS, comment, &writer->status);
}

static void put_whole(struct writer *writer, const char *key, uint32_t value, const char *comment) {
    (void)fits_write_key_lng(writer->file, key, value, comment, &writer->status);
}

static void put_text(struct writer *writer, const char *key, const char *text,
                     const char *comment) {
    (void)fits_write_key_str(writer->file, key, text, comment, &writer->status);
}

static void put_gains(struct writer *writer, const struct ccdtg_sensor_spec *sensor,
                      const struct ccdtg_plan *plan) {
    const struct ccdtg_planned_channel *const first = &plan->channels[0];
    put_real(writer, "GAIN", first->gain, "[V/V] analog gain of the first channel");
    if (sensor->electron_v > 0.0) {
        put_real(writer, "EGAIN", 1.0 / (first->codes_per_volt * sensor->electron_v),
                 "[e-/ADU] from that and sensor.electron");
    }
    put_real(writer, "BLKLEVEL", first->black_code, "[ADU] planned black of that channel");
    for (uint32_t i = 0; i < plan->channel_count && plan->channel_count > 1; i++) {
        char key[FLEN_KEYWORD];
        char comment[FLEN_COMMENT];
        (void)snprintf(key, sizeof key, "GAIN%u", i + 1);
        (void)snprintf(comment, sizeof comment, "[V/V] %s", plan->channels[i].name);
        put_real(writer, key, plan->channels[i].gain, comment);
    }
}

static void put_bayer(struct writer *writer, const struct ccdtg_sensor_spec *sensor,
                      const struct ccdtg_planned_frame *frame) {
    char pattern[5] = "";
    if (sensor->cfa[3] == '\0' || sensor->cfa[4] != '\0' || frame->bin_x * frame->bin_y > 1) {
        return;
    }
    for (uint32_t i = 0; i < 4; i++) {
        pattern[i] = "RGB"[ccdtg_sensor_colour_at(sensor, frame->x0 + i % 2, frame->y0 + i / 2)];
    }
    put_text(writer, "BAYERPAT", pattern, "filters of the first two rows");
}

static void put_header(struct writer *writer, const struct ccdtg_scenario *scenario,
                       const struct ccdtg_plan *plan, bool simulated) {
    const struct ccdtg_planned_frame *const frame = &plan->frame;
    put_real(writer, "EXPTIME", (double)plan->exposure_ps / (double)CCDTG_PS_PER_S,
             "[s] of the frame, or of one line of a scan");
    put_gains(writer, &scenario->sensor, plan);
    put_whole(writer, "XBINNING", frame->bin_x, "pixels summed along a row");
    put_whole(writer, "YBINNING", frame->bin_y, "rows summed");
    put_whole(writer, "XORGSUBF", frame->x0 / frame->bin_x, "window's origin, in binned pixels");
    put_whole(writer, "YORGSUBF", frame->y0 / frame->bin_y, "window's origin, in binned pixels");
    put_text(writer, "ROWORDER", "TOP-DOWN", "the first row is the picture's top");
    put_bayer(writer, &scenario->sensor, frame);
    put_text(writer, "DETECTOR", scenario->sensor.name, "the sensor's preset");
    put_text(writer, "INSTRUME", scenario->afe.part->name, "the front end");
    put_text(writer, "CREATOR", "ccdtg", "");
    (void)fits_write_key_log(writer->file, "SIMULATE", simulated, "taken from models",
                             &writer->status);
}

static bool put_planes(struct writer *writer, const struct ccdtg_picture *picture) {
    uint16_t *const row = malloc(picture->width * sizeof *row);
    for (uint32_t i = 0; row != NULL && i < picture->height * picture->channels; i++) {
        for (uint32_t x = 0; x < picture->width; x++) {
            row[x] = ccdtg_picture_at(picture, x, i % picture->height)[i / picture->height];
        }
        (void)fits_write_img(writer->file, TUSHORT, (LONGLONG)i * picture->width + 1,
                             picture->width, row, &writer->status);
    }
    const bool had_room = row != NULL;
    free(row);
    return had_room;
}

/* In memory first, because CFITSIO reads a syntax of its own into a file's name. */
bool ccdtg_fits_write(const char *path, const struct ccdtg_scenario *scenario,
                      const struct ccdtg_plan *plan, const struct ccdtg_picture *picture,
                      bool simulated, struct ccdtg_error *error) {
    long axes[] = {picture->width, picture->height, picture->channels};
    const size_t data_bytes = (size_t)2 * picture->width * picture->height * picture->channels;
    size_t room = (data_bytes / BLOCK_BYTES + 3) * BLOCK_BYTES;
    void *bytes = calloc(room, 1);
    struct writer writer = {.status = bytes != NULL ? 0 : MEMORY_ALLOCATION};
    LONGLONG end = 0;
    if (fits_create_memfile(&writer.file, &bytes, &room, BLOCK_BYTES, realloc, &writer.status) ==
        0) {
        (void)fits_create_img(writer.file, USHORT_IMG, picture->channels > 1 ? 3 : 2, axes,
                              &writer.status);
        put_header(&writer, scenario, plan, simulated);
        if (!put_planes(&writer, picture)) {
            writer.status = MEMORY_ALLOCATION;
        }
        (void)fits_get_hduaddrll(writer.file, NULL, NULL, &end, &writer.status);
        (void)fits_close_file(writer.file, &writer.status);
    }
    char why[FLEN_STATUS];
    fits_get_errstatus(writer.status, why);
    const bool written = writer.status == 0
                             ? ccdtg_output_write(path, bytes, (size_t)end, error)
                             : CCDTG_FAIL(error, "%s: cannot make the FITS file: %s", path, why);
    free(bytes);
    return written;
}
