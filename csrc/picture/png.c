/* PNG, through libpng, which reports a failure by a long jump. */
#include "base/output_file.h"
#include "base/text.h"
#include "picture/formats.h"

#include <png.h>
#include <stdlib.h>
#include <zlib.h>

static void on_error(png_structp png, png_const_charp message) {
    ccdtg_error_set(png_get_error_ptr(png), "%s", message);
    png_longjmp(png, 1);
}

static void on_warning(png_structp png, png_const_charp message) {
    (void)png;
    (void)message;
}

/* From big-endian 16-bit samples, perhaps with alpha last, to the picture's own form. */
static void flatten(struct ccdtg_picture *picture) {
    const bool has_alpha = picture->channels % 2 == 0;
    const size_t colours = picture->channels - has_alpha;
    const uint32_t step = UINT16_MAX / picture->full_scale;
    const png_byte *from = (const png_byte *)picture->samples;
    uint16_t *to = picture->samples;
    for (size_t left = (size_t)picture->width * picture->height; left > 0; left--) {
        const uint32_t alpha = has_alpha ? png_get_uint_16(from + 2 * colours) : UINT16_MAX;
        for (size_t c = 0; c < colours; c++) {
            const uint32_t ink = UINT16_MAX - (uint32_t)png_get_uint_16(from + 2 * c);
            const uint32_t light = UINT16_MAX - (ink * alpha + UINT16_MAX / 2) / UINT16_MAX;
            *to++ = (uint16_t)((light + step / 2) / step);
        }
        from += 2 * (size_t)picture->channels;
    }
    picture->channels = (uint32_t)colours;
}

static bool decode(png_structp png, png_infop info, struct ccdtg_picture *picture,
                   struct ccdtg_error *error) {
    png_set_sig_bytes(png, 2);
    png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
    /* Skips every chunk that does not hold pixels, so that none can take memory or time. */
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, NULL, -1);
    png_read_info(png, info);
    const uint32_t width = png_get_image_width(png, info);
    const uint32_t height = png_get_image_height(png, info);
    const uint16_t full_scale = png_get_bit_depth(png, info) > 8 ? UINT16_MAX : UINT8_MAX;
    if (!ccdtg_picture_size_allowed(width, height, error)) {
        return false;
    }
    png_set_expand_16(png);
    const int passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);
    if (!ccdtg_picture_create(picture, width, height, png_get_channels(png, info), full_scale,
                              error)) {
        return false;
    }
    for (int pass = 0; pass < passes; pass++) {
        for (uint32_t y = 0; y < height; y++) {
            png_read_row(png, (png_bytep)ccdtg_picture_at(picture, 0, y), NULL);
        }
    }
    png_read_end(png, NULL);
    flatten(picture);
    return true;
}

static bool try_decode(png_structp png, png_infop info, FILE *stream, struct ccdtg_picture *picture,
                       struct ccdtg_error *error) {
    if (setjmp(png_jmpbuf(png)) != 0) {
        if (feof(stream)) {
            ccdtg_error_set(error, "it is cut short");
        }
        ccdtg_error_prefix(error, "is a damaged PNG: ");
        ccdtg_error_append(error, "; copy or export the image again");
        return false;
    }
    png_init_io(png, stream);
    return decode(png, info, picture, error);
}

bool ccdtg_png_read(FILE *stream, struct ccdtg_picture *picture, struct ccdtg_error *error) {
    png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, error, on_error, on_warning);
    png_infop info = png_create_info_struct(png);
    const bool whole = info != NULL ? try_decode(png, info, stream, picture, error)
                                    : CCDTG_FAIL(error, "no memory to read it");
    png_destroy_read_struct(&png, &info, NULL);
    return whole;
}

/* A failed write is left for ccdtg_output_commit(), which knows the cause. */
static void on_write(png_structp png, png_bytep bytes, size_t size) {
    (void)fwrite(bytes, 1, size, png_get_io_ptr(png));
}

/* Stretches the samples to 8 bits, or to 16 if their scale needs more. */
static void pack_row(const uint16_t *samples, size_t count, uint32_t full_scale, png_bytep row) {
    if (full_scale == UINT8_MAX) {
        for (size_t i = 0; i < count; i++) {
            row[i] = (png_byte)(samples[i] < UINT8_MAX ? samples[i] : UINT8_MAX);
        }
        return;
    }
    const bool wide = full_scale > UINT8_MAX;
    for (size_t i = 0; i < count; i++) {
        const uint32_t sample = samples[i] < full_scale ? samples[i] : full_scale;
        const uint32_t value =
            (sample * (wide ? UINT16_MAX : UINT8_MAX) + full_scale / 2) / full_scale;
        if (wide) {
            png_save_uint_16(row + 2 * i, value);
        } else {
            row[i] = (png_byte)value;
        }
    }
}

static void encode(png_structp png, png_infop info, const struct ccdtg_picture *picture,
                   png_bytep row) {
    const uint32_t full_scale = picture->full_scale;
    const bool wide = full_scale > UINT8_MAX;
    png_set_IHDR(png, info, picture->width, picture->height, wide ? 16 : 8,
                 picture->channels == 1 ? PNG_COLOR_TYPE_GRAY : PNG_COLOR_TYPE_RGB,
                 PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    /* A noisy capture hardly compresses, and searching for matches would slow every run. */
    png_set_filter(png, PNG_FILTER_TYPE_BASE, PNG_FILTER_SUB);
    png_set_compression_strategy(png, Z_RLE);
    png_write_info(png, info);
    for (uint32_t y = 0; y < picture->height; y++) {
        pack_row(ccdtg_picture_row(picture, y), (size_t)picture->width * picture->channels,
                 full_scale, row);
        png_write_row(png, row);
    }
    png_write_end(png, NULL);
}

static bool try_encode(png_structp png, png_infop info, FILE *stream,
                       const struct ccdtg_picture *picture, png_bytep row) {
    if (setjmp(png_jmpbuf(png)) != 0) {
        return false;
    }
    png_set_write_fn(png, stream, on_write, NULL);
    encode(png, info, picture, row);
    return true;
}

bool ccdtg_picture_put_png(FILE *stream, const struct ccdtg_picture *picture,
                           struct ccdtg_error *error) {
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, error, on_error, on_warning);
    png_infop info = png_create_info_struct(png);
    png_bytep row = calloc(picture->width, (size_t)picture->channels * 2);
    const bool encoded = info != NULL && row != NULL ? try_encode(png, info, stream, picture, row)
                                                     : CCDTG_FAIL(error, "no memory to write it");
    free(row);
    png_destroy_write_struct(&png, &info);
    return encoded;
}

bool ccdtg_picture_write_png(const char *path, const struct ccdtg_picture *picture,
                             struct ccdtg_error *error) {
    struct ccdtg_output output;
    if (!ccdtg_output_open(&output, path, error)) {
        return false;
    }
    if (!ccdtg_picture_put_png(output.stream, picture, error)) {
        ccdtg_output_discard(&output);
        return ccdtg_error_in_file(error, path, 0);
    }
    return ccdtg_output_commit(&output, error);
}
