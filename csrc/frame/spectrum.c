#include "frame/spectrum.h"

#include "base/output_file.h"
#include "picture/plot.h"

#include <math.h>
#include <stdlib.h>

enum { FEW_ROWS = 16 };

static const char *const colour_names[] = {"red", "green", "blue"};

static bool has_wavelengths(const struct ccdtg_sensor_spec *sensor) {
    bool any = false;
    for (size_t i = 0; i < CCDTG_WAVELENGTH_TERMS; i++) {
        any |= sensor->wavelengths[i] != 0.0;
    }
    return any;
}

/* NAN for the overscan, which lies past the last active pixel. */
static double wavelength_nm(const struct ccdtg_sensor_spec *sensor, double pixel) {
    double sum_nm = 0.0;
    for (size_t i = CCDTG_WAVELENGTH_TERMS; i-- > 0;) {
        sum_nm = sum_nm * pixel + sensor->wavelengths[i];
    }
    return pixel < sensor->width ? sum_nm : NAN;
}

/* The middle of the active pixels that a column sums. The overscan counts on from the sensor's
 * width. */
static double pixel_of(const struct ccdtg_spectrum *spectrum, uint32_t x) {
    const struct ccdtg_planned_frame *const frame = spectrum->frame;
    const uint32_t active = ccdtg_frame_active_width(frame);
    const uint32_t first = x < active ? frame->x0 + x * frame->bin_x
                                      : spectrum->sensor->width + (x - active) * frame->bin_x;
    return first + (frame->bin_x - 1) / 2.0;
}

static double code_at(const struct ccdtg_spectrum *spectrum, uint32_t x, uint32_t y,
                      uint32_t plane) {
    const struct ccdtg_picture *const picture = spectrum->picture;
    return spectrum->exact != NULL
               ? (double)(float)spectrum->exact(picture, y, (size_t)x * picture->channels + plane)
               : ccdtg_picture_at(picture, x, y)[plane];
}

bool ccdtg_spectrum_check(const struct ccdtg_sensor_spec *sensor, struct ccdtg_error *error) {
    const double first_step_nm = wavelength_nm(sensor, 1.0) - wavelength_nm(sensor, 0.0);
    for (uint32_t pixel = 0; pixel < sensor->width && has_wavelengths(sensor); pixel++) {
        const double nm = wavelength_nm(sensor, pixel);
        if (nm <= 0.0 || (wavelength_nm(sensor, pixel + 1.0) - nm) * first_step_nm <= 0.0) {
            return CCDTG_FAIL(error,
                              "sensor.wavelengths: they %s at pixel %u, with %.6g nm; give the "
                              "constant first, and check each sign and exponent",
                              nm <= 0.0 ? "are not positive" : "stop or turn round", pixel, nm);
        }
    }
    return true;
}

bool ccdtg_spectrum_is_plotted(const struct ccdtg_spectrum *spectrum) {
    return !ccdtg_sensor_has_rows(spectrum->sensor) &&
           (spectrum->picture->height <= FEW_ROWS || has_wavelengths(spectrum->sensor));
}

bool ccdtg_spectrum_plot(const struct ccdtg_spectrum *spectrum, struct ccdtg_picture *plot,
                         struct ccdtg_error *error) {
    static const uint32_t colours[] = {0xd02020, 0x209030, 0x2050d0};
    const struct ccdtg_picture *const picture = spectrum->picture;
    const bool in_nm = has_wavelengths(spectrum->sensor);
    const bool grey = picture->channels == 1;
    double *const places = calloc(picture->width, (1 + picture->channels) * sizeof *places);
    if (places == NULL) {
        return CCDTG_FAIL(error, "no memory for the plot");
    }
    for (uint32_t x = 0; x < picture->width; x++) {
        const double pixel = pixel_of(spectrum, x);
        places[x] = in_nm ? wavelength_nm(spectrum->sensor, pixel) : pixel;
    }
    struct ccdtg_curve curves[CCDTG_COUNT(colours)];
    for (uint32_t plane = 0; plane < picture->channels; plane++) {
        double *const means = places + (size_t)(1 + plane) * picture->width;
        for (uint32_t y = 0; y < picture->height; y++) {
            for (uint32_t x = 0; x < picture->width; x++) {
                means[x] += code_at(spectrum, x, y, plane) / picture->height;
            }
        }
        curves[plane] =
            (struct ccdtg_curve){places, means, picture->width, colours[grey ? 2 : plane],
                                 .label = grey ? NULL : colour_names[plane]};
    }
    char title[96];
    (void)snprintf(title, sizeof title, picture->height > 1 ? "%s, the mean of %u rows" : "%s",
                   spectrum->sensor->name, picture->height);
    const struct ccdtg_plot drawing = {title,
                                       {.label = in_nm ? "Wavelength (nm)" : "Pixel"},
                                       {"Code", .from_zero = true},
                                       curves,
                                       picture->channels};
    const bool ok = ccdtg_plot_create(&drawing, plot, error);
    free(places);
    return ok;
}

static void put_line(FILE *stream, const struct ccdtg_spectrum *spectrum, uint32_t x) {
    const struct ccdtg_picture *const picture = spectrum->picture;
    const double pixel = pixel_of(spectrum, x);
    (void)fprintf(stream, "%.7g", pixel);
    if (has_wavelengths(spectrum->sensor)) {
        const double nm = wavelength_nm(spectrum->sensor, pixel);
        (void)fprintf(stream, isnan(nm) ? "," : ",%.4f", nm);
    }
    for (uint32_t i = 0; i < picture->height * picture->channels; i++) {
        (void)fprintf(stream, ",%.*f", spectrum->exact != NULL ? 2 : 0,
                      code_at(spectrum, x, i / picture->channels, i % picture->channels));
    }
    (void)fputc('\n', stream);
}

bool ccdtg_spectrum_write_csv(const struct ccdtg_spectrum *spectrum, const char *path,
                              struct ccdtg_error *error) {
    const struct ccdtg_picture *const picture = spectrum->picture;
    struct ccdtg_output table;
    if (!ccdtg_output_open(&table, path, error)) {
        return false;
    }
    (void)fputs(has_wavelengths(spectrum->sensor) ? "pixel,wavelength_nm" : "pixel", table.stream);
    for (uint32_t i = 0; i < picture->height * picture->channels; i++) {
        (void)fprintf(table.stream, picture->channels > 1 ? ",row_%u_%s" : ",row_%u",
                      i / picture->channels, colour_names[i % CCDTG_COUNT(colour_names)]);
    }
    (void)fputc('\n', table.stream);
    for (uint32_t x = 0; x < picture->width; x++) {
        put_line(table.stream, spectrum, x);
    }
    return ccdtg_output_commit(&table, error);
}
