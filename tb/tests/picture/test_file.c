#include "fixtures/scratch.h"
#include "picture/file.h"

#include <png.h>
#include <zlib.h>

TestSuite(picture_file, .init = scratch_create, .fini = scratch_remove);

#define BYTES(text) (text), sizeof(text) - 1

enum { WIDTH = 9, HEIGHT = 10 };

static struct ccdtg_picture picture;
static struct ccdtg_error error;

struct png_form {
    int type;
    int depth;
    int interlace;
    bool keyed; /* has a tRNS chunk, which makes the value 1 transparent */
};

static unsigned stored_value(struct png_form form, unsigned x, unsigned y, unsigned channel) {
    return (x * 7919 + y * 30011 + channel * 12347) % (1U << form.depth);
}

static void write_png(const char *path, struct png_form form) {
    FILE *const stream = fopen(path, "wb");
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL);
    png_infop info = png_create_info_struct(png);
    png_init_io(png, stream);
    png_set_IHDR(png, info, WIDTH, HEIGHT, form.depth, form.type, form.interlace, 0, 0);
    png_set_gAMA(png, info, 0.45455);
    png_color palette[256];
    for (int i = 0; i < 256; i++) {
        palette[i] = (png_color){(png_byte)i, (png_byte)(255 - i), 7};
    }
    if (form.type == PNG_COLOR_TYPE_PALETTE) {
        png_set_PLTE(png, info, palette, 1 << form.depth);
    }
    if (form.keyed) {
        png_set_tRNS(png, info, (png_byte[]){255, 0}, form.type == PNG_COLOR_TYPE_PALETTE ? 2 : 0,
                     &(png_color_16){.gray = 1});
    }
    png_write_info(png, info);
    png_set_packing(png);
    const unsigned channels = png_get_channels(png, info);
    const unsigned rows = HEIGHT * (unsigned)png_set_interlace_handling(png);
    for (unsigned y = 0; y < rows; y++) {
        png_byte row[WIDTH * 8];
        for (unsigned i = 0; i < WIDTH * channels; i++) {
            const unsigned value = stored_value(form, i / channels, y % HEIGHT, i % channels);
            if (form.depth == 16) {
                png_save_uint_16(row + (size_t)i * 2, value);
            } else {
                row[i] = (png_byte)value;
            }
        }
        png_write_row(png, row);
    }
    png_write_end(png, NULL);
    png_destroy_write_struct(&png, &info);
    (void)fclose(stream);
}

static double expected_light(struct png_form form, unsigned x, unsigned y, unsigned channel) {
    const double most = (1 << form.depth) - 1;
    const unsigned first = stored_value(form, x, y, 0);
    if (form.keyed && first == 1) {
        return 1.0;
    }
    if (form.type == PNG_COLOR_TYPE_PALETTE) {
        return (channel == 0 ? first : channel == 1 ? 255 - first : 7) / 255.0;
    }
    const double alpha =
        form.type & PNG_COLOR_MASK_ALPHA ? stored_value(form, x, y, picture.channels) / most : 1.0;
    return stored_value(form, x, y, channel) / most * alpha + 1.0 - alpha;
}

static void expect_png(struct png_form form) {
    const char *const path = scratch_path("a.png");
    write_png(path, form);
    cr_assert(ccdtg_picture_read(path, &picture, &error), "%s", error.text);
    cr_assert(picture.width == WIDTH && picture.height == HEIGHT);
    cr_assert_eq(picture.channels, form.type & PNG_COLOR_MASK_COLOR ? 3 : 1);
    cr_assert_eq(picture.full_scale, form.depth == 16 ? 65535 : 255);
    unsigned wrong = 0;
    for (unsigned i = 0; i < WIDTH * HEIGHT * picture.channels; i++) {
        const unsigned pixel = i / picture.channels;
        const double off = picture.samples[i] -
                           picture.full_scale * expected_light(form, pixel % WIDTH, pixel / WIDTH,
                                                               i % picture.channels);
        wrong += off > 0.51 || off < -0.51;
    }
    cr_expect_eq(wrong, 0, "type %d, depth %d", form.type, form.depth);
    ccdtg_picture_free(&picture);
}

Test(picture_file, every_png_colour_type_depth_and_interlace_loads) {
    static const int forms[][3] = {{PNG_COLOR_TYPE_GRAY, 1, 16},
                                   {PNG_COLOR_TYPE_PALETTE, 1, 8},
                                   {PNG_COLOR_TYPE_RGB, 8, 16},
                                   {PNG_COLOR_TYPE_GRAY_ALPHA, 8, 16},
                                   {PNG_COLOR_TYPE_RGB_ALPHA, 8, 16}};
    for (size_t i = 0; i < CCDTG_COUNT(forms); i++) {
        for (int depth = forms[i][1]; depth <= forms[i][2]; depth *= 2) {
            expect_png((struct png_form){forms[i][0], depth, PNG_INTERLACE_NONE, false});
            expect_png((struct png_form){forms[i][0], depth, PNG_INTERLACE_ADAM7, false});
            expect_png((struct png_form){forms[i][0], depth, PNG_INTERLACE_NONE, i < 2});
        }
    }
}

static void expect_refused(const void *bytes, size_t size, const char *cause) {
    cr_expect_not(ccdtg_picture_read(scratch_write("bad", bytes, size), &picture, &error), "%s",
                  cause);
    cr_expect_null(picture.samples);
    EXPECT_HOLDS(error.text, "/bad: ");
    EXPECT_HOLDS(error.text, cause);
}

