/* One block of an FST's changes: unpacks the watched nets' chains, and merges them by time. */
#include "wave/read/fst.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { HEAD_SIZE = 3 * 8 + 3 * 10, TAIL_SIZE = 3 * 8, LONGEST_VARINT = 10 };

/* Cuts this much off an extent's front or back, and loads it. */
static struct ccdtg_fst_bytes cut(const struct ccdtg_fst *fst, struct ccdtg_fst_extent *rest,
                                  uint64_t size, bool back) {
    if (size > rest->size) {
        return (struct ccdtg_fst_bytes){.bad = true};
    }
    rest->size -= size;
    const struct ccdtg_fst_extent piece = {back ? rest->at + rest->size : rest->at, size};
    rest->at += back ? 0 : size;
    return ccdtg_fst_load(fst->descriptor, piece);
}

/* For fields of unknown length: loads the most that they can take. */
static struct ccdtg_fst_bytes open_fields(const struct ccdtg_fst *fst,
                                          struct ccdtg_fst_extent *rest, uint64_t most) {
    return cut(fst, rest, most < rest->size ? most : rest->size, false);
}

/* Gives back what they did not take. */
static bool close_fields(struct ccdtg_fst_bytes *fields, struct ccdtg_fst_extent *rest) {
    rest->at -= fields->left;
    rest->size += fields->left;
    ccdtg_fst_free(fields);
    return !fields->bad;
}

static bool load_times(struct ccdtg_fst *fst, struct ccdtg_fst_extent *rest) {
    struct ccdtg_fst_changes *const changes = &fst->changes;
    struct ccdtg_fst_bytes tail = cut(fst, rest, TAIL_SIZE, true);
    const uint64_t size = ccdtg_fst_fixed(&tail);
    const uint64_t packed_size = ccdtg_fst_fixed(&tail);
    changes->places = ccdtg_fst_fixed(&tail);
    ccdtg_fst_free(&tail);
    changes->times = cut(fst, rest, packed_size, true);
    ccdtg_fst_unpack_table(&changes->times, size);
    changes->place = 0;
    changes->ticks = changes->places > 0 ? ccdtg_fst_varint(&changes->times) : 0;
    return !tail.bad && !changes->times.bad && changes->places <= size;
}

static bool load_frame(struct ccdtg_fst *fst, struct ccdtg_fst_extent *rest, bool first) {
    struct ccdtg_fst_changes *const changes = &fst->changes;
    struct ccdtg_fst_bytes head = open_fields(fst, rest, HEAD_SIZE);
    changes->frame_ticks = ccdtg_fst_fixed(&head);
    (void)ccdtg_fst_take(&head, 2 * sizeof(uint64_t));
    const uint64_t size = ccdtg_fst_varint(&head);
    const uint64_t packed_size = ccdtg_fst_varint(&head);
    const uint64_t nets = ccdtg_fst_varint(&head);
    if (!close_fields(&head, rest) || packed_size > rest->size || nets > fst->nets) {
        return false;
    }
    const struct ccdtg_fst_extent frame = {rest->at, packed_size};
    rest->at += packed_size;
    rest->size -= packed_size;
    changes->ticks = changes->places > 0 ? changes->ticks : changes->frame_ticks;
    if (first && (changes->places == 0 || changes->frame_ticks != changes->ticks)) {
        changes->frame = ccdtg_fst_load(fst->descriptor, frame);
        ccdtg_fst_unpack_table(&changes->frame, size);
        changes->frame_nets = (uint32_t)nets;
    }
    return !changes->frame.bad;
}

/* An entry of the index: nets without changes, a chain's distance from the last, or an alias. */
struct entry {
    enum { UNCHANGED, CHAIN, ALIAS } kind;
    uint64_t number; /* for an alias, its net plus one, or 0 for the same as the last alias */
};

static struct entry read_entry(struct ccdtg_fst_bytes *index, uint8_t type) {
    const size_t before = index->left;
    const uint64_t code = ccdtg_fst_varint(index);
    if (type != CCDTG_FST_CHANGES && code == 0) {
        return (struct entry){ALIAS, ccdtg_fst_varint(index)};
    }
    if ((code & 1) == 0 || type != CCDTG_FST_CHANGES) {
        return (struct entry){(code & 1) == 0 ? UNCHANGED : CHAIN, code >> 1};
    }
    const size_t bits = 7 * (before - index->left);
    const uint64_t sign = UINT64_C(1) << (bits < 64 ? bits - 1 : 63);
    if ((code & sign) != 0) {
        return (struct entry){ALIAS, sign - (code >> 1)};
    }
    return (struct entry){code == 1 ? ALIAS : CHAIN, code >> 1};
}

