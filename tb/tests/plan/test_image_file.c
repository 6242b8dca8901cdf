#include "fixtures/scratch.h"
#include "plan/export/image_file.h"

#include <stdio.h>

TestSuite(image_file, .init = scratch_create, .fini = scratch_remove);

/* The header, a write of two words, a verify, and the end. */
static const uint32_t image[] = {0xccd71a01, 0x20020040, 0, 0xffffffff, 0x60000000, 0x00ff0030, 0};
static struct ccdtg_error error;

Test(image_file, hex_is_one_word_a_line) {
    const char *const path = scratch_path("a.hex");
    cr_assert(ccdtg_image_write_hex(path, image, CCDTG_COUNT(image), &error));
    cr_expect_str_eq(scratch_read(path, NULL),
                     "ccd71a01\n20020040\n00000000\nffffffff\n60000000\n00ff0030\n00000000\n");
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
