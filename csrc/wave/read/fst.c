/* Reads an FST: its blocks, its declarations, and its changes one block at a time. */
#include "wave/read/fst.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

__extension__ typedef unsigned __int128 wide;

enum { BLOCK_HEAD_SIZE = 9, WRAPPER_SIZE = BLOCK_HEAD_SIZE + 8, WIDEST_NET = 1 << 24 };

struct block {
    uint8_t type;
    struct ccdtg_fst_extent body;
};

struct reader {
    struct ccdtg_fst fst;
    FILE *copy; /* of a file that cannot be read in place */
    uint64_t size;
    uint64_t next_block_at;
    bool begun;
    uint64_t tick_ps; /* one of these two is 1 */
    uint64_t ticks_per_ps;
    uint64_t ticks; /* of the last event */
    struct ccdtg_fst_bytes blackouts;
    uint64_t blackouts_left;
    uint64_t blackout_ticks; /* of the last one that was taken */
    bool paused;
};

static bool is_fst(const unsigned char *head, size_t size) {
    return size >= 4 && (head[0] == CCDTG_FST_HEADER || head[0] == CCDTG_FST_WRAPPER) &&
           head[1] == 0 && head[3] == 0;
}

static bool damaged(const char *part, struct ccdtg_error *error) {
    return CCDTG_FAIL(error,
                      "this FST is damaged or cut short, in its %s; write it again and let the "
                      "simulator close it, or write a VCD",
                      part);
}

static bool read_block(const struct reader *reader, uint64_t *at, struct block *block) {
    struct ccdtg_fst_bytes head =
        ccdtg_fst_load(reader->fst.descriptor, (struct ccdtg_fst_extent){*at, BLOCK_HEAD_SIZE});
    block->type = ccdtg_fst_byte(&head);
    block->body = (struct ccdtg_fst_extent){*at + BLOCK_HEAD_SIZE, ccdtg_fst_fixed(&head) - 8};
    ccdtg_fst_free(&head);
    *at = block->body.at + block->body.size;
    return !head.bad && block->body.at <= reader->size &&
           block->body.size <= reader->size - block->body.at;
}

static bool has_changes(struct block block) {
    return block.type == CCDTG_FST_CHANGES || block.type == CCDTG_FST_CHANGES_1 ||
           block.type == CCDTG_FST_CHANGES_2;
}

/* Goes on with a temporary file that holds the rest of these bytes. */
static bool make_copy(struct reader *reader, struct ccdtg_trace_bytes *bytes, uint64_t most,
                      struct ccdtg_error *error) {
    FILE *const copy = tmpfile();
    bool read = true;
    bool written = copy != NULL;
    for (reader->size = 0; written && reader->size <= most; bytes->at = bytes->filled) {
        read = ccdtg_trace_refill(bytes, error);
        const size_t count = bytes->filled - bytes->at;
        if (count == 0) {
            break;
        }
        written = fwrite(bytes->buffer + bytes->at, 1, count, copy) == count;
        reader->size += count;
    }
    written = written && fflush(copy) == 0;
    if (!written) {
        ccdtg_error_set(error, "cannot unpack it to a temporary file: %s", strerror(errno));
    }
    if (reader->copy != NULL) {
        (void)fclose(reader->copy);
    }
    reader->copy = copy;
    reader->fst.descriptor = copy != NULL ? fileno(copy) : -1;
    return written && (read || damaged("packing", error));
}

static bool unwrap(struct reader *reader, struct ccdtg_error *error) {
    struct ccdtg_fst_bytes head =
        ccdtg_fst_load(reader->fst.descriptor, (struct ccdtg_fst_extent){BLOCK_HEAD_SIZE, 8});
    const uint64_t size = ccdtg_fst_fixed(&head);
    ccdtg_fst_free(&head);
    struct ccdtg_trace_bytes *const inside = calloc(1, sizeof *inside);
    const int descriptor = dup(reader->fst.descriptor);
    if (inside == NULL || lseek(descriptor, WRAPPER_SIZE, SEEK_SET) < 0 ||
        (inside->file = gzdopen(descriptor, "rb")) == NULL) {
        ccdtg_error_set(error, "cannot read it: %s", strerror(errno));
        free(inside);
        (void)close(descriptor);
        return false;
    }
    const bool ok = make_copy(reader, inside, size, error) &&
                    (reader->size == size || damaged("packing", error));
    (void)gzclose(inside->file);
    free(inside);
    return ok;
}

