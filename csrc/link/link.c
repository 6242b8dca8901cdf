#include "link/link.h"

#include "link/frame.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>
#include <zlib.h>

#ifdef __linux__
#include <linux/serial.h>
#include <sys/ioctl.h>
#endif

enum {
    WORD_BYTES = 4,
    MOST_WORDS = CCDTG_LINE_PIECE_SAMPLES / 2,
    SHORT_WAIT_MS = 20, /* a USB bridge may hold bytes back for 16 ms */
};

int64_t ccdtg_link_now_ms(void) {
    struct timespec now;
    (void)clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

/* An FTDI bridge otherwise holds each reply back for 16 ms. Other ports may refuse, and lose only
 * speed. */
static void ask_for_low_latency(int descriptor) {
#ifdef __linux__
    struct serial_struct serial;
    if (ioctl(descriptor, TIOCGSERIAL, &serial) == 0) {
        serial.flags |= (int)ASYNC_LOW_LATENCY;
        (void)ioctl(descriptor, TIOCSSERIAL, &serial);
    }
#else
    (void)descriptor;
#endif
}

bool ccdtg_link_set_mode(int descriptor, uint32_t baud) {
    const speed_t speed = baud == CCDTG_LINK_FAST_BAUD ? B3000000 : B460800;
    struct termios mode;
    if (tcgetattr(descriptor, &mode) != 0) {
        return false;
    }
    mode.c_iflag = 0;
    mode.c_oflag = 0;
    mode.c_lflag = 0;
    mode.c_cflag = CS8 | CREAD | CLOCAL;
    mode.c_cc[VMIN] = 1;
    mode.c_cc[VTIME] = 0;
    return cfsetispeed(&mode, speed) == 0 && cfsetospeed(&mode, speed) == 0 &&
           tcsetattr(descriptor, TCSANOW, &mode) == 0 && tcflush(descriptor, TCIOFLUSH) == 0;
}

static bool set_up(const struct ccdtg_link *link, struct ccdtg_error *error) {
    if (!isatty(link->descriptor)) {
        return CCDTG_FAIL(error, "%s: not a serial port; name one, such as /dev/ttyUSB1",
                          link->path);
    }
    struct flock lock = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    if (fcntl(link->descriptor, F_SETLK, &lock) != 0 && (errno == EAGAIN || errno == EACCES)) {
        return CCDTG_FAIL(error, "%s: another program is using it; let that finish", link->path);
    }
    if (!ccdtg_link_set_mode(link->descriptor, link->baud)) {
        return CCDTG_FAIL(error, "%s: cannot set %u baud: %s", link->path, link->baud,
                          strerror(errno));
    }
    ask_for_low_latency(link->descriptor);
    return true;
}

bool ccdtg_link_open(struct ccdtg_link *link, const char *path, struct ccdtg_error *error) {
    *link =
        (struct ccdtg_link){.path = path, .reply_ms = CCDTG_LINK_REPLY_MS, .baud = CCDTG_LINK_BAUD};
    link->descriptor = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (link->descriptor < 0) {
        return CCDTG_FAIL(error, "%s: cannot open it: %s; %s", path, strerror(errno),
                          errno == EACCES ? "join the group that owns it, usually dialout"
                                          : "check the USB cable and the port's name");
    }
    if (!set_up(link, error)) {
        ccdtg_link_close(link);
        return false;
    }
    return true;
}

void ccdtg_link_close(struct ccdtg_link *link) {
    if (link->descriptor >= 0) {
        /* Closing would wait for bytes that a stuck port never sends. */
        (void)tcflush(link->descriptor, TCOFLUSH);
        (void)close(link->descriptor);
    }
    link->descriptor = -1;
}

enum outcome { DONE, TIMED_OUT, PORT_LOST };

/* Moves one byte or more in the direction of `event`, and adds their number to *done. */
static enum outcome transfer(const struct ccdtg_link *link, short event, uint8_t *bytes,
                             size_t size, size_t *done, int wait_ms) {
    const int64_t deadline_ms = ccdtg_link_now_ms() + wait_ms;
    for (int64_t left_ms = wait_ms; left_ms > 0; left_ms = deadline_ms - ccdtg_link_now_ms()) {
        struct pollfd port = {.fd = link->descriptor, .events = event};
        if (poll(&port, 1, (int)left_ms) <= 0) {
            continue;
        }
        const ssize_t moved = event == POLLIN ? read(port.fd, bytes + *done, size - *done)
                                              : write(port.fd, bytes + *done, size - *done);
        if (moved > 0) {
            *done += (size_t)moved;
            return DONE;
        }
        if (moved == 0 || (errno != EAGAIN && errno != EINTR)) {
            return PORT_LOST;
        }
    }
    return TIMED_OUT;
}

static enum outcome transfer_all(const struct ccdtg_link *link, short event, uint8_t *bytes,
                                 size_t size, int wait_ms) {
    enum outcome outcome = DONE;
    for (size_t done = 0; outcome == DONE && done < size;) {
        outcome = transfer(link, event, bytes, size, &done, wait_ms);
    }
    return outcome;
}

static bool answers(const struct ccdtg_link_frame *reply, const struct ccdtg_link_frame *request) {
    return reply->sequence == request->sequence && reply->write == request->write &&
           reply->address == request->address && (!request->write || reply->data == request->data);
}

/* Slides along what comes in, past noise and late replies to earlier requests. */
static enum outcome try_once(const struct ccdtg_link *link, const struct ccdtg_link_frame *request,
                             int wait_ms, struct ccdtg_link_frame *reply, bool *heard) {
    const int64_t deadline_ms = ccdtg_link_now_ms() + (int64_t)CCDTG_LINK_TRIES * link->reply_ms;
    uint8_t bytes[CCDTG_LINK_FRAME_BYTES];
    ccdtg_link_encode(request, CCDTG_LINK_REQUEST, bytes);
    enum outcome outcome = transfer_all(link, POLLOUT, bytes, sizeof bytes, wait_ms);
    for (size_t held = 0; outcome == DONE;) {
        outcome = transfer(link, POLLIN, bytes, sizeof bytes, &held, wait_ms);
        *heard |= held > 0;
        if (held == sizeof(bytes)) {
            if (ccdtg_link_decode(bytes, CCDTG_LINK_REPLY, reply) && answers(reply, request)) {
                break;
            }
            memmove(bytes, bytes + 1, --held);
            outcome = ccdtg_link_now_ms() < deadline_ms ? outcome : TIMED_OUT;
        }
    }
    return outcome;
}

/* A cable that has lost bytes once will again, so the tries then begin sooner. */
static int first_wait_ms(const struct ccdtg_link *link) {
    return link->retries > 0 && link->reply_ms > SHORT_WAIT_MS ? SHORT_WAIT_MS : link->reply_ms;
}

static enum outcome ask(struct ccdtg_link *link, struct ccdtg_link_frame request,
                        struct ccdtg_link_frame *reply, bool *heard) {
    /* A board that has just been reset takes 0 for the last number it saw. */
    link->sequence = (uint8_t)(link->sequence % CCDTG_LINK_MAX_SEQUENCE + 1);
    request.sequence = link->sequence;
    const int64_t deadline_ms = ccdtg_link_now_ms() + (int64_t)CCDTG_LINK_TRIES * link->reply_ms;
    enum outcome outcome = try_once(link, &request, first_wait_ms(link), reply, heard);
    for (int more_ms = 0; outcome == TIMED_OUT && ccdtg_link_now_ms() < deadline_ms;) {
        link->retries++;
        more_ms += (first_wait_ms(link) + more_ms) / 4;
        outcome = try_once(link, &request, first_wait_ms(link) + more_ms, reply, heard);
    }
    return outcome;
}

static bool transact(struct ccdtg_link *link, struct ccdtg_link_frame request, uint32_t address,
                     uint32_t *value, struct ccdtg_error *error) {
    if (address > UINT16_MAX || address % 4U != 0) {
        return CCDTG_FAIL(error, "%s: there is no register at 0x%x", link->path, address);
    }
    request.address = (uint16_t)address;
    struct ccdtg_link_frame reply = {0};
    bool heard = false;
    const enum outcome outcome = ask(link, request, &reply, &heard);
    if (outcome == DONE && !reply.refused) {
        *value = reply.data;
        return true;
    }
    ccdtg_error_set(error, "%s: %s register 0x%04x: %s", link->path,
                    request.write ? "writing" : "reading", address,
                    outcome == DONE        ? "the core refused; it may be booting or busy"
                    : outcome == PORT_LOST ? "the port has gone; check the USB cable"
                    : heard ? "every reply was damaged; check the cable, and that this is the "
                              "board's port"
                            : "no reply; check that this is the board's port, and that the "
                              "board holds a ccdtg bitstream and is out of reset");
    if (request.write && outcome != DONE) {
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

void ccdtg_link_try_baud(struct ccdtg_link *link, uint32_t baud) {
    struct ccdtg_link trial = *link;
    struct ccdtg_error unused;
    uint32_t id = 0;
    trial.reply_ms = link->reply_ms / 2;
    if (ccdtg_link_set_mode(link->descriptor, baud) &&
        ccdtg_link_read(&trial, CCDTG_LINK_ID, &id, &unused)) {
        link->baud = baud;
    } else {
        (void)ccdtg_link_set_mode(link->descriptor, link->baud);
    }
    link->sequence = trial.sequence;
}

static uint32_t word_at(const uint8_t *bytes) {
    return bytes[0] | (uint32_t)bytes[1] << 8U | (uint32_t)bytes[2] << 16U |
           (uint32_t)bytes[3] << 24U;
}

/* *sound is false if the block was damaged or cut short. */
static bool read_block(struct ccdtg_link *link, size_t first, size_t count, uint32_t *words,
                       bool *sound, struct ccdtg_error *error) {
    uint8_t bytes[(MOST_WORDS + 1) * WORD_BYTES];
    const size_t size = count * WORD_BYTES;
    const struct ccdtg_link_frame request = {.data = (uint32_t)count - 1U};
    if (!transact(link, request, CCDTG_LINK_BLOCK + (uint32_t)first * WORD_BYTES, words, error)) {
        return false;
    }
    *sound = transfer_all(link, POLLIN, bytes, size + WORD_BYTES, first_wait_ms(link)) == DONE &&
             crc32(0, bytes, (uInt)size) == word_at(bytes + size);
    for (size_t i = 0; *sound && i < count; i++) {
        words[i] = word_at(bytes + i * WORD_BYTES);
    }
    return true;
}

bool ccdtg_link_read_samples(struct ccdtg_link *link, uint16_t *samples, size_t count,
                             struct ccdtg_error *error) {
    uint32_t words[MOST_WORDS] = {0};
    const size_t total = (count + 1) / 2;
    for (size_t done = 0; done < total;) {
        const size_t part = total - done < link->block_words ? total - done : link->block_words;
        bool sound = true;
        if (part > 1 ? !read_block(link, done, part, words + done, &sound, error)
                     : !ccdtg_link_read(link, CCDTG_LINK_SAMPLES + (uint32_t)done * WORD_BYTES,
                                        words + done, error)) {
            return false;
        }
        if (!sound) {
            link->retries++;
            link->block_words = (uint32_t)part / 2;
        } else if (link->block_words > 0 && link->block_words < MOST_WORDS) {
            link->block_words += link->block_words / 8 + 1;
        }
        done += !sound ? 0 : part > 1 ? part : 1;
    }
    for (size_t i = 0; i < count; i++) {
        samples[i] = (uint16_t)(words[i / 2] >> (16U * (i % 2U)));
    }
    return true;
}
