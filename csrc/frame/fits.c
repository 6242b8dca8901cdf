#include "frame/fits.h"

#include "base/output_file.h"
#include "base/text.h"

#include <fitsio.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { BLOCK_BYTES = 2880, CHUNK_SAMPLES = 1024, DIGITS = -9 };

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

/* `keys` name the gain in electrons and the analog one. */
static void put_gain(struct writer *writer, const struct ccdtg_sensor_spec *sensor,
                     const struct ccdtg_planned_channel *channel, const char *electrons_key,
                     const char *analog_key) {
    char comment[FLEN_COMMENT];
    const double share = ccdtg_true_gain_share(channel);
    if (isnan(share)) {
        return;
    }
    if (sensor->electron_v > 0.0) {
        (void)snprintf(comment, sizeof comment, "[e-/ADU] channel %s, from sensor.electron",
                       channel->name);
        put_real(writer, electrons_key,
                 1.0 / (channel->codes_per_volt * share * sensor->electron_v), comment);
    }
    if (analog_key != NULL) {
        (void)snprintf(comment, sizeof comment, "[V/V] analog gain of channel %s", channel->name);
        put_real(writer, analog_key, channel->gain * share, comment);
    }
}

/* ccdproc's users take electrons from GAIN, and Siril takes them from EGAIN. */
static void put_gains(struct writer *writer, const struct ccdtg_sensor_spec *sensor,
                      const struct ccdtg_plan *plan) {
    const struct ccdtg_planned_channel *const first = &plan->channels[0];
    put_gain(writer, sensor, first, "GAIN", "AFEGAIN");
    put_gain(writer, sensor, first, "EGAIN", NULL);
    if (first->replaced_gain == 0.0 || first->calibrated) {
        put_real(writer, "BLKLEVEL", first->black_code, "[ADU] planned black of that channel");
    }
    for (uint32_t i = 0; i < plan->channel_count && plan->channel_count > 1; i++) {
        char key[FLEN_KEYWORD];
        (void)snprintf(key, sizeof key, "AFEGAIN%u", i + 1);
        put_gain(writer, sensor, &plan->channels[i], key + strlen("AFE"), key);
    }
}

static void put_date(struct writer *writer, int64_t began_us) {
    const time_t seconds = (time_t)(began_us / 1000000);
    struct tm utc = {0};
    char date[FLEN_VALUE];
    (void)gmtime_r(&seconds, &utc);
    const size_t length = strftime(date, sizeof date, "%Y-%m-%dT%H:%M:%S", &utc);
    (void)snprintf(date + length, sizeof date - length, ".%03d", (int)(began_us / 1000 % 1000));
    put_text(writer, "DATE-OBS", date, "[UTC] start of the exposure");
}

/* Sections count from 1, and include both ends. */
static void put_section(struct writer *writer, const char *key, uint32_t x, uint32_t y,
                        uint32_t end_x, uint32_t end_y, const char *comment) {
    char section[FLEN_VALUE];
    (void)snprintf(section, sizeof section, "[%u:%u,%u:%u]", x + 1, end_x, y + 1, end_y);
    put_text(writer, key, section, comment);
}

