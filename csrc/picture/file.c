/* Tells a picture's format from its first bytes. */
#include "base/text.h"
#include "picture/formats.h"

#include <errno.h>
#include <string.h>

static bool refuse_format(const unsigned char start[2], struct ccdtg_error *error) {
    static const struct {
        unsigned char start[2];
        const char *name;
        const char *extension;
    } foreign[] = {
        {{'G', 'I'}, "GIF", "gif"},  {{'B', 'M'}, "BMP", "bmp"},   {{'I', 'I'}, "TIFF", "tif"},
        {{'M', 'M'}, "TIFF", "tif"}, {{'R', 'I'}, "WebP", "webp"}, {{'P', '7'}, "PAM", "pam"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(foreign); i++) {
        if (memcmp(start, foreign[i].start, 2) == 0) {
            return CCDTG_FAIL(error,
                              "is a %s, and only PNG, JPEG, PGM and PPM are read; convert it with "
                              "ImageMagick's `convert photo.%s photo.png`, or export it as PNG",
                              foreign[i].name, foreign[i].extension);
        }
    }
    return CCDTG_FAIL(error, "is not a PNG, JPEG, PGM or PPM; export the image as PNG");
}

bool ccdtg_picture_read_stream(FILE *stream, struct ccdtg_picture *picture,
                               struct ccdtg_error *error) {
    *picture = (struct ccdtg_picture){.samples = NULL};
    unsigned char start[2] = {0};
    size_t count = fread(start, 1, 2, stream);
    /* An editor may have put a byte-order mark before a plain PGM. */
    if (start[0] == 0xef && start[1] == 0xbb && fgetc(stream) == 0xbf) {
        count = fread(start, 1, 2, stream);
    }
    bool whole = false;
    if (count == 0) {
        ccdtg_error_set(error, "is empty; copy or export the image again");
    } else if (start[0] == 0x89 && start[1] == 'P') {
        whole = ccdtg_png_read(stream, picture, error);
    } else if (start[0] == 0xff && start[1] == 0xd8) {
        whole = ccdtg_jpeg_read(stream, picture, error);
    } else if (start[0] == 'P' && start[1] >= '1' && start[1] <= '6') {
        whole = ccdtg_pnm_read(stream, (char)start[1], picture, error);
    } else {
        whole = refuse_format(start, error);
    }
    if (!whole && ferror(stream)) {
        ccdtg_error_set(error, "cannot read: %s; check the path", strerror(errno));
    }
    if (!whole) {
        ccdtg_picture_free(picture);
    }
    return whole;
}

bool ccdtg_picture_read(const char *path, struct ccdtg_picture *picture,
                        struct ccdtg_error *error) {
    *picture = (struct ccdtg_picture){.samples = NULL};
    FILE *const stream = fopen(path, "rb");
    if (stream == NULL) {
        ccdtg_error_set(error, "cannot read: %s; %s", strerror(errno),
                        strchr(path, '\\') != NULL ? "write / between folders" : "check the path");
        return ccdtg_error_in_file(error, path, 0);
    }
    const bool whole = ccdtg_picture_read_stream(stream, picture, error);
    (void)fclose(stream);
    return whole || ccdtg_error_in_file(error, path, 0);
}
