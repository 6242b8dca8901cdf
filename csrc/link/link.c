#include "link/link.h"

#include "base/text.h"

#include <string.h>
#include <zlib.h>

enum {
    WORD_BYTES = 4,
    MAX_WORDS = CCDTG_LINE_PIECE_SAMPLES / 2,
    SHORT_WAIT_MS = 20, /* a USB bridge may hold bytes back for 16 ms */
};

bool ccdtg_link_open(struct ccdtg_link *link, const char *path, uint32_t baud,
                     struct ccdtg_error *error) {
    *link = (struct ccdtg_link){.path = path, .reply_ms = CCDTG_LINK_REPLY_MS, .baud = baud};
    link->cable = ccdtg_text_after(path, "ftdi:") != NULL ? ccdtg_ftdi_open(path, error)
                                                          : ccdtg_serial_open(path, baud, error);
    return link->cable != NULL;
}

void ccdtg_link_close(struct ccdtg_link *link) {
    if (link->cable != NULL) {
        link->cable->close(link->cable);
    }
    link->cable = NULL;
}

enum ccdtg_cable_outcome ccdtg_link_await(struct ccdtg_link *link, size_t size, int wait_ms) {
    enum ccdtg_cable_outcome outcome = CCDTG_CABLE_DONE;
    while (outcome == CCDTG_CABLE_DONE && link->end - link->first < size) {
        size_t count = 0;
        link->end -= link->first;
        memmove(link->heard, link->heard + link->first, link->end);
        link->first = 0;
        outcome = link->cable->read(link->cable, link->heard + link->end,
                                    sizeof link->heard - link->end, &count, wait_ms);
        link->end += outcome == CCDTG_CABLE_DONE ? count : 0;
    }
    return outcome;
}

/* A board that has just been reset takes 0 for the last number that it saw. */
struct ccdtg_link_frame ccdtg_link_number(struct ccdtg_link *link,
                                          struct ccdtg_link_frame request) {
    link->sequence = (uint8_t)(link->sequence % CCDTG_LINK_MAX_SEQUENCE + 1);
    request.sequence = link->sequence;
    return request;
}

enum ccdtg_cable_outcome ccdtg_link_send(struct ccdtg_link *link,
                                         const struct ccdtg_link_frame *request) {
    uint8_t bytes[CCDTG_LINK_FRAME_BYTES];
    ccdtg_link_encode(request, CCDTG_LINK_REQUEST, bytes);
    return link->cable->write(link->cable, bytes, sizeof bytes, link->reply_ms);
}

static bool answers(const struct ccdtg_link_frame *reply, const struct ccdtg_link_frame *request) {
    return reply->sequence == request->sequence && reply->write == request->write &&
           reply->address == request->address && (!request->write || reply->data == request->data);
}

/* Searches the input for the reply, skipping noise and late replies to earlier requests. *wait_ms
 * is how long the line may be silent, and becomes reply_ms if it went on with noise for that long.
 */
static enum ccdtg_cable_outcome try_once(struct ccdtg_link *link,
                                         const struct ccdtg_link_frame *request, int *wait_ms,
                                         struct ccdtg_link_frame *reply, bool *heard) {
    const int64_t deadline_ms = ccdtg_cable_now_ms() + link->reply_ms;
    enum ccdtg_cable_outcome outcome = ccdtg_link_send(link, request);
    for (; outcome == CCDTG_CABLE_DONE; link->first++) {
        outcome = ccdtg_link_await(link, CCDTG_LINK_FRAME_BYTES, *wait_ms);
        *heard |= link->end > link->first;
        if (outcome != CCDTG_CABLE_DONE) {
            break;
        }
        if (ccdtg_link_decode(link->heard + link->first, CCDTG_LINK_REPLY, reply) &&
            answers(reply, request)) {
            link->first += CCDTG_LINK_FRAME_BYTES;
            break;
        }
        if (ccdtg_cable_now_ms() >= deadline_ms) {
            *wait_ms = link->reply_ms;
            outcome = CCDTG_CABLE_TIMED_OUT;
        }
    }
    return outcome;
}

/* A cable that has lost bytes once will again, so the tries then begin sooner. */
static int first_wait_ms(const struct ccdtg_link *link) {
    return link->retries > 0 && link->reply_ms > SHORT_WAIT_MS ? SHORT_WAIT_MS : link->reply_ms;
}

/* Only the time spent in waiting counts, since this program may itself be stopped for a while. */
static enum ccdtg_cable_outcome ask(struct ccdtg_link *link, const struct ccdtg_link_frame *request,
                                    struct ccdtg_link_frame *reply, bool *heard) {
    for (int waited_ms = 0, more_ms = 0;; link->retries++) {
        int wait_ms = first_wait_ms(link) + more_ms;
        const enum ccdtg_cable_outcome outcome = try_once(link, request, &wait_ms, reply, heard);
        waited_ms += wait_ms;
        if (outcome != CCDTG_CABLE_TIMED_OUT || waited_ms >= CCDTG_LINK_TRIES * link->reply_ms) {
            return outcome;
        }
        more_ms += (first_wait_ms(link) + more_ms) / 4;
    }
}

const char *ccdtg_link_silence(const struct ccdtg_link *link, enum ccdtg_cable_outcome outcome) {
    return outcome == CCDTG_CABLE_GONE ? "the port has gone; check the USB cable"
           : link->cable->set_baud == NULL
               ? "no reply; check that the board holds a ccdtg bitstream with link = fifo and is "
                 "out of reset, and that the chip's EEPROM sets port A to 245 FIFO"
               : "no reply; check that this is the board's port, that the board holds a ccdtg "
                 "bitstream and is out of reset, and give --baud if it was built for under 1 Mbaud";
}