static void put_geometry(struct writer *writer, const struct ccdtg_sensor_spec *sensor,
                         const struct ccdtg_planned_frame *frame) {
    const uint32_t width = ccdtg_frame_active_width(frame);
    const uint32_t height = ccdtg_frame_active_height(frame);
    const double *const pitch_m = sensor->pixel_size_m;
    if (pitch_m[0] > 0.0) {
        put_real(writer, "XPIXSZ", 1e6 * pitch_m[0] * frame->bin_x, "[um] binning included");
        put_real(writer, "YPIXSZ", 1e6 * pitch_m[pitch_m[1] > 0.0] * frame->bin_y,
                 "[um] binning included");
    }
    put_section(writer, "DATASEC", 0, 0, width, height, "the active pixels");
    if (frame->overscan_columns > 0) {
        put_section(writer, "BIASSEC", width, 0, frame->width, frame->height, "overscan columns");
    } else if (frame->overscan_rows > 0) {
        put_section(writer, "BIASSEC", 0, height, width, frame->height, "overscan rows");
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

static void put_exposures(struct writer *writer, const struct ccdtg_readout *readout,
                          const struct ccdtg_plan *plan) {
    const bool differ = readout->exposure_shares[0] != 0.0 && plan->frame.colour == CCDTG_GREY &&
                        readout->frame != CCDTG_FRAME_BIAS;
    put_real(writer, "EXPTIME", (double)plan->exposure_ps / (double)CCDTG_PS_PER_S,
             differ ? "[s] of one line's longest colour"
                    : "[s] of the frame, or of one line of a scan");
    for (uint32_t i = 0; differ && i < CCDTG_COUNT(readout->exposure_shares); i++) {
        const double asked_s =
            readout->exposure_shares[i] * (double)readout->exposure_ps / (double)CCDTG_PS_PER_S;
        char key[FLEN_KEYWORD];
        (void)snprintf(key, sizeof key, "EXPTIME%u", i + 1);
        put_real(writer, key, round(asked_s * plan->pixel_rate_hz) / plan->pixel_rate_hz,
                 "[s] of that plane");
    }
}

static void put_header(struct writer *writer, const struct ccdtg_fits_frame *taken) {
    static const char *const types[] = {[CCDTG_FRAME_LIGHT] = "Light Frame",
                                        [CCDTG_FRAME_FLAT] = "Flat Frame",
                                        [CCDTG_FRAME_DARK] = "Dark Frame",
                                        [CCDTG_FRAME_BIAS] = "Bias Frame"};
    const struct ccdtg_scenario *const scenario = taken->scenario;
    const struct ccdtg_plan *const plan = taken->plan;
    const struct ccdtg_planned_frame *const frame = &plan->frame;
    put_text(writer, "BUNIT", "adu", "");
    put_text(writer, "IMAGETYP", types[scenario->readout.frame], "");
    put_date(writer, taken->began_us);
    put_exposures(writer, &scenario->readout, plan);
    put_gains(writer, &scenario->sensor, plan);
    put_geometry(writer, &scenario->sensor, frame);
    put_whole(writer, "XBINNING", frame->bin_x, "pixels summed along a row");
    put_whole(writer, "YBINNING", frame->bin_y, "rows summed");
    put_whole(writer, "XORGSUBF", frame->x0 / frame->bin_x, "window's origin, in binned pixels");
    put_whole(writer, "YORGSUBF", frame->y0 / frame->bin_y, "window's origin, in binned pixels");
    if (taken->averaged > 1) {
        put_whole(writer, "NCOMBINE", taken->averaged, "frames that this is the mean of");
    }
    if (taken->shaded) {
        (void)fits_write_key_log(writer->file, "SHADING", 1,
                                 "each column's black and gain are corrected", &writer->status);
    }
    put_text(writer, "ROWORDER", "TOP-DOWN", "the first row is the picture's top");
    put_bayer(writer, &scenario->sensor, frame);
    put_text(writer, "DETECTOR", scenario->sensor.name, "the sensor's preset");
    put_text(writer, "INSTRUME", scenario->afe.part->name, "the front end");
    put_text(writer, "CREATOR", "ccdtg", "");
    (void)fits_write_key_log(writer->file, "SIMULATE", taken->simulated, "taken from models",
                             &writer->status);
}

static void pad_block(FILE *stream, size_t size, int filler) {
    for (; size % BLOCK_BYTES != 0; size++) {
        (void)fputc(filler, stream);
    }
}

/* Big-endian and signed, which the header's BZERO undoes. */
static void put_planes(FILE *stream, const struct ccdtg_picture *picture) {
    for (uint32_t i = 0; i < picture->height * picture->channels; i++) {
        const uint16_t *sample =
            ccdtg_picture_row(picture, i % picture->height) + i / picture->height;
        for (uint32_t x = 0; x < picture->width;) {
            uint8_t bytes[CHUNK_SAMPLES][2];
            size_t count = 0;
            for (; count < CHUNK_SAMPLES && x < picture->width; count++, x++) {
                const uint16_t code = sample[(size_t)x * picture->channels];
                bytes[count][0] = (uint8_t)(code >> 8 ^ 0x80);
                bytes[count][1] = (uint8_t)code;
            }
            (void)fwrite(bytes, sizeof bytes[0], count, stream);
        }
    }
    pad_block(stream, (size_t)2 * picture->width * picture->height * picture->channels, 0);
}

/* CFITSIO makes only the header. It would need the whole file in memory, or else its name, into
 * which it reads a syntax of its own. */
static bool put_file(FILE *stream, const struct ccdtg_fits_frame *frame,
                     struct ccdtg_error *error) {
    const struct ccdtg_picture *const picture = frame->picture;
    long axes[] = {picture->width, picture->height, picture->channels};
    size_t room = (size_t)4 * BLOCK_BYTES;
    void *bytes = calloc(room, 1);
    struct writer writer = {.status = bytes != NULL ? 0 : MEMORY_ALLOCATION};
    char *header = NULL;
    int cards = 0;
    if (fits_create_memfile(&writer.file, &bytes, &room, BLOCK_BYTES, realloc, &writer.status) ==
        0) {
        (void)fits_create_img(writer.file, USHORT_IMG, picture->channels > 1 ? 3 : 2, axes,
                              &writer.status);
        put_header(&writer, frame);
        (void)fits_hdr2str(writer.file, 0, NULL, 0, &header, &cards, &writer.status);
        /* Or closing would fill in a picture. */
        (void)fits_modify_key_lng(writer.file, "NAXIS1", 0, NULL, &writer.status);
        (void)fits_close_file(writer.file, &writer.status);
    }
    free(bytes);
    if (writer.status == 0 && header != NULL) {
        (void)fputs(header, stream);
        pad_block(stream, strlen(header), ' ');
        put_planes(stream, picture);
    }
    free(header);
    char why[FLEN_STATUS];
    fits_get_errstatus(writer.status, why);
    return writer.status == 0 || CCDTG_FAIL(error, "cannot make the FITS file: %s", why);
}

void *ccdtg_fits_make(const struct ccdtg_fits_frame *frame, size_t *size,
                      struct ccdtg_error *error) {
    char *bytes = NULL;
    FILE *const stream = open_memstream(&bytes, size);
    const bool made = stream == NULL || put_file(stream, frame, error);
    const bool whole = stream != NULL && ferror(stream) == 0;
    const bool had_room = stream != NULL && fclose(stream) == 0 && whole;
    if (!made || !(had_room || CCDTG_FAIL(error, "no memory for the FITS file"))) {
        free(bytes);
        return NULL;
    }
    return bytes;
}

bool ccdtg_fits_write(const char *path, const struct ccdtg_fits_frame *frame,
                      struct ccdtg_error *error) {
    struct ccdtg_output output;
    if (!ccdtg_output_open(&output, path, error)) {
        return false;
    }
    if (!put_file(output.stream, frame, error)) {
        ccdtg_output_discard(&output);
        return ccdtg_error_in_file(error, path, 0);
    }
    return ccdtg_output_commit(&output, error);
}
