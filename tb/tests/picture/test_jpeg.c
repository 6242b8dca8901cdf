#include "fixtures/scratch.h"
#include "picture/file.h"

#include <jpeglib.h>
#include <stdlib.h>

TestSuite(picture_jpeg, .init = scratch_create, .fini = scratch_remove);

/* Six flat blocks, a to f, in two rows of three. */
enum { BLOCK = 16, WIDTH = 3 * BLOCK, HEIGHT = 2 * BLOCK };

struct form {
    J_COLOR_SPACE space;
    bool progressive;
    const uint8_t *exif;
    unsigned exif_size;
};

static struct ccdtg_picture picture;
static struct ccdtg_error error;
static uint8_t bytes[8192];

static unsigned level(unsigned block, unsigned channel) {
    return 40 + 30 * block + 20 * channel;
}

static size_t encode(struct form form) {
    struct jpeg_compress_struct jpeg;
    struct jpeg_error_mgr errors;
    unsigned char *buffer = bytes;
    unsigned long size = sizeof bytes;
    const unsigned channels = form.space == JCS_GRAYSCALE ? 1 : form.space == JCS_RGB ? 3 : 4;
    jpeg.err = jpeg_std_error(&errors);
    jpeg_create_compress(&jpeg);
    jpeg_mem_dest(&jpeg, &buffer, &size);
    jpeg.image_width = WIDTH;
    jpeg.image_height = HEIGHT;
    jpeg.input_components = (int)channels;
    jpeg.in_color_space = form.space;
    jpeg_set_defaults(&jpeg);
    jpeg_set_quality(&jpeg, 98, TRUE);
    if (form.progressive) {
        jpeg_simple_progression(&jpeg);
    }
    jpeg_start_compress(&jpeg, TRUE);
    if (form.exif != NULL) {
        jpeg_write_marker(&jpeg, JPEG_APP0 + 1, form.exif, form.exif_size);
    }
    for (unsigned y = 0; y < HEIGHT; y++) {
        JSAMPLE row[WIDTH * 4];
        for (unsigned i = 0; i < WIDTH * channels; i++) {
            row[i] = (JSAMPLE)(i % channels == 3
                                   ? 128
                                   : level(y / BLOCK * 3 + i / channels / BLOCK, i % channels));
        }
        (void)jpeg_write_scanlines(&jpeg, (JSAMPROW[]){row}, 1);
    }
    jpeg_finish_compress(&jpeg);
    jpeg_destroy_compress(&jpeg);
    cr_assert_eq(buffer, bytes);
    return size;
}

static bool read_bytes(size_t size) {
    ccdtg_picture_free(&picture);
    return ccdtg_picture_read(scratch_write("scene.png", bytes, size), &picture, &error);
}

static int block_at(uint32_t column, uint32_t row, uint32_t channel) {
    return ccdtg_picture_at(&picture, column * BLOCK + BLOCK / 2, row * BLOCK + BLOCK / 2)[channel];
}

Test(picture_jpeg, grey_colour_and_inks_load_plain_or_progressive) {
    static const J_COLOR_SPACE spaces[] = {JCS_GRAYSCALE, JCS_RGB, JCS_CMYK};
    for (unsigned i = 0; i < 2 * CCDTG_COUNT(spaces); i++) {
        const J_COLOR_SPACE space = spaces[i / 2];
        cr_assert(read_bytes(encode((struct form){space, .progressive = i % 2})), "%s", error.text);
        cr_assert(picture.width == WIDTH && picture.height == HEIGHT && picture.full_scale == 255);
        cr_assert_eq(picture.channels, space == JCS_GRAYSCALE ? 1 : 3);
        for (unsigned n = 0; n < 6 * picture.channels; n++) {
            const int expected = (int)level(n % 6, n / 6) / (space == JCS_CMYK ? 2 : 1);
            cr_expect_leq(abs(block_at(n % 3, n % 6 / 3, n / 6) - expected), 2, "form %u, %u", i,
                          n);
        }
    }
    ccdtg_picture_free(&picture);
}

Test(picture_jpeg, exif_turns_the_picture_upright) {
    /* The blocks as a viewer shows them, row by row. Values outside 1 to 8 mean nothing. */
    static const char *const shown[] = {"abcdef", "abcdef", "cbafed", "fedcba", "defabc",
                                        "adbecf", "daebfc", "fcebda", "cfbead", "abcdef"};
    for (size_t i = 0; i < CCDTG_COUNT(shown); i++) {
        const uint8_t value = (uint8_t)i;
        const uint8_t orders[2][28] = {{'E', 'x', 'i', 'f', 0,    0, 'M', 'M', 0, 42, 0, 0, 0,
                                        8,   0,   1,   1,   0x12, 0, 3,   0,   0, 0,  1, 0, value},
                                       {'E', 'x', 'i', 'f',  0, 0, 'I', 'I', 42, 0, 8, 0,     0,
                                        0,   1,   0,   0x12, 1, 3, 0,   1,   0,  0, 0, value, 0}};
        const uint32_t columns = value >= 5 && value <= 8 ? 2 : 3;
        for (size_t order = 0; order < 2; order++) {
            cr_assert(read_bytes(encode((struct form){JCS_GRAYSCALE, false, orders[order], 28})));
            cr_assert_eq(picture.width, columns * BLOCK);
            char seen[7] = "";
            for (uint32_t n = 0; n < 6; n++) {
                seen[n] = (char)('a' + (block_at(n % columns, n / columns, 0) - 25) / 30);
            }
            cr_expect_str_eq(seen, shown[value], "orientation %u gives %s", value, seen);
        }
    }
    ccdtg_picture_free(&picture);
}

Test(picture_jpeg, exif_that_points_outside_itself_is_passed_over) {
    static const uint8_t exif[] = {'E', 'x', 'i', 'f', 0, 0, 'M', 'M', 0, 42, 255, 255, 255, 254};
    for (unsigned size = 1; size <= sizeof exif; size++) {
        cr_assert(read_bytes(encode((struct form){JCS_RGB, false, exif, size})), "%s", error.text);
        cr_expect_eq(picture.width, WIDTH);
    }
    ccdtg_picture_free(&picture);
}

Test(picture_jpeg, a_file_cut_anywhere_is_refused) {
    for (int progressive = 0; progressive <= 1; progressive++) {
        const size_t size = encode((struct form){JCS_RGB, .progressive = progressive});
        for (size_t cut = size - 1; cut >= 2; cut -= cut > 8 ? 7 : 1) {
            cr_assert_not(read_bytes(cut), "%zu of %zu bytes", cut, size);
            EXPECT_HOLDS(error.text, "scene.png: is a damaged or unusual JPEG: it is cut short");
            cr_expect_null(picture.samples);
        }
    }
}

Test(picture_jpeg, damage_that_libjpeg_would_paint_over_is_refused) {
    size_t size = encode((struct form){.space = JCS_RGB});
    memcpy(&bytes[size - 20], (const uint8_t[]){0xff, 0xd9}, 2);
    cr_expect_not(read_bytes(size));
    EXPECT_HOLDS(error.text, "premature end of data segment");

    size = encode((struct form){.space = JCS_RGB});
    size_t frame = 0;
    while (bytes[frame] != 0xff || bytes[frame + 1] != 0xc0) {
        frame++;
    }
    memset(&bytes[frame + 5], 0xf0, 4);
    cr_expect_not(read_bytes(size));
    EXPECT_HOLDS(error.text, "61680 x 61680 is past the limit");
}
