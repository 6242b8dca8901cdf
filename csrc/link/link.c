#include "link/link.h"

#include "link/frame.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

#ifdef __linux__
#include <linux/serial.h>
#include <sys/ioctl.h>
#endif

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

static bool set_up(const struct ccdtg_link *link, struct ccdtg_error *error) {
    struct termios mode;
    if (tcgetattr(link->descriptor, &mode) != 0) {
        return CCDTG_FAIL(error, "%s: not a serial port; name one, such as /dev/ttyUSB1",
                          link->path);
    }
    struct flock lock = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    if (fcntl(link->descriptor, F_SETLK, &lock) != 0 && (errno == EAGAIN || errno == EACCES)) {
        return CCDTG_FAIL(error, "%s: another program is using it; let that finish", link->path);
    }
    mode.c_iflag = 0;
    mode.c_oflag = 0;
    mode.c_lflag = 0;
    mode.c_cflag = CS8 | CREAD | CLOCAL;
    mode.c_cc[VMIN] = 1;
    mode.c_cc[VTIME] = 0;
    if (cfsetispeed(&mode, B460800) != 0 || cfsetospeed(&mode, B460800) != 0 ||
        tcsetattr(link->descriptor, TCSANOW, &mode) != 0 ||
        tcflush(link->descriptor, TCIOFLUSH) != 0) {
        return CCDTG_FAIL(error, "%s: cannot set 460800 baud: %s", link->path, strerror(errno));
    }
    ask_for_low_latency(link->descriptor);
    return true;
}

bool ccdtg_link_open(struct ccdtg_link *link, const char *path, struct ccdtg_error *error) {
    *link = (struct ccdtg_link){.path = path, .reply_ms = CCDTG_LINK_REPLY_MS};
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
                             size_t *done, int64_t deadline_ms) {
    for (int64_t left_ms = 0; (left_ms = deadline_ms - ccdtg_link_now_ms()) > 0;) {
        struct pollfd port = {.fd = link->descriptor, .events = event};
        if (poll(&port, 1, (int)left_ms) <= 0) {
            continue;
        }
        const size_t wanted = CCDTG_LINK_FRAME_BYTES - *done;
        const ssize_t moved = event == POLLIN ? read(port.fd, bytes + *done, wanted)
                                              : write(port.fd, bytes + *done, wanted);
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

static bool answers(const struct ccdtg_link_frame *reply, const struct ccdtg_link_frame *request) {
    return reply->sequence == request->sequence && reply->write == request->write &&
           reply->address == request->address && (!request->write || reply->data == request->data);
}

/* Slides along what comes in, past noise and late replies to earlier requests. */
static enum outcome try_once(const struct ccdtg_link *link, const struct ccdtg_link_frame *request,
                             struct ccdtg_link_frame *reply, bool *heard) {
    const int64_t deadline_ms = ccdtg_link_now_ms() + link->reply_ms;
    uint8_t bytes[CCDTG_LINK_FRAME_BYTES];
    ccdtg_link_encode(request, CCDTG_LINK_REQUEST, bytes);
    enum outcome outcome = DONE;
    for (size_t sent = 0; outcome == DONE && sent < sizeof(bytes);) {
        outcome = transfer(link, POLLOUT, bytes, &sent, deadline_ms);
    }
    for (size_t held = 0; outcome == DONE;) {
        outcome = transfer(link, POLLIN, bytes, &held, deadline_ms);
        *heard |= held > 0;
        if (held == sizeof(bytes)) {
            if (ccdtg_link_decode(bytes, CCDTG_LINK_REPLY, reply) && answers(reply, request)) {
                break;
            }
            memmove(bytes, bytes + 1, --held);
        }
    }
    return outcome;
}

static bool transact(struct ccdtg_link *link, struct ccdtg_link_frame request, uint32_t address,
                     uint32_t *value, struct ccdtg_error *error) {
    if (address > UINT16_MAX || address % 4U != 0) {
        return CCDTG_FAIL(error, "%s: there is no register at 0x%x", link->path, address);
    }
    /* A board that has just been reset takes 0 for the last number it saw. */
    link->sequence = (uint8_t)(link->sequence % CCDTG_LINK_MAX_SEQUENCE + 1);
    request.sequence = link->sequence;
    request.address = (uint16_t)address;

    struct ccdtg_link_frame reply = {0};
    enum outcome outcome = TIMED_OUT;
    bool heard = false;
    for (int tries = 0; outcome == TIMED_OUT && tries < CCDTG_LINK_TRIES; tries++) {
        outcome = try_once(link, &request, &reply, &heard);
    }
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