/* Leaves a plain FST in a file that can be read anywhere. */
static bool find_file(struct ccdtg_trace *trace, struct reader *reader, struct ccdtg_error *error) {
    const bool wrapped = trace->bytes.buffer[0] == CCDTG_FST_WRAPPER;
    struct stat status;
    if (gzdirect(trace->bytes.file) && fstat(trace->descriptor, &status) == 0 &&
        S_ISREG(status.st_mode)) {
        reader->fst.descriptor = trace->descriptor;
        reader->size = (uint64_t)status.st_size;
    } else if (!make_copy(reader, &trace->bytes, UINT64_MAX, error)) {
        return false;
    }
    return !wrapped || unwrap(reader, error);
}

static bool read_header(struct reader *reader, struct ccdtg_fst_bytes *header) {
    enum { PICOSECONDS = -12, FINEST = -21, COARSEST = 3 };
    (void)ccdtg_fst_take(header, 2 * sizeof(uint64_t));
    struct ccdtg_fst_bytes mark = *header;
    reader->fst.reals_swapped = ccdtg_fst_real(&mark, false) != CCDTG_FST_BYTE_ORDER_MARK;
    const double real = ccdtg_fst_real(header, reader->fst.reals_swapped);
    (void)ccdtg_fst_take(header, 5 * sizeof(uint64_t));
    const int byte = ccdtg_fst_byte(header);
    const int exponent = byte > INT8_MAX ? byte - 256 : byte;
    if (header->bad || real != CCDTG_FST_BYTE_ORDER_MARK || exponent < FINEST ||
        exponent > COARSEST) {
        return false;
    }
    reader->tick_ps = reader->ticks_per_ps = 1;
    for (int i = 0; i < abs(exponent - PICOSECONDS); i++) {
        *(exponent > PICOSECONDS ? &reader->tick_ps : &reader->ticks_per_ps) *= 10;
    }
    return true;
}

static bool read_geometry(struct ccdtg_fst *fst, struct ccdtg_fst_bytes *geometry) {
    const uint64_t size = ccdtg_fst_fixed(geometry);
    const uint64_t nets = ccdtg_fst_fixed(geometry);
    ccdtg_fst_unpack_table(geometry, size);
    if (nets > geometry->left || (fst->widths = calloc(nets + 1, sizeof *fst->widths)) == NULL) {
        return false;
    }
    uint64_t widest = sizeof(double);
    for (; fst->nets < nets; fst->nets++) {
        const uint64_t width = ccdtg_fst_varint(geometry);
        fst->widths[fst->nets] = (uint32_t)width;
        widest = width > widest && width != CCDTG_FST_STRING_WIDTH ? width : widest;
    }
    fst->changes.digits = widest <= WIDEST_NET ? malloc(widest) : NULL;
    return !geometry->bad && fst->changes.digits != NULL;
}

static bool read_variable(struct ccdtg_trace *trace, struct ccdtg_fst *fst, uint8_t tag,
                          struct ccdtg_fst_bytes *hierarchy, uint32_t *nets,
                          struct ccdtg_error *error) {
    (void)ccdtg_fst_byte(hierarchy);
    char name[CCDTG_TRACE_MAX_PATH];
    size_t length = 0;
    for (const char *at = ccdtg_fst_text(hierarchy); *at != '\0' && length + 1 < sizeof name;
         at++) {
        name[length] = *at;
        length += at[0] != ' ' || (at[1] != '[' && at[1] != ' ' && at[1] != '\0');
    }
    name[length] = '\0';
    const uint64_t declared = ccdtg_fst_varint(hierarchy);
    const uint64_t alias = ccdtg_fst_varint(hierarchy);
    if (hierarchy->bad || alias > *nets || (alias == 0 && *nets == fst->nets)) {
        return damaged("names", error);
    }
    const uint32_t net = alias != 0 ? (uint32_t)alias - 1 : (*nets)++;
    const uint32_t width = fst->widths[net];
    if (width == CCDTG_FST_REAL_WIDTH) {
        return ccdtg_trace_declare(trace, name, CCDTG_SIGNAL_REAL, 64, net, error);
    }
    if (width == CCDTG_FST_STRING_WIDTH || tag == CCDTG_FST_EVENT || tag == CCDTG_FST_PORT) {
        return ccdtg_trace_declare(trace, name, CCDTG_SIGNAL_OTHER, 1, net, error);
    }
    return alias != 0 || declared == width
               ? ccdtg_trace_declare(trace, name, CCDTG_SIGNAL_BITS, width, net, error)
               : damaged("names", error);
}

