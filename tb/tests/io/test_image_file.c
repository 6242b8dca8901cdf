#include "io/image_file.h"
#include "io/scratch.h"

#include <stdio.h>

TestSuite(image_file, .init = scratch_create, .fini = scratch_remove);

/* The header, a write of two words, a verify, and the end. */
static const uint32_t image[] = {0xccd71a01, 0x20020040, 0, 0xffffffff, 0x60000000, 0x00ff0030, 0};
static uint32_t words[CCDTG_IMAGE_MAX_WORDS];
static size_t count;
static struct ccdtg_error error;

Test(image_file, hex_is_one_word_a_line_and_reads_back) {
    const char *const path = scratch_path("a.hex");
    cr_assert(ccdtg_image_write_hex(path, image, CCDTG_COUNT(image), &error));
    cr_expect_str_eq(scratch_read(path, NULL),
                     "ccd71a01\n20020040\n00000000\nffffffff\n60000000\n00ff0030\n00000000\n");
    cr_assert(ccdtg_image_read_hex(path, words, &count, &error), "%s", error.text);
    cr_expect_eq(count, CCDTG_COUNT(image));
    cr_expect_arr_eq(words, image, sizeof image);
}

Test(image_file, every_cut_is_refused) {
    for (size_t kept = 0; kept < CCDTG_COUNT(image); kept++) {
        cr_assert(ccdtg_image_write_hex(scratch_path("a.hex"), image, kept, &error));
        cr_expect_not(ccdtg_image_read_hex(scratch_path("a.hex"), words, &count, &error));
    }
}

Test(image_file, damage_is_named) {
    static const char *const cases[][2] = {
        {"// note\r\nCCD71A01\r\n0000\r\n", "a.hex:3: is not a word of eight hex digits"},
        {"ccd71a01 /", "a.hex:1: is not a word"},
        {"ccd71a02 00000000", "version 2"},
        {"12345678", "does not begin"},
        {"ccd71a01 f0000000 00000000", "word 2"},
        {"ccd71a01 00000000 30000000", "word 3"}};
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        cr_expect_not(
            ccdtg_image_read_hex(scratch_text("a.hex", cases[i][0]), words, &count, &error));
        EXPECT_HOLDS(error.text, cases[i][1]);
    }
}

Test(image_file, the_largest_image_loads_and_one_word_more_does_not) {
    static const uint32_t padded[1025] = {0xccd71a01};
    const char *const path = scratch_path("a.hex");
    cr_assert(ccdtg_image_write_hex(path, padded, 1024, &error));
    cr_expect(ccdtg_image_read_hex(path, words, &count, &error));
    cr_assert(ccdtg_image_write_hex(path, padded, 1025, &error));
    cr_expect_not(ccdtg_image_read_hex(path, words, &count, &error));
    EXPECT_HOLDS(error.text, "a.hex:1025: ");
}

Test(image_file, the_header_is_named_after_its_file_and_keeps_the_origin_in_its_comment) {
    const char *path = scratch_path("My Camera.h");
    cr_assert(ccdtg_image_write_header(path, "a*/b.ini", image, 2, &error));
    cr_expect_str_eq(
        scratch_read(path, NULL),
        "/* A register image that `ccdtg plan` made from a* /b.ini. Do not edit it. */\n"
        "#ifndef MY_CAMERA_IMAGE_WORDS\n#define MY_CAMERA_IMAGE_WORDS 2U\n\n"
        "#include <stdint.h>\n\n"
        "static const uint32_t my_camera_image[MY_CAMERA_IMAGE_WORDS] = {\n"
        "    0xccd71a01U, 0x20020040U,\n};\n\n#endif\n");
    path = scratch_path("boot_image.h");
    cr_assert(ccdtg_image_write_header(path, "", image, 2, &error));
    EXPECT_HOLDS(scratch_read(path, NULL), " boot_image[");
}
