/* JPEG, through libjpeg, which reports a failure by a long jump. The picture is turned upright as
 * its Exif data says. */
#include "picture/formats.h"

#include <jpeglib.h>

#include <jerror.h>
#include <setjmp.h>
#include <string.h>

enum {
    EXIF_MARKER = JPEG_APP0 + 1,
    ORIENTATION_TAG = 0x112,
    EXIF_ENTRY_BYTES = 12,
    MAX_SCANS = 500
};

struct decoder {
    struct jpeg_decompress_struct jpeg; /* first, so that libjpeg's pointer is the decoder's */
    struct jpeg_error_mgr errors;
    struct jpeg_progress_mgr progress;
    jmp_buf escape;
    struct ccdtg_error *error;
};

static _Noreturn void give_up(j_common_ptr jpeg, const char *cause) {
    struct decoder *const decoder = (struct decoder *)jpeg;
    ccdtg_error_set(decoder->error,
                    "is a damaged or unusual JPEG: %s; copy or export the image again", cause);
    longjmp(decoder->escape, 1);
}

static void on_error(j_common_ptr jpeg) {
    char text[JMSG_LENGTH_MAX];
    jpeg->err->format_message(jpeg, text);
    give_up(jpeg, jpeg->err->msg_code == JWRN_JPEG_EOF || jpeg->err->msg_code == JERR_INPUT_EMPTY
                      ? "it is cut short"
                      : text);
}

/* After a warning libjpeg would make pixels up. Only padding among the headers is harmless. */
static void on_message(j_common_ptr jpeg, int level) {
    const int code = jpeg->err->msg_code;
    const bool in_header = ((struct decoder *)jpeg)->jpeg.input_scan_number == 0;
    if (level < 0 && code != JWRN_JFIF_MAJOR && !(code == JWRN_EXTRANEOUS_DATA && in_header)) {
        on_error(jpeg);
    }
}

/* Each scan passes over the whole picture, however few bytes it has. */
static void on_progress(j_common_ptr jpeg) {
    if (((struct decoder *)jpeg)->jpeg.input_scan_number > MAX_SCANS) {
        give_up(jpeg, "it has hundreds of scans");
    }
}

/* A number in Exif's TIFF block, in the byte order that the block names; 0 if it lies outside. */
static uint32_t exif_number(const uint8_t *block, size_t size, uint64_t at, size_t bytes) {
    uint32_t number = 0;
    for (size_t i = 0; i < bytes && at + bytes <= size; i++) {
        number = number << 8 | block[at + (block[0] == 'M' ? i : bytes - 1 - i)];
    }
    return number;
}

/* 1 to 8, where 1 is upright. */
static uint32_t orientation_of(const struct jpeg_decompress_struct *jpeg) {
    static const char name[] = "Exif\0";
    for (jpeg_saved_marker_ptr marker = jpeg->marker_list; marker != NULL; marker = marker->next) {
        if (marker->data_length < sizeof name || memcmp(marker->data, name, sizeof name) != 0) {
            continue;
        }
        const uint8_t *const block = marker->data + sizeof name;
        const size_t size = marker->data_length - sizeof name;
        const uint64_t directory = exif_number(block, size, 4, 4);
        for (uint64_t i = 0; i < exif_number(block, size, directory, 2); i++) {
            const uint64_t entry = directory + 2 + i * EXIF_ENTRY_BYTES;
            const uint32_t value = exif_number(block, size, entry + 8, 2);
            if (exif_number(block, size, entry, 2) == ORIENTATION_TAG && value >= 1 && value <= 8) {
                return value;
            }
        }
    }
    return 1;
}

static uint16_t *upright_pixel(const struct ccdtg_picture *picture, uint32_t orientation,
                               uint32_t x, uint32_t y) {
    const bool turned = orientation >= 5;
    const bool from_right =
        orientation == 2 || orientation == 3 || orientation == 6 || orientation == 7;
    const bool from_bottom = orientation == 3 || orientation == 4 || orientation >= 7;
    const uint32_t column = turned ? y : x;
    const uint32_t row = turned ? x : y;
    return ccdtg_picture_at(picture, from_right ? picture->width - 1 - column : column,
                            from_bottom ? picture->height - 1 - row : row);
}

/* Four samples are inks, which JPEG files store inverted: 255 is none. */
static void put_pixel(uint16_t *pixel, const JSAMPLE *samples, uint32_t count) {
    const uint32_t paper = count == 4 ? samples[3] : UINT8_MAX;
    for (uint32_t c = 0; c < count && c < 3; c++) {
        pixel[c] = (uint16_t)((samples[c] * paper + UINT8_MAX / 2) / UINT8_MAX);
    }
}

static bool decode(struct decoder *decoder, FILE *stream, struct ccdtg_picture *picture) {
    static const JOCTET already_read[] = {0xff, 0xd8};
    struct jpeg_decompress_struct *const jpeg = &decoder->jpeg;
    jpeg_create_decompress(jpeg);
    jpeg->progress = &decoder->progress;
    jpeg_stdio_src(jpeg, stream);
    jpeg->src->next_input_byte = already_read;
    jpeg->src->bytes_in_buffer = sizeof already_read;
    jpeg_save_markers(jpeg, EXIF_MARKER, UINT16_MAX);
    (void)jpeg_read_header(jpeg, TRUE);
    if (jpeg->out_color_space == JCS_UNKNOWN) {
        give_up((j_common_ptr)jpeg, "it is neither grey, RGB nor CMYK");
    }
    const uint32_t orientation = orientation_of(jpeg);
    const uint32_t width = orientation >= 5 ? jpeg->image_height : jpeg->image_width;
    const uint32_t height = orientation >= 5 ? jpeg->image_width : jpeg->image_height;
    const uint32_t count = (uint32_t)jpeg->num_components;
    if (!ccdtg_picture_size_allowed(width, height, decoder->error) ||
        !ccdtg_picture_create(picture, width, height, count == 1 ? 1 : 3, UINT8_MAX,
                              decoder->error)) {
        return false;
    }
    (void)jpeg_start_decompress(jpeg);
    JSAMPARRAY rows =
        jpeg->mem->alloc_sarray((j_common_ptr)jpeg, JPOOL_IMAGE, jpeg->output_width * count, 1);
    for (uint32_t y = 0; y < jpeg->output_height; y++) {
        (void)jpeg_read_scanlines(jpeg, rows, 1);
        for (uint32_t x = 0; x < jpeg->output_width; x++) {
            put_pixel(upright_pixel(picture, orientation, x, y), rows[0] + (size_t)x * count,
                      count);
        }
    }
    (void)jpeg_finish_decompress(jpeg);
    return true;
}

static bool try_decode(struct decoder *decoder, FILE *stream, struct ccdtg_picture *picture) {
    if (setjmp(decoder->escape) != 0) {
        return false;
    }
    return decode(decoder, stream, picture);
}

bool ccdtg_jpeg_read(FILE *stream, struct ccdtg_picture *picture, struct ccdtg_error *error) {
    struct decoder decoder = {.progress.progress_monitor = on_progress, .error = error};
    decoder.jpeg.err = jpeg_std_error(&decoder.errors);
    decoder.errors.error_exit = on_error;
    decoder.errors.emit_message = on_message;
    const bool whole = try_decode(&decoder, stream, picture);
    jpeg_destroy_decompress(&decoder.jpeg);
    return whole;
}