static bool transact(struct ccdtg_link *link, struct ccdtg_link_frame request, uint32_t address,
                     uint32_t *value, struct ccdtg_error *error) {
    if (address > UINT16_MAX || address % 4U != 0) {
        return CCDTG_FAIL(error, "%s: there is no register at 0x%x", link->path, address);
    }
    request.address = (uint16_t)address;
    request = ccdtg_link_number(link, request);
    struct ccdtg_link_frame reply = {0};
    bool heard = false;
    const enum ccdtg_cable_outcome outcome = ask(link, &request, &reply, &heard);
    if (outcome == CCDTG_CABLE_DONE && !reply.refused) {
        *value = reply.data;
        return true;
    }
    ccdtg_error_set(error, "%s: %s register 0x%04x: %s", link->path,
                    request.write ? "writing" : "reading", address,
                    outcome == CCDTG_CABLE_DONE ? "the core refused; it may be booting or busy"
                    : outcome == CCDTG_CABLE_TIMED_OUT && heard
                        ? "every reply was damaged; check the cable, and that this is the "
                          "board's port"
                        : ccdtg_link_silence(link, outcome));
    if (request.write && outcome != CCDTG_CABLE_DONE) {
        ccdtg_error_append(error, ". The write was made either once or not at all");
    }
    return false;
}

bool ccdtg_link_read(struct ccdtg_link *link, uint32_t address, uint32_t *value,
                     struct ccdtg_error *error) {
    return transact(link, (struct ccdtg_link_frame){0}, address, value, error);
}

bool ccdtg_link_write(struct ccdtg_link *link, uint32_t address, uint32_t value,
                      struct ccdtg_error *error) {
    const struct ccdtg_link_frame request = {.write = true, .data = value};
    return transact(link, request, address, &value, error);
}

bool ccdtg_link_try_baud(struct ccdtg_link *link, uint32_t baud) {
    const int reply_ms = link->reply_ms;
    const uint64_t retries = link->retries;
    struct ccdtg_error unused;
    uint32_t id = 0;
    link->reply_ms = reply_ms / 2;
    const bool follows = link->cable->set_baud != NULL &&
                         link->cable->set_baud(link->cable, baud) &&
                         ccdtg_link_read(link, CCDTG_LINK_ID, &id, &unused);
    link->reply_ms = reply_ms;
    link->retries = retries;
    if (follows) {
        link->baud = baud;
    } else if (link->cable->set_baud != NULL) {
        (void)link->cable->set_baud(link->cable, link->baud);
    }
    return follows;
}

bool ccdtg_link_take_samples(struct ccdtg_link *link, size_t header_bytes, uint16_t *samples,
                             size_t count) {
    const uint8_t *const bytes = link->heard + link->first;
    const size_t size = header_bytes + 2 * count;
    const uint8_t *const sum = bytes + size;
    link->first += size + CCDTG_LINK_CRC_BYTES;
    for (size_t i = 0; i < count; i++) {
        samples[i] =
            (uint16_t)(bytes[header_bytes + 2 * i] | bytes[header_bytes + 2 * i + 1] << 8U);
    }
    return crc32(0, bytes, (uInt)size) ==
           (sum[0] | (uint32_t)sum[1] << 8U | (uint32_t)sum[2] << 16U | (uint32_t)sum[3] << 24U);
}

/* *sound is false if the block was damaged or cut short. */
static bool read_words(struct ccdtg_link *link, size_t first, size_t count, uint16_t *samples,
                       bool *sound, struct ccdtg_error *error) {
    const uint32_t base = count > 1 ? CCDTG_LINK_BLOCK : CCDTG_LINK_SAMPLES;
    uint32_t word = 0;
    if (!transact(link, (struct ccdtg_link_frame){.data = (uint32_t)count - 1U},
                  base + (uint32_t)first * WORD_BYTES, &word, error)) {
        return false;
    }
    samples[0] = (uint16_t)word;
    samples[1] = (uint16_t)(word >> 16U);
    *sound = count == 1 || (ccdtg_link_await(link, count * WORD_BYTES + CCDTG_LINK_CRC_BYTES,
                                             first_wait_ms(link)) == CCDTG_CABLE_DONE &&
                            ccdtg_link_take_samples(link, 0, samples, 2 * count));
    return true;
}

bool ccdtg_link_read_samples(struct ccdtg_link *link, uint16_t *samples, size_t count,
                             struct ccdtg_error *error) {
    uint16_t piece[CCDTG_LINE_PIECE_SAMPLES];
    const size_t total = (count + 1) / 2;
    for (size_t done = 0; done < total;) {
        const size_t allowed = link->block_words > 0 ? link->block_words : 1;
        const size_t part = total - done < allowed ? total - done : allowed;
        bool sound = true;
        if (!read_words(link, done, part, piece + 2 * done, &sound, error)) {
            return false;
        }
        if (!sound) {
            link->retries++;
            link->block_words = (uint32_t)part / 2;
        } else if (link->block_words > 0 && link->block_words < MAX_WORDS) {
            link->block_words += link->block_words / 8 + 1;
        }
        done += sound ? part : 0;
    }
    memcpy(samples, piece, count * sizeof samples[0]);
    return true;
}
