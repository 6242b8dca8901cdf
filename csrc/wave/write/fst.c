/* Writes an FST a block at a time, with its chains under LZ4. */
#include "wave/fst_layout.h"
#include "wave/write/file.h"

#include <lz4.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

enum {
    TIMES_PER_BLOCK = 1 << 17,
    PICOSECONDS = -12,
    LONGEST_VARINT = 10,
    LONGEST_CHANGE = 2 * LONGEST_VARINT + CCDTG_WAVE_WORDS_SIZE,
};

struct buffer {
    uint8_t *bytes;
    size_t used;
    size_t room;
};

struct net {
    struct buffer chain;
    uint32_t place; /* of its last change, in the block's table of times */
    uint8_t bits;
    ccdtg_wave_value value;
};

struct writer {
    struct net nets[CCDTG_WAVE_SIGNALS]; /* by signal */
    int order[CCDTG_WAVE_SIGNALS];       /* the signals as the file numbers them */
    uint64_t scopes;
    struct buffer hierarchy;
    struct buffer frame;
    struct buffer times;
    struct buffer block;
    struct buffer index;
    struct buffer packed;
    uint32_t places;
    uint64_t blocks;
    ccdtg_ps start_ps;
    ccdtg_ps block_start_ps;
    bool out_of_memory;
};

static CCDTG_RARE bool grow(struct writer *writer, struct buffer *buffer, size_t size) {
    const size_t room = 2 * (buffer->used + size) + 1;
    uint8_t *const bytes = realloc(buffer->bytes, room);
    if (bytes == NULL) {
        writer->out_of_memory = true;
        return false;
    }
    buffer->bytes = bytes;
    buffer->room = room;
    return true;
}

static inline bool reserve(struct writer *writer, struct buffer *buffer, size_t size) {
    return buffer->room - buffer->used > size || grow(writer, buffer, size);
}

static inline uint8_t *spell_varint(uint8_t *at, uint64_t value) {
    for (; value >= 0x80; value >>= 7) {
        *at++ = (uint8_t)(value | 0x80);
    }
    *at++ = (uint8_t)value;
    return at;
}

static void put(struct writer *writer, struct buffer *buffer, const void *bytes, size_t size) {
    if (size > 0 && reserve(writer, buffer, size)) {
        memcpy(buffer->bytes + buffer->used, bytes, size);
        buffer->used += size;
    }
}

static void put_byte(struct writer *writer, struct buffer *buffer, int byte) {
    put(writer, buffer, &(uint8_t){(uint8_t)byte}, 1);
}

static inline void put_varint(struct writer *writer, struct buffer *buffer, uint64_t value) {
    if (reserve(writer, buffer, LONGEST_VARINT)) {
        buffer->used = (size_t)(spell_varint(buffer->bytes + buffer->used, value) - buffer->bytes);
    }
}

static void put_fixed(struct writer *writer, uint64_t value) {
    for (int shift = 56; shift >= 0; shift -= 8) {
        put_byte(writer, &writer->block, (uint8_t)(value >> shift));
    }
}

/* These two leave their result in writer->packed. */
static void pack_lz4(struct writer *writer, const struct buffer *from) {
    const int room = LZ4_compressBound((int)from->used);
    writer->packed.used = 0;
    if (reserve(writer, &writer->packed, (size_t)room)) {
        writer->packed.used = (size_t)LZ4_compress_default(
            (const char *)from->bytes, (char *)writer->packed.bytes, (int)from->used, room);
    }
}

/* A table that zlib does not shorten stays as it is, and a reader tells that by its size. */
static void pack_table(struct writer *writer, const struct buffer *from) {
    uLongf size = from->used;
    writer->packed.used = 0;
    if (reserve(writer, &writer->packed, size) &&
        compress2(writer->packed.bytes, &size, from->bytes, from->used, Z_BEST_SPEED) == Z_OK &&
        size < from->used) {
        writer->packed.used = size;
    } else {
        put(writer, &writer->packed, from->bytes, from->used);
    }
}

static void put_packed(struct writer *writer) {
    put(writer, &writer->block, writer->packed.bytes, writer->packed.used);
}