Test(picture_file, a_png_that_is_cut_changed_or_huge_gives_the_cause) {
    write_png(scratch_path("a.png"), (struct png_form){PNG_COLOR_TYPE_RGB, 8, 0, false});
    png_byte bytes[1000];
    size_t size = 0;
    const char *const whole = scratch_read(scratch_path("a.png"), &size);
    memcpy(bytes, whole, size);
    for (size_t kept = 2; kept < size; kept += 11) {
        expect_refused(bytes, kept, "cut short");
    }
    expect_refused(bytes, size - 1, "cut short");
    bytes[size - 14] ^= 1;
    expect_refused(bytes, size, "damaged PNG: IDAT: CRC error");
    png_save_uint_32(bytes + 16, 60000);
    png_save_uint_32(bytes + 20, 60000);
    png_save_uint_32(bytes + 29, (png_uint_32)crc32(0, bytes + 12, 17));
    expect_refused(bytes, size, "60000 x 60000 is past the limit");
}

Test(picture_file, plain_and_binary_netpbm_load) {
    static const struct {
        const char *bytes;
        size_t size;
        uint32_t channels;
        uint16_t full_scale;
        uint16_t samples[6];
    } cases[] = {
        {BYTES("P1 2 1 10"), 1, 1, {0, 1}},
        {BYTES("P4 2 1\n\x40"), 1, 1, {1, 0}},
        {BYTES("\xef\xbb\xbfP2\r\n# note\r\n2 1# more\r\n1023\r\n\t0 1023\r\n"),
         1,
         1023,
         {0, 1023}},
        {BYTES("P3 2 1 9 1 2 3 4 5 6"), 3, 9, {1, 2, 3, 4, 5, 6}},
        {BYTES("P5\n2 1\n255\n\n#"), 1, 255, {'\n', '#'}},
        {BYTES("P5 2 1 256 \x01\x00\x00\x02\n"), 1, 256, {256, 2}},
        {BYTES("P6 2 1 255\nabcdefP6 1 1 255\nabc"), 3, 255, {97, 98, 99, 100, 101, 102}},
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        cr_assert(
            ccdtg_picture_read(scratch_write("a", cases[i].bytes, cases[i].size), &picture, &error),
            "%zu: %s", i, error.text);
        cr_assert(picture.width == 2 && picture.height == 1 &&
                  picture.channels == cases[i].channels);
        cr_expect_eq(picture.full_scale, cases[i].full_scale);
        cr_expect_arr_eq(picture.samples, cases[i].samples,
                         sizeof(uint16_t) * 2 * picture.channels);
        ccdtg_picture_free(&picture);
    }
}

Test(picture_file, damaged_netpbm_and_other_formats_give_the_cause) {
    static const char *const cases[][2] = {
        {"", "is empty"},
        {"GIF89a", "convert photo.gif photo.png"},
        {"hello", "not a PNG, JPEG, PGM or PPM"},
        {"P5 2", "header"},
        {"P5 -2 1 255 ab", "header"},
        {"P5 0 1 255 ", "no pixels"},
        {"P5 1 1 0 a", "maxval"},
        {"P5 1 1 65536 ab", "maxval"},
        {"P5 65536 1 255 ", "past the limit"},
        {"P5 65535 1 255 ", "cut short"},
        {"P5 16384 8193 255 ", "past the limit"},
        {"P5 4294967297 1 255 a", "past the limit"},
        {"P5 2 2 255 abc", "cut short in row 2 of 2"},
        {"P5 1 1 96 a", "above its maxval"},
        {"P5 2 1 255\r\nab", "CR LF"},
        {"P2 2 1 255 1 2.5", "no whole number"},
        {"P2 2 1 255 1 2 3", "more samples"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        expect_refused(cases[i][0], strlen(cases[i][0]), cases[i][1]);
    }
    cr_expect_not(ccdtg_picture_read(scratch_path("none"), &picture, &error));
    EXPECT_HOLDS(error.text, "No such file");
    cr_expect_not(ccdtg_picture_read(scratch_path("."), &picture, &error));
    EXPECT_HOLDS(error.text, "Is a directory");
}

Test(picture_file, a_pgm_holds_the_raw_codes_and_a_png_fills_its_depth) {
    const struct ccdtg_picture codes = {3, 1, 1, 1023, .samples = (uint16_t[]){0, 341, 1023}};
    const struct ccdtg_picture colour = {1, 1, 3, 255, .samples = (uint16_t[]){1, 2, 255}};
    const char *const path = scratch_path("a");
    size_t size = 0;
    cr_assert(ccdtg_picture_write_pnm(path, &codes, &error));
    cr_expect_eq(memcmp(scratch_read(path, &size), BYTES("P5\n3 1\n1023\n\0\0\x01\x55\x03\xff")),
                 0);
    cr_expect_eq(size, 18);
    cr_assert(ccdtg_picture_write_pnm(path, &colour, &error));
    cr_expect_str_eq(scratch_read(path, NULL), "P6\n1 1\n255\n\x01\x02\xff");

    cr_assert(ccdtg_picture_write_png(path, &codes, &error));
    cr_assert(ccdtg_picture_read(path, &picture, &error));
    cr_expect_arr_eq(picture.samples, ((uint16_t[]){0, 21845, 65535}), 6);
    ccdtg_picture_free(&picture);
    cr_assert(ccdtg_picture_write_png(path, &colour, &error));
    cr_assert(ccdtg_picture_read(path, &picture, &error));
    cr_expect_arr_eq(picture.samples, colour.samples, 6);
    ccdtg_picture_free(&picture);
}