static bool read_hierarchy(struct ccdtg_trace *trace, struct ccdtg_fst *fst, uint8_t type,
                           struct ccdtg_fst_bytes *hierarchy, struct ccdtg_error *error) {
    const uint64_t size = ccdtg_fst_fixed(hierarchy);
    if (type == CCDTG_FST_HIERARCHY_LZ4_TWICE) {
        const uint64_t size_between = ccdtg_fst_varint(hierarchy);
        ccdtg_fst_unpack(hierarchy, CCDTG_FST_LZ4, size_between);
    }
    ccdtg_fst_unpack(hierarchy, type == CCDTG_FST_HIERARCHY_GZIP ? CCDTG_FST_ZLIB : CCDTG_FST_LZ4,
                     size);
    uint32_t nets = 0;
    bool ok = true;
    while (ok && hierarchy->left > 0) {
        const uint8_t tag = ccdtg_fst_byte(hierarchy);
        if (tag <= CCDTG_FST_LAST_VARIABLE) {
            ok = read_variable(trace, fst, tag, hierarchy, &nets, error);
        } else if (tag == CCDTG_FST_SCOPE) {
            (void)ccdtg_fst_byte(hierarchy);
            ok = ccdtg_trace_enter_scope(trace, ccdtg_fst_text(hierarchy), error);
            (void)ccdtg_fst_text(hierarchy);
        } else if (tag == CCDTG_FST_SCOPE_END) {
            ccdtg_trace_leave_scope(trace);
        } else if (tag == CCDTG_FST_ATTRIBUTE) {
            (void)ccdtg_fst_take(hierarchy, 2);
            (void)ccdtg_fst_text(hierarchy);
            (void)ccdtg_fst_varint(hierarchy);
        } else if (tag != CCDTG_FST_ATTRIBUTE_END) {
            ok = damaged("names", error);
        }
    }
    return ok && ((!hierarchy->bad && nets == fst->nets) || damaged("names", error));
}

/* The blocks must fill the file exactly, which shows at once whether it was cut short. */
static bool read_blocks(struct ccdtg_trace *trace, struct reader *reader,
                        struct ccdtg_error *error) {
    struct block header = {0};
    struct block geometry = {0};
    struct block blackouts = {0};
    struct block hierarchy = {0};
    bool ok = read_block(reader, &reader->next_block_at, &header);
    for (uint64_t at = reader->next_block_at; ok && at < reader->size;) {
        struct block block;
        ok = read_block(reader, &at, &block);
        struct block *const known = block.type == CCDTG_FST_GEOMETRY    ? &geometry
                                    : block.type == CCDTG_FST_BLACKOUTS ? &blackouts
                                    : block.type == CCDTG_FST_HIERARCHY_GZIP ||
                                            block.type == CCDTG_FST_HIERARCHY_LZ4 ||
                                            block.type == CCDTG_FST_HIERARCHY_LZ4_TWICE
                                        ? &hierarchy
                                        : NULL;
        if (known != NULL && known->type == 0) {
            *known = block;
        } else {
            ok = ok && has_changes(block);
        }
    }
    if (!ok || header.type != CCDTG_FST_HEADER || geometry.type == 0 || hierarchy.type == 0) {
        return damaged("blocks", error);
    }
    const int descriptor = reader->fst.descriptor;
    if (blackouts.type != 0) {
        reader->blackouts = ccdtg_fst_load(descriptor, blackouts.body);
        reader->blackouts_left = ccdtg_fst_varint(&reader->blackouts);
    }
    struct ccdtg_fst_bytes bytes = ccdtg_fst_load(descriptor, header.body);
    ok = read_header(reader, &bytes) || damaged("header", error);
    ccdtg_fst_free(&bytes);
    bytes = ccdtg_fst_load(descriptor, geometry.body);
    ok = ok && (read_geometry(&reader->fst, &bytes) || damaged("widths", error));
    ccdtg_fst_free(&bytes);
    bytes = ccdtg_fst_load(descriptor, hierarchy.body);
    ok = ok && read_hierarchy(trace, &reader->fst, hierarchy.type, &bytes, error);
    ccdtg_fst_free(&bytes);
    return ok;
}