/* Finds each net's chain within `chains`, which begins with the packing's letter. */
static bool read_index(struct ccdtg_fst_bytes *index, uint8_t type, struct ccdtg_fst_extent chains,
                       struct ccdtg_fst_extent *extents, uint32_t *owners, uint32_t nets) {
    struct ccdtg_fst_extent *last = NULL;
    uint64_t offset = 0;
    uint64_t alias = 0;
    for (uint32_t net = 0; index->left > 0;) {
        const struct entry entry = read_entry(index, type);
        if ((entry.kind == UNCHANGED ? entry.number : 1) > nets - net) {
            return false;
        }
        if (entry.kind == UNCHANGED) {
            net += (uint32_t)entry.number;
        } else if (entry.kind == ALIAS) {
            alias = entry.number != 0 ? entry.number : alias;
            if (alias == 0 || alias > net) {
                return false;
            }
            owners[net++] = owners[alias - 1];
        } else {
            if (entry.number >= chains.size - offset) {
                return false;
            }
            if (last != NULL) {
                last->size = entry.number;
            }
            offset += entry.number;
            last = &extents[net];
            *last = (struct ccdtg_fst_extent){chains.at + offset, chains.size - offset};
            owners[net] = net + 1;
            net++;
        }
    }
    return !index->bad;
}

static bool is_earlier(const struct ccdtg_fst_chain *a, const struct ccdtg_fst_chain *b) {
    return a->place != b->place ? a->place < b->place : a->net < b->net;
}

static void sink(struct ccdtg_fst_changes *changes, size_t at) {
    struct ccdtg_fst_chain *const heap = changes->chains;
    const struct ccdtg_fst_chain chain = heap[at];
    for (size_t child; (child = 2 * at + 1) < changes->chain_count; at = child) {
        child += child + 1 < changes->chain_count && is_earlier(&heap[child + 1], &heap[child]);
        if (!is_earlier(&heap[child], &chain)) {
            break;
        }
        heap[at] = heap[child];
    }
    heap[at] = chain;
}

/* Reads when the chain's next change comes. */
static bool look_ahead(const struct ccdtg_fst *fst, struct ccdtg_fst_chain *chain) {
    const uint64_t code = ccdtg_fst_varint(&chain->bytes);
    const unsigned flag_bits = fst->widths[chain->net] != 1 ? 1 : (code & 1) != 0 ? 4 : 2;
    chain->flags = (unsigned)code & ((1U << flag_bits) - 1);
    chain->place += code >> flag_bits;
    return !chain->bytes.bad && chain->place < fst->changes.places;
}

static bool add_chain(struct ccdtg_fst *fst, uint32_t net, struct ccdtg_fst_extent extent,
                      enum ccdtg_fst_packing packing) {
    struct ccdtg_fst_chain *const chain = &fst->changes.chains[fst->changes.chain_count++];
    *chain = (struct ccdtg_fst_chain){.bytes = ccdtg_fst_load(fst->descriptor, extent), .net = net};
    const uint64_t size = ccdtg_fst_varint(&chain->bytes);
    if (size != 0) {
        ccdtg_fst_unpack(&chain->bytes, packing, size);
    }
    return look_ahead(fst, chain);
}

static bool gives_events(const struct ccdtg_fst *fst, const bool *watched, uint32_t net) {
    return watched[net] && fst->widths[net] != CCDTG_FST_STRING_WIDTH;
}

static bool load_chains(struct ccdtg_fst *fst, const bool *watched, uint8_t type,
                        struct ccdtg_fst_extent rest) {
    struct ccdtg_fst_bytes tail = cut(fst, &rest, sizeof(uint64_t), true);
    struct ccdtg_fst_bytes index = cut(fst, &rest, ccdtg_fst_fixed(&tail), true);
    ccdtg_fst_free(&tail);
    struct ccdtg_fst_bytes head = open_fields(fst, &rest, LONGEST_VARINT + 1);
    (void)ccdtg_fst_varint(&head);
    const enum ccdtg_fst_packing packing = head.left > 0 ? head.at[0] : CCDTG_FST_ZLIB;

    struct ccdtg_fst_extent *const extents = calloc(fst->nets + 1, sizeof *extents);
    uint32_t *const owners = calloc(fst->nets + 1, sizeof *owners);
    size_t most = 1;
    for (uint32_t net = 0; net < fst->nets; net++) {
        most += watched[net];
    }
    fst->changes.chains = calloc(most, sizeof *fst->changes.chains);
    bool ok = close_fields(&head, &rest) && !tail.bad && extents != NULL && owners != NULL &&
              fst->changes.chains != NULL &&
              read_index(&index, type, rest, extents, owners, fst->nets);
    for (uint32_t net = 0; ok && net < fst->nets; net++) {
        ok = owners[net] == 0 || !gives_events(fst, watched, net) ||
             add_chain(fst, net, extents[owners[net] - 1], packing);
    }
    for (size_t at = fst->changes.chain_count / 2; ok && at-- > 0;) {
        sink(&fst->changes, at);
    }
    ccdtg_fst_free(&index);
    free(extents);
    free(owners);
    return ok;
}

