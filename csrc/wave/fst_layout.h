/* How an FST, GTKWave's binary waveform format, is laid out.
 *
 * A file is a chain of blocks: a type byte, then a length that counts itself. Such fixed numbers
 * are 8 bytes, big-endian; the others are varints, 7 bits a byte with the lowest first.
 *
 *   header     times, counts and the timescale
 *   changes    any number, each for a stretch of time:
 *                first time, last time, the size of all chains unpacked
 *                the frame, which holds each net's value before the stretch
 *                a chain of changes for each net that has some, each packed by itself
 *                the index of those chains, and its size
 *                the table of times, and its size unpacked, its size packed and its count
 *   geometry   each net's width
 *   blackouts  when dumping was off, if ever
 *   hierarchy  scopes and names
 *
 * A change begins with a varint: flags, and above them how many places of the table of times have
 * passed since the net's last change. */
#ifndef CCDTG_WAVE_FST_LAYOUT_H
#define CCDTG_WAVE_FST_LAYOUT_H

#include <stdint.h>

enum ccdtg_fst_block_type {
    CCDTG_FST_HEADER = 0,
    CCDTG_FST_CHANGES_1 = 1, /* these two have the older kind of index */
    CCDTG_FST_CHANGES_2 = 5,
    CCDTG_FST_CHANGES = 8,
    CCDTG_FST_BLACKOUTS = 2,
    CCDTG_FST_GEOMETRY = 3,
    CCDTG_FST_HIERARCHY_GZIP = 4,
    CCDTG_FST_HIERARCHY_LZ4 = 6,
    CCDTG_FST_HIERARCHY_LZ4_TWICE = 7,
    CCDTG_FST_WRAPPER = 254, /* a size, and then a whole FST under gzip */
};

enum ccdtg_fst_packing { CCDTG_FST_ZLIB = 'Z', CCDTG_FST_LZ4 = '4', CCDTG_FST_FASTLZ = 'F' };

/* An entry of the hierarchy begins with one of these, or with another type of variable. */
enum ccdtg_fst_tag {
    CCDTG_FST_EVENT = 0,
    CCDTG_FST_REAL = 3,
    CCDTG_FST_WIRE = 16,
    CCDTG_FST_PORT = 18,
    CCDTG_FST_STRING = 21,
    CCDTG_FST_LAST_VARIABLE = 29,
    CCDTG_FST_ATTRIBUTE = 252,
    CCDTG_FST_ATTRIBUTE_END = 253,
    CCDTG_FST_SCOPE = 254,
    CCDTG_FST_SCOPE_END = 255,
};

enum { CCDTG_FST_VERSION_SIZE = 128, CCDTG_FST_DATE_SIZE = 119 };

/* Widths in the geometry. */
#define CCDTG_FST_REAL_WIDTH UINT32_C(0)
#define CCDTG_FST_STRING_WIDTH UINT32_MAX

/* In the header, in the byte order of the file's reals. */
#define CCDTG_FST_BYTE_ORDER_MARK 2.7182818284590452354

/* What a single bit can be, other than 0 and 1. */
#define CCDTG_FST_OTHER_LEVELS "xzhuwl-?"

#endif
