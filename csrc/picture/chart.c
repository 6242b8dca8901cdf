/* Panels on a grid of 160 x 120 that stretches to the picture. No libm function is called, so every
 * machine draws the same bytes. Colours are 0xRRGGBB. */
#include "picture/chart.h"

#include <string.h>

enum { GRID_WIDTH = 160, GRID_HEIGHT = 120, GREY = 0x010101, GROUND = 0x28 * GREY };
enum { LETTER_ROWS = 7, PATCH_PARTS_DOWN = 4 * 8 - 1 };

/* A pixel within a panel, and the panel's size in pixels. */
struct spot {
    uint32_t x;
    uint32_t y;
    uint32_t width;
    uint32_t height;
};

/* Which of `count` equal parts a pixel's centre is in. */
static uint32_t part_of(uint32_t at, uint32_t size, uint32_t count) {
    return (2 * at + 1) * count / (2 * size);
}

/* Lettering shows at a glance whether a capture is mirrored or upside down. */
static uint32_t lettering(struct spot spot) {
    static const char rows[LETTER_ROWS][30] = {
        " ###   ###  ####  #####  ### ", "#   # #   # #   #   #   #   #",
        "#     #     #   #   #   #    ", "#     #     #   #   #   # ###",
        "#     #     #   #   #   #   #", "#   # #   # #   #   #   #   #",
        " ###   ###  ####    #    ### ",
    };
    return rows[part_of(spot.y, spot.height, LETTER_ROWS)][part_of(spot.x, spot.width, 29)] == '#'
               ? 0xf0 * GREY
               : GROUND;
}

static uint32_t colour_bars(struct spot spot) {
    static const uint32_t bars[] = {0xffffff, 0xffff00, 0x00ffff, 0x00ff00,
                                    0xff00ff, 0xff0000, 0x0000ff, 0x000000};
    return bars[part_of(spot.x, spot.width, CCDTG_COUNT(bars))];
}

/* Each patch is 7 parts wide and high, with 1 part between patches. */
static uint32_t patches(struct spot spot) {
    static const uint32_t colours[4][6] = {
        {0x6e4a38, 0xd0a088, 0x6088b8, 0x507038, 0x8878c0, 0x60c0b0},
        {0xe08028, 0x4058b0, 0xd05868, 0x603878, 0xa0c840, 0xe8b030},
        {0x283898, 0x389848, 0xc02830, 0xf0d820, 0xc050a0, 0x1090b8},
        {0xf0c8c8, 0xf0e8b8, 0xc0e8c0, 0xb8e0e8, 0xc0c0f0, 0x808080},
    };
    const uint32_t across = part_of(spot.x, spot.width, 6 * 8 - 1);
    const uint32_t down = part_of(spot.y, spot.height, PATCH_PARTS_DOWN);
    return across % 8 == 7 || down % 8 == 7 ? GROUND : colours[down / 8][across / 8];
}

/* Rings that grow finer outwards, to a period of 6 pixels at the rim. */
static uint32_t zone_plate(struct spot spot) {
    const double across = (2.0 * spot.x + 1.0) / spot.width - 1.0;
    const double down = (2.0 * spot.y + 1.0) / spot.height - 1.0;
    const double square = across * across + down * down;
    const uint32_t rings = (spot.width < spot.height ? spot.width : spot.height) / 24 + 1;
    if (square > 1.0) {
        return GROUND;
    }
    const double turns = square * (rings - 0.5) + 0.5;
    const double saw = 2.0 * (turns - (uint32_t)turns) - 1.0;
    const double wave = (1.0 - saw * saw) * (1.0 - saw * saw);
    return (uint32_t)(0x28 + wave * (0xf0 - 0x28)) * GREY;
}

static uint32_t hues(struct spot spot) {
    const uint32_t hue = part_of(spot.x, spot.width, 6 * 256);
    const uint32_t up = hue % 256;
    const uint32_t down = 255 - up;
    const uint32_t sixths[] = {0xff0000 | up << 8,   0x00ff00 | down << 16, 0x00ff00 | up,
                               0x0000ff | down << 8, 0x0000ff | up << 16,   0xff0000 | down};
    return sixths[hue / 256];
}

