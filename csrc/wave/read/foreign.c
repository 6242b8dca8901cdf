/* Formats that we do not read: each is named, with the way to one that we do. */
#include "wave/read/format.h"

#include <string.h>
#include <strings.h>

#define SAVE_AS_CSV "save the waveform as CSV on the scope, or in its maker's program"
#define DUMP_A_VCD "have the simulator write a VCD, with $dumpfile and $dumpvars"

static const struct foreign {
    const char *ending;
    const char *magic; /* or NULL, if only the ending tells */
    size_t magic_at;
    const char *what;
    const char *cure;
} foreigners[] = {
    {".sal", NULL, 0, "a Saleae Logic 2 capture", "in Logic 2, use File > Export Data, as CSV"},
    {NULL, "<SALEAE>", 0, "a binary export of Saleae Logic", "export it as CSV instead"},
    {".logicdata", NULL, 0, "a Saleae Logic 1 capture", "in Logic, use Export Data, as CSV or VCD"},
    {".dsl", NULL, 0, "a DSView capture", "in DSView, use File > Export, as CSV or VCD"},
    {".kvdat", NULL, 0, "a KingstVIS capture", "in KingstVIS, use Export Data, as CSV"},
    {".psdata", NULL, 0, "a PicoScope capture", "in PicoScope, save it as CSV"},
    {NULL, ":WFM#", 2, "a Tektronix waveform", SAVE_AS_CSV},
    {".isf", ":WFMP", 0, "a Tektronix waveform", SAVE_AS_CSV},
    {NULL, "AG10", 0, "a Keysight binary waveform", SAVE_AS_CSV},
    {NULL, "RG01", 0, "a Rigol binary waveform", SAVE_AS_CSV},
    {NULL, "RG03", 0, "a Rigol binary waveform", SAVE_AS_CSV},
    {NULL, "\xa5\xa5", 0, "a Rigol waveform", SAVE_AS_CSV},
    {NULL, "\xa5\xa5", 4, "a Rigol waveform", SAVE_AS_CSV},
    {".trc", "WAVEDESC", 11, "a LeCroy waveform", SAVE_AS_CSV},
    {".wfm", NULL, 0, "an oscilloscope's own waveform file", SAVE_AS_CSV},
    {".h5", "\x89HDF", 0, "an HDF5 file", SAVE_AS_CSV},
    {".mat", "MATLAB 5", 0, "a MATLAB file", SAVE_AS_CSV},
    {".ghw", "GHDLwave", 0, "a GHDL waveform", "run GHDL with --vcd=FILE"},
    {".wlf", NULL, 0, "a ModelSim or Questa log", "convert it with wlf2vcd"},
    {".fsdb", NULL, 0, "a Verdi database", "convert it with fsdb2vcd"},
    {".vpd", NULL, 0, "a VCS dump", "convert it with vpd2vcd"},
    {".wdb", NULL, 0, "a Vivado waveform database", DUMP_A_VCD},
    {".xlsx", NULL, 0, "a spreadsheet", "save it as CSV, with every digit of its times"},
    {".xls", "\xd0\xcf\x11\xe0", 0, "a spreadsheet",
     "save it as CSV, with every digit of its times"},
    {".png", "\x89PNG", 0, "a picture", "export the capture's data as CSV"},
    {".zip", NULL, 0, "a zip archive, but no sigrok session",
     "unpack the trace, or export it as VCD or CSV"},
};

static const struct foreign *by_magic(const unsigned char *head, size_t size) {
    for (size_t i = 0; i < CCDTG_COUNT(foreigners); i++) {
        const struct foreign *const foreign = &foreigners[i];
        if (foreign->magic != NULL && foreign->magic_at + strlen(foreign->magic) <= size &&
            memcmp(head + foreign->magic_at, foreign->magic, strlen(foreign->magic)) == 0) {
            return foreign;
        }
    }
    return NULL;
}

static void name(const struct foreign *foreign, struct ccdtg_error *error) {
    ccdtg_error_set(error, "this is %s, which ccdtg does not read; %s", foreign->what,
                    foreign->cure);
}

void ccdtg_trace_name_foreign(const char *ending, struct ccdtg_error *error) {
    ccdtg_error_set(error, "binary data, in a format that ccdtg does not read; export the trace as "
                           "CSV, VCD, FST or a sigrok session");
    for (size_t i = 0; ending != NULL && i < CCDTG_COUNT(foreigners); i++) {
        if (foreigners[i].ending != NULL && strcasecmp(ending, foreigners[i].ending) == 0) {
            name(&foreigners[i], error);
        }
    }
}

/* A zero byte further on is damage to a text, whose reader gives the line. */
static bool is_foreign(const unsigned char *head, size_t size) {
    return by_magic(head, size) != NULL || memchr(head, 0, size < 256 ? size : 256) != NULL;
}

static bool open_foreign(struct ccdtg_trace *trace, struct ccdtg_error *error) {
    const struct foreign *const foreign = by_magic(trace->bytes.buffer, trace->bytes.filled);
    if (foreign != NULL) {
        name(foreign, error);
    } else {
        ccdtg_trace_name_foreign(strrchr(trace->facts.path, '.'), error);
    }
    return ccdtg_trace_place_error(trace, 0, error);
}

const struct ccdtg_trace_format ccdtg_trace_foreign = {"foreign", is_foreign, open_foreign, NULL,
                                                       NULL};