static void write_block(struct ccdtg_wave_file *file, enum ccdtg_fst_block_type type) {
    struct writer *const writer = file->state;
    FILE *const stream = file->output.stream;
    (void)putc(type, stream);
    for (int shift = 56; shift >= 0; shift -= 8) {
        (void)putc((uint8_t)(((uint64_t)writer->block.used + 8) >> shift), stream);
    }
    if (!writer->out_of_memory) {
        (void)fwrite(writer->block.bytes, 1, writer->block.used, stream);
    }
    writer->block.used = 0;
}

static void write_header(struct ccdtg_wave_file *file) {
    /* With no date, the same run gives the same bytes. */
    static const char version[CCDTG_FST_VERSION_SIZE] = "ccdtg " CCDTG_VERSION;
    static const char date[CCDTG_FST_DATE_SIZE] = "undated";
    struct writer *const writer = file->state;
    put_fixed(writer, (uint64_t)writer->start_ps);
    put_fixed(writer, (uint64_t)file->now_ps);
    put(writer, &writer->block, &(double){CCDTG_FST_BYTE_ORDER_MARK}, sizeof(double));
    put_fixed(writer, 0); /* the writer's memory */
    put_fixed(writer, writer->scopes);
    put_fixed(writer, (uint64_t)file->signals->count); /* names */
    put_fixed(writer, (uint64_t)file->signals->count); /* nets */
    put_fixed(writer, writer->blocks);
    put_byte(writer, &writer->block, PICOSECONDS);
    put(writer, &writer->block, version, sizeof version);
    put(writer, &writer->block, date, sizeof date);
    put_byte(writer, &writer->block, 0); /* Verilog */
    put_fixed(writer, 0);                /* the offset of time 0 */
    write_block(file, CCDTG_FST_HEADER);
}

static void declare(struct writer *writer, const struct ccdtg_wave_signal *signal) {
    const bool words = signal->bits == CCDTG_WAVE_WORDS;
    const bool volts = signal->bits == CCDTG_WAVE_VOLTS;
    char name[CCDTG_WAVE_WORDS_SIZE];
    if (signal->bits > 1 && !words) {
        (void)snprintf(name, sizeof name, "%s [%d:0]", signal->name, signal->bits - 1);
    } else {
        (void)snprintf(name, sizeof name, "%s", signal->name);
    }
    struct buffer *const to = &writer->hierarchy;
    put_byte(writer, to, words ? CCDTG_FST_STRING : volts ? CCDTG_FST_REAL : CCDTG_FST_WIRE);
    put_byte(writer, to, 0); /* no direction */
    put(writer, to, name, strlen(name) + 1);
    put_varint(writer, to, words ? 0 : volts ? sizeof(double) : signal->bits);
    put_varint(writer, to, 0); /* no alias */
}

static void declare_all(struct writer *writer, const struct ccdtg_wave_signals *signals) {
    int count = 0;
    for (size_t scope = 0; scope < CCDTG_COUNT(ccdtg_wave_scopes); scope++) {
        const char *const name = ccdtg_wave_scopes[scope];
        const int first = count;
        for (int i = 0; i < signals->count; i++) {
            if (strcmp(signals->list[i].scope, name) != 0) {
                continue;
            }
            if (count == first) {
                put(writer, &writer->hierarchy, (uint8_t[]){CCDTG_FST_SCOPE, 0}, 2);
                put(writer, &writer->hierarchy, name, strlen(name) + 1);
                put_byte(writer, &writer->hierarchy, 0); /* no module's name */
                writer->scopes++;
            }
            declare(writer, &signals->list[i]);
            writer->nets[i].bits = signals->list[i].bits;
            writer->order[count++] = i;
        }
        if (count > first) {
            put_byte(writer, &writer->hierarchy, CCDTG_FST_SCOPE_END);
        }
    }
}

static void take_frame(struct writer *writer, int count) {
    writer->frame.used = 0;
    for (int i = 0; i < count; i++) {
        const struct net *const net = &writer->nets[writer->order[i]];
        if (net->bits == CCDTG_WAVE_VOLTS) {
            const double volts = writer->blocks > 0 ? (double)net->value / 1e6 : NAN;
            put(writer, &writer->frame, &volts, sizeof volts);
        } else if (net->bits != CCDTG_WAVE_WORDS) {
            char text[CCDTG_WAVE_WORDS_SIZE];
            memset(text, 'x', sizeof text);
            if (writer->blocks > 0) {
                ccdtg_wave_spell(net->value, net->bits, text);
            }
            put(writer, &writer->frame, text, net->bits);
        }
    }
}