void ccdtg_fst_drop_changes(struct ccdtg_fst_changes *changes) {
    while (changes->chain_count > 0) {
        ccdtg_fst_free(&changes->chains[--changes->chain_count].bytes);
    }
    free(changes->chains);
    ccdtg_fst_free(&changes->times);
    ccdtg_fst_free(&changes->frame);
    *changes = (struct ccdtg_fst_changes){.digits = changes->digits};
}

bool ccdtg_fst_load_changes(struct ccdtg_fst *fst, const bool *watched, uint8_t type,
                            struct ccdtg_fst_extent block, bool first) {
    ccdtg_fst_drop_changes(&fst->changes);
    return load_times(fst, &block) && load_frame(fst, &block, first) &&
           load_chains(fst, watched, type, block);
}

/* Passes over the nets that have no first value to give. A real that was never set is NaN. */
static bool frame_has_more(struct ccdtg_fst *fst, const bool *watched) {
    struct ccdtg_fst_changes *const changes = &fst->changes;
    for (; changes->frame_net < changes->frame_nets; changes->frame_net++) {
        const uint32_t width = fst->widths[changes->frame_net];
        struct ccdtg_fst_bytes after = changes->frame;
        bool set = gives_events(fst, watched, changes->frame_net);
        if (width == CCDTG_FST_REAL_WIDTH) {
            set &= !isnan(ccdtg_fst_real(&after, fst->reals_swapped));
        } else if (width != CCDTG_FST_STRING_WIDTH) {
            (void)ccdtg_fst_take(&after, width);
        }
        if (set) {
            return true;
        }
        changes->frame = after;
    }
    return false;
}

bool ccdtg_fst_peek(struct ccdtg_fst *fst, const bool *watched, bool *more, uint64_t *ticks) {
    struct ccdtg_fst_changes *const changes = &fst->changes;
    *more = frame_has_more(fst, watched);
    if (*more) {
        *ticks = changes->frame_ticks;
        return true;
    }
    *more = changes->chain_count > 0;
    const uint64_t places = *more ? changes->chains[0].place + 1 : changes->places;
    for (; changes->place + 1 < places; changes->place++) {
        changes->times.bad |= __builtin_add_overflow(
            changes->ticks, ccdtg_fst_varint(&changes->times), &changes->ticks);
    }
    *ticks = changes->ticks;
    return !changes->times.bad && !changes->frame.bad;
}

/* A value that is spelt out has a character for each bit, or the eight bytes of a real. */
static bool read_value(struct ccdtg_fst *fst, struct ccdtg_fst_bytes *bytes, bool spelt,
                       struct ccdtg_trace_event *event) {
    const uint32_t width = fst->widths[event->net];
    const size_t count = width == CCDTG_FST_REAL_WIDTH ? sizeof(double) : width;
    const uint8_t *value = ccdtg_fst_take(bytes, spelt ? count : (count + 7) / 8);
    if (value == NULL) {
        return false;
    }
    if (!spelt) {
        for (size_t i = 0; i < count; i++) {
            fst->changes.digits[i] = (char)('0' + ((value[i / 8] >> (7 - i % 8)) & 1));
        }
        value = (const uint8_t *)fst->changes.digits;
    }
    if (width == CCDTG_FST_REAL_WIDTH) {
        event->kind = CCDTG_TRACE_REAL;
        event->real = ccdtg_fst_real(&(struct ccdtg_fst_bytes){.at = value, .left = count},
                                     fst->reals_swapped);
        return true;
    }
    for (size_t i = 0; spelt && i < count; i++) {
        fst->changes.digits[i] = (char)value[i];
        if (ccdtg_trace_level((char)value[i]) == '\0') {
            return false;
        }
    }
    event->digit_count = count;
    return true;
}

bool ccdtg_fst_take_change(struct ccdtg_fst *fst, struct ccdtg_trace_event *event) {
    struct ccdtg_fst_changes *const changes = &fst->changes;
    *event = (struct ccdtg_trace_event){
        .kind = CCDTG_TRACE_BITS, .digits = changes->digits, .digit_count = 1};
    if (changes->frame_net < changes->frame_nets) {
        event->net = changes->frame_net++;
        return read_value(fst, &changes->frame, true, event);
    }
    struct ccdtg_fst_chain *const chain = &changes->chains[0];
    const bool other = (chain->flags & 1) != 0;
    event->net = chain->net;
    if (fst->widths[chain->net] == 1) {
        changes->digits[0] = (other ? CCDTG_FST_OTHER_LEVELS : "01")[chain->flags >> 1];
        if (ccdtg_trace_level(changes->digits[0]) == '\0') {
            return false;
        }
    } else if (!read_value(fst, &chain->bytes, other, event)) {
        return false;
    }
    if (chain->bytes.left == 0) {
        ccdtg_fst_free(&chain->bytes);
        *chain = changes->chains[--changes->chain_count];
    } else if (!look_ahead(fst, chain)) {
        return false;
    }
    sink(changes, 0);
    return true;
}