static uint32_t grey_steps(struct spot spot) {
    return part_of(spot.x, spot.width, 16) * 17 * GREY;
}

static uint32_t grey_ramp(struct spot spot) {
    return part_of(spot.x, spot.width, 256) * GREY;
}

/* Upright and then level lines, from 8 pixels wide down to 1. */
static uint32_t line_pairs(struct spot spot) {
    static const uint32_t widths[] = {8, 6, 4, 3, 2, 1};
    const uint32_t count = CCDTG_COUNT(widths);
    const uint32_t across = part_of(spot.x, spot.width, 2 * count * 12 - 1);
    const uint32_t group = across / 12;
    if (across % 12 == 11) {
        return GROUND;
    }
    return (group < count ? spot.x : spot.y) / widths[group % count] % 2 == 0 ? 0xf0 * GREY : 0;
}

static uint32_t ground(struct spot spot) {
    (void)spot;
    return GROUND;
}

static const struct panel {
    uint32_t left;
    uint32_t top;
    uint32_t right;
    uint32_t bottom;
    uint32_t (*colour_at)(struct spot spot);
    uint32_t bands; /* equal parts of its height whose rows are alike, or 0 */
} panels[] = {
    {0, 0, GRID_WIDTH, GRID_HEIGHT, ground, 1},
    {4, 4, 62, 18, lettering, LETTER_ROWS},
    {68, 4, 156, 18, colour_bars, 1},
    {4, 22, 98, 76, patches, PATCH_PARTS_DOWN},
    {102, 22, 156, 76, zone_plate, 0},
    {4, 80, 156, 90, line_pairs, 0},
    {4, 93, 156, 99, hues, 1},
    {4, 102, 156, 111, grey_steps, 1},
    {4, 111, 156, 116, grey_ramp, 1},
};

static uint32_t pixel_of(uint32_t grid, uint32_t grid_size, uint32_t size) {
    return (grid * size + grid_size / 2) / grid_size;
}

/* Where a part of the picture lies along one axis. */
struct extent {
    uint32_t first;
    uint32_t end;
};

static struct extent overlap(struct extent panel, uint32_t first, uint32_t count) {
    return (struct extent){panel.first > first ? panel.first : first,
                           panel.end < first + count ? panel.end : first + count};
}

static void draw_panel(const struct ccdtg_picture *whole, const struct ccdtg_picture *part,
                       uint32_t x, uint32_t y, const struct panel *panel) {
    const struct extent across = {pixel_of(panel->left, GRID_WIDTH, whole->width),
                                  pixel_of(panel->right, GRID_WIDTH, whole->width)};
    const struct extent down = {pixel_of(panel->top, GRID_HEIGHT, whole->height),
                                pixel_of(panel->bottom, GRID_HEIGHT, whole->height)};
    const struct extent columns = overlap(across, x, part->width);
    const struct extent rows = overlap(down, y, part->height);
    struct spot spot = {.width = across.end - across.first, .height = down.end - down.first};
    for (uint32_t row = rows.first; row < rows.end && columns.first < columns.end; row++) {
        uint16_t *sample = ccdtg_picture_at(part, columns.first - x, row - y);
        spot.y = row - down.first;
        if (panel->bands > 0 && row > rows.first &&
            part_of(spot.y, spot.height, panel->bands) ==
                part_of(spot.y - 1, spot.height, panel->bands)) {
            memcpy(sample, ccdtg_picture_at(part, columns.first - x, row - y - 1),
                   (columns.end - columns.first) * sizeof(uint16_t[3]));
            continue;
        }
        for (spot.x = columns.first - across.first; spot.x < columns.end - across.first; spot.x++) {
            const uint32_t colour = panel->colour_at(spot);
            *sample++ = (uint16_t)((colour >> 16) * 257);
            *sample++ = (uint16_t)((colour >> 8 & 0xff) * 257);
            *sample++ = (uint16_t)((colour & 0xff) * 257);
        }
    }
}

void ccdtg_chart_draw(const struct ccdtg_picture *whole, const struct ccdtg_picture *part,
                      uint32_t x, uint32_t y) {
    for (size_t i = 0; i < CCDTG_COUNT(panels); i++) {
        draw_panel(whole, part, x, y, &panels[i]);
    }
}