static bool open_fst(struct ccdtg_trace *trace, struct ccdtg_error *error) {
    struct reader *const reader = trace->reader = calloc(1, sizeof *reader);
    return ((reader != NULL || CCDTG_FAIL(error, "out of memory")) &&
            find_file(trace, reader, error) && read_blocks(trace, reader, error)) ||
           ccdtg_trace_place_error(trace, 0, error);
}

static bool move_to(struct reader *reader, uint64_t ticks, ccdtg_ps *time_ps,
                    struct ccdtg_error *error) {
    const uint64_t per_ps = reader->ticks_per_ps;
    const wide exact_ps = per_ps == 1 ? (wide)ticks * reader->tick_ps
                                      : ticks / per_ps + (ticks % per_ps >= per_ps / 2);
    if (ticks < reader->ticks) {
        return damaged("times", error);
    }
    reader->ticks = ticks;
    *time_ps = (ccdtg_ps)exact_ps;
    return exact_ps <= CCDTG_TRACE_LATEST_PS ||
           CCDTG_FAIL(error, "this FST has a time beyond 100,000 s; check its timescale");
}

/* Takes the next $dumpoff or $dumpon if it comes no later than this. */
static bool take_blackout(struct reader *reader, uint64_t ticks) {
    if (reader->blackouts_left == 0) {
        return false;
    }
    struct ccdtg_fst_bytes after = reader->blackouts;
    const bool on = ccdtg_fst_byte(&after) != 0;
    const uint64_t at_ticks = reader->blackout_ticks + ccdtg_fst_varint(&after);
    reader->blackouts.bad = after.bad;
    if (after.bad || at_ticks > ticks) {
        return false;
    }
    reader->blackouts = after;
    reader->blackouts_left--;
    reader->blackout_ticks = at_ticks;
    reader->paused = !on;
    return true;
}

static bool load_next_block(struct ccdtg_trace *trace, struct reader *reader,
                            struct ccdtg_error *error) {
    struct block block;
    if (!read_block(reader, &reader->next_block_at, &block)) {
        return damaged("blocks", error);
    }
    if (!has_changes(block)) {
        return true;
    }
    const bool first = !reader->begun;
    reader->begun = true;
    return (ccdtg_fst_load_changes(&reader->fst, trace->watched, block.type, block.body, first) ||
            damaged("changes", error)) &&
           (!first ||
            move_to(reader, reader->fst.changes.frame_ticks, &trace->facts.start_ps, error));
}

static bool find_event(struct ccdtg_trace *trace, struct ccdtg_trace_event *event,
                       struct ccdtg_error *error) {
    struct reader *const reader = trace->reader;
    for (;;) {
        bool more = false;
        uint64_t ticks = 0;
        if (!ccdtg_fst_peek(&reader->fst, trace->watched, &more, &ticks) || reader->blackouts.bad) {
            return damaged("times", error);
        }
        if (reader->begun && take_blackout(reader, ticks)) {
            if (reader->paused) {
                event->kind = CCDTG_TRACE_PAUSE;
                ticks = reader->blackout_ticks;
                return move_to(reader, ticks > reader->ticks ? ticks : reader->ticks,
                               &event->time_ps, error);
            }
        } else if (more) {
            if (!ccdtg_fst_take_change(&reader->fst, event)) {
                return damaged("changes", error);
            }
            if (!reader->paused) {
                return move_to(reader, ticks, &event->time_ps, error);
            }
        } else if (reader->next_block_at == reader->size) {
            event->kind = CCDTG_TRACE_END;
            return move_to(reader, ticks, &event->time_ps, error) &&
                   (reader->begun ||
                    CCDTG_FAIL(error, "the trace ends before its first value; write it again"));
        } else if (!load_next_block(trace, reader, error)) {
            return false;
        }
    }
}

static bool next_of_fst(struct ccdtg_trace *trace, struct ccdtg_trace_event *event,
                        struct ccdtg_error *error) {
    return find_event(trace, event, error) || ccdtg_trace_place_error(trace, 0, error);
}

static void close_fst(void *context) {
    struct reader *const reader = context;
    ccdtg_fst_drop_changes(&reader->fst.changes);
    ccdtg_fst_free(&reader->blackouts);
    free(reader->fst.changes.digits);
    free(reader->fst.widths);
    if (reader->copy != NULL) {
        (void)fclose(reader->copy);
    }
    free(reader);
}

const struct ccdtg_trace_format ccdtg_trace_fst = {"FST", is_fst, open_fst, next_of_fst, close_fst};