/* The index has each chain's distance from the last, and the count of nets in each gap. */
static void put_chains(struct writer *writer, int count) {
    size_t last_at = writer->block.used;
    put_byte(writer, &writer->block, CCDTG_FST_LZ4);
    uint64_t unchanged = 0;
    writer->index.used = 0;
    for (int i = 0; i < count; i++) {
        struct net *const net = &writer->nets[writer->order[i]];
        if (net->chain.used == 0) {
            unchanged++;
            continue;
        }
        if (unchanged > 0) {
            put_varint(writer, &writer->index, unchanged << 1);
            unchanged = 0;
        }
        put_varint(writer, &writer->index, (writer->block.used - last_at) << 1 | 1);
        last_at = writer->block.used;
        pack_lz4(writer, &net->chain);
        put_varint(writer, &writer->block, net->chain.used);
        put_packed(writer);
        net->chain.used = 0;
        net->place = 0;
    }
    if (unchanged > 0) {
        put_varint(writer, &writer->index, unchanged << 1);
    }
    put(writer, &writer->block, writer->index.bytes, writer->index.used);
    put_fixed(writer, writer->index.used);
}

static CCDTG_APART void write_changes(struct ccdtg_wave_file *file) {
    struct writer *const writer = file->state;
    const int count = file->signals->count;
    size_t unpacked = 0;
    for (int i = 0; i < count; i++) {
        unpacked += writer->nets[i].chain.used;
    }
    put_fixed(writer, (uint64_t)writer->block_start_ps);
    put_fixed(writer, (uint64_t)file->now_ps);
    put_fixed(writer, unpacked);
    pack_table(writer, &writer->frame);
    put_varint(writer, &writer->block, writer->frame.used);
    put_varint(writer, &writer->block, writer->packed.used);
    put_varint(writer, &writer->block, (uint64_t)count);
    put_packed(writer);
    put_varint(writer, &writer->block, (uint64_t)count);
    put_chains(writer, count);
    pack_table(writer, &writer->times);
    put_packed(writer);
    put_fixed(writer, writer->times.used);
    put_fixed(writer, writer->packed.used);
    put_fixed(writer, writer->places);
    write_block(file, CCDTG_FST_CHANGES_1);
    writer->blocks++;
    writer->times.used = writer->places = 0;
}

static bool begin(struct ccdtg_wave_file *file, struct ccdtg_error *error) {
    /* The header is written last. */
    if (file->output.in_place) {
        return CCDTG_FAIL(error, "%s: an FST needs an ordinary file; use .vcd for a pipe or device",
                          file->output.path);
    }
    file->state = calloc(1, sizeof(struct writer));
    if (file->state == NULL) {
        return CCDTG_FAIL(error, "%s: no memory for a waveform", file->output.path);
    }
    declare_all(file->state, file->signals);
    write_header(file);
    return true;
}

static inline void move_to(struct ccdtg_wave_file *file, struct writer *writer, ccdtg_ps now_ps) {
    if (writer->places == TIMES_PER_BLOCK) {
        write_changes(file);
    }
    ccdtg_ps last_ps = file->now_ps;
    if (writer->places == 0) {
        take_frame(writer, file->signals->count);
        writer->start_ps = writer->blocks == 0 ? now_ps : writer->start_ps;
        writer->block_start_ps = now_ps;
        last_ps = 0;
    }
    put_varint(writer, &writer->times, (uint64_t)(now_ps - last_ps));
    writer->places++;
    file->now_ps = now_ps;
}

/* A value that is neither volts nor a plain bit. */
static CCDTG_APART uint8_t *spell_other(const struct ccdtg_wave_signals *signals,
                                        const struct ccdtg_wave_change *change, uint64_t passed,
                                        uint8_t *at) {
    const struct ccdtg_wave_signal *const signal = &signals->list[change->signal];
    const unsigned bits = signal->bits;
    if (bits == CCDTG_WAVE_WORDS) {
        char text[CCDTG_WAVE_WORDS_SIZE];
        signal->words(signals->scenario, change->value, text);
        const size_t length = strlen(text);
        at = spell_varint(spell_varint(at, passed << 1), length);
        for (size_t i = 0; i < length; i++) {
            *at++ = (uint8_t)text[i];
        }
    } else if (bits == 1) {
        const bool floats = (change->value >> CCDTG_WAVE_X_SHIFT & 1) == 0;
        at = spell_varint(at, passed << 4 | (floats ? 3U : 1U));
    } else if (ccdtg_wave_is_binary(change->value, bits)) {
        at = spell_varint(at, passed << 1);
        uint64_t rest = (uint64_t)change->value << (64 - bits);
        for (unsigned done = 0; done < bits; done += 8, rest <<= 8) {
            *at++ = (uint8_t)(rest >> 56);
        }
    } else {
        at = spell_varint(at, passed << 1 | 1);
        ccdtg_wave_spell(change->value, bits, (char *)at);
        at += bits;
    }
    return at;
}

static void write_all(struct ccdtg_wave_file *file, const struct ccdtg_wave_change *changes,
                      size_t count) {
    struct writer *const writer = file->state;
    for (const struct ccdtg_wave_change *change = changes; change < changes + count; change++) {
        if (change->time_ps > file->now_ps) {
            move_to(file, writer, change->time_ps);
        }
        struct net *const net = &writer->nets[change->signal];
        if (!reserve(writer, &net->chain, LONGEST_CHANGE)) {
            return;
        }
        const uint64_t passed = writer->places - 1 - net->place;
        net->place = writer->places - 1;
        net->value = change->value;
        uint8_t *at = net->chain.bytes + net->chain.used;
        if (net->bits == CCDTG_WAVE_VOLTS) {
            const double volts = (double)change->value / 1e6;
            at = spell_varint(at, passed << 1 | 1);
            memcpy(at, &volts, sizeof volts);
            at += sizeof volts;
        } else if (net->bits == 1 && (uint64_t)change->value <= 1) {
            at = spell_varint(at, passed << 2 | (uint64_t)change->value << 1);
        } else {
            at = spell_other(file->signals, change, passed, at);
        }
        net->chain.used = (size_t)(at - net->chain.bytes);
    }
}

static void write_declarations(struct ccdtg_wave_file *file) {
    struct writer *const writer = file->state;
    writer->index.used = 0;
    for (int i = 0; i < file->signals->count; i++) {
        const uint32_t bits = writer->nets[writer->order[i]].bits;
        put_varint(writer, &writer->index,
                   bits == CCDTG_WAVE_WORDS   ? CCDTG_FST_STRING_WIDTH
                   : bits == CCDTG_WAVE_VOLTS ? CCDTG_FST_REAL_WIDTH
                                              : bits);
    }
    put_fixed(writer, writer->index.used);
    put_fixed(writer, (uint64_t)file->signals->count);
    pack_table(writer, &writer->index);
    put_packed(writer);
    write_block(file, CCDTG_FST_GEOMETRY);

    put_fixed(writer, writer->hierarchy.used);
    pack_lz4(writer, &writer->hierarchy);
    put_packed(writer);
    write_block(file, CCDTG_FST_HIERARCHY_LZ4);
}

static bool end(struct ccdtg_wave_file *file, ccdtg_ps end_ps, struct ccdtg_error *error) {
    struct writer *const writer = file->state;
    if (end_ps > file->now_ps) {
        move_to(file, writer, end_ps);
    }
    write_changes(file);
    write_declarations(file);
    const bool rewound = fseek(file->output.stream, 0, SEEK_SET) == 0;
    write_header(file);
    const bool whole = !writer->out_of_memory;
    for (size_t i = 0; i < CCDTG_COUNT(writer->nets); i++) {
        free(writer->nets[i].chain.bytes);
    }
    struct buffer *const buffers[] = {&writer->hierarchy, &writer->frame, &writer->times,
                                      &writer->block,     &writer->index, &writer->packed};
    for (size_t i = 0; i < CCDTG_COUNT(buffers); i++) {
        free(buffers[i]->bytes);
    }
    free(writer);
    return (whole || CCDTG_FAIL(error, "%s: no memory for the waveform", file->output.path)) &&
           (rewound || CCDTG_FAIL(error, "%s: cannot write the waveform; is the disk full?",
                                  file->output.path));
}

const struct ccdtg_wave_format ccdtg_wave_fst = {".fst", begin, write_all, end};
