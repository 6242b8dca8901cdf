/* The timing core's register map and the register image format. docs/rtl.md explains both.
 * This file is the one source: the Verilog and the manual are checked against it. */
#ifndef CCDTG_REGS_H
#define CCDTG_REGS_H

/* Sizes. A slot is the core's unit of time; every core clock yields CCDTG_SLOTS of them. */
#define CCDTG_SLOTS 8U
#define CCDTG_MIN_PIXEL_CLOCKS 2U
#define CCDTG_MAX_PIXEL_CLOCKS 512U
#define CCDTG_CELLS 11U   /* timed pins: 0-4 drive sensor lanes 0-4, 5-10 drive AFE pins 0-5 */
#define CCDTG_STEPS 256U  /* per bank */
#define CCDTG_ENTRIES 64U /* per bank */
#define CCDTG_MIN_LINE_PIXELS 4U
#define CCDTG_MAX_LATENCY_PIXELS 15U

/* Immediate registers, by byte address. */
#define CCDTG_REG_ID 0x0000U
#define CCDTG_ID_MAGIC 0xccd70000U /* bits 31:16 */
#define CCDTG_ID_VERSION_SHIFT 8U  /* 8 bits: this map's version */
#define CCDTG_ID_VERSION 1U
#define CCDTG_ID_FAMILY_SHIFT 0U /* 8 bits: the family, as docs/rtl.md numbers them */

#define CCDTG_REG_CONTROL 0x0004U
#define CCDTG_CONTROL_RUN 0x1U      /* take frames one after another */
#define CCDTG_CONTROL_EXTERNAL 0x2U /* a rising edge on trigger_i asks for one frame */

#define CCDTG_REG_COMMAND 0x0008U
#define CCDTG_COMMAND_COMMIT 0x1U /* make the staged settings live at the next frame boundary */
#define CCDTG_COMMAND_SHOT 0x2U   /* ask for one frame */
#define CCDTG_COMMAND_CLEAR 0x4U  /* clear OVERFLOW, OVER, UNDER and DROPPED */

/* A read of COMMAND gives what the core has beyond the first of its version, which gives 0. */
#define CCDTG_REG_FEATURES CCDTG_REG_COMMAND
#define CCDTG_FEATURE_AUX 0x1U     /* a step drives aux_o */
#define CCDTG_FEATURE_DIVIDER 0x2U /* CCDTG_CELL_DIVIDED works */
#define CCDTG_FEATURE_WAIT 0x4U    /* CCDTG_ENTRY_WAIT works; an older core never waits */

#define CCDTG_REG_STATUS 0x000cU
#define CCDTG_STATUS_CLOCKING 0x01U /* settings have been committed since reset */
#define CCDTG_STATUS_COMMIT_PENDING 0x02U
#define CCDTG_STATUS_SERIAL_BUSY 0x04U /* a serial frame is waiting or under way */
#define CCDTG_STATUS_OVERFLOW 0x08U    /* sticky: the video port dropped samples */
#define CCDTG_STATUS_IN_FRAME 0x10U    /* the last branch taken was to start a frame */
#define CCDTG_STATUS_BOOTING 0x20U
#define CCDTG_STATUS_BOOT_FAULT 0x40U
#define CCDTG_STATUS_OVER 0x80U   /* sticky: the XRD9853's OVER was high beside a captured sample */
#define CCDTG_STATUS_UNDER 0x100U /* likewise UNDER */

#define CCDTG_REG_FRAMES 0x0010U   /* 16 bits: frames begun, wrapping */
#define CCDTG_REG_DROPPED 0x0014U  /* 16 bits: frames cut short by back-pressure, saturating */
#define CCDTG_REG_AFE_PINS 0x0018U /* 7 bits: the levels of AFE pins 9-15 */

/* Write: send the low bits as one frame, most significant first. Read: SDO as it stood late in
 * each SCLK high phase of the last frame, with the last one in bit 0. */
#define CCDTG_REG_SERIAL 0x001cU

/* Notes that the image leaves for the driver. The core stores them and does not use them. */
#define CCDTG_REG_SERIAL_FORMAT 0x0020U
#define CCDTG_FORMAT_DATA_SHIFT 0U /* 4 bits each: where a field's lowest bit lies in a frame */
#define CCDTG_FORMAT_ADDRESS_SHIFT 4U
#define CCDTG_FORMAT_READ_SHIFT 8U
#define CCDTG_FORMAT_CHIP_SHIFT 12U
#define CCDTG_FORMAT_REPLY_SHIFT 16U
#define CCDTG_FORMAT_CHIP_ADDRESS_SHIFT 20U /* 2 bits: the chip to talk to */
#define CCDTG_FORMAT_READABLE 0x01000000U

/* Staged registers. They read back at once and take effect together, on COMMIT. */
#define CCDTG_REG_PIXEL_CLOCKS 0x0040U  /* core clocks in a pixel, less one */
#define CCDTG_REG_SENSOR_CLOCKS 0x0044U /* period of cells 0 and 1, less one; divides the pixel */
#define CCDTG_REG_AFE_CLOCKS 0x0048U    /* period of cell 5, less one; divides the pixel */
#define CCDTG_REG_SERIAL_CLOCKS 0x004cU /* 8 bits: core clocks in half an SCLK, less one */

/* The bus is first sampled at slot SLOT of the pixel that comes LATENCY pixels after the one marked
 * KEEP, and then every GAP core clocks: first the words of group A, then those of group B. GAP is
 * at least 1, and the last word comes less than a pixel after the first. A top for at most two
 * words in a pixel ignores the last three fields. */
#define CCDTG_REG_CAPTURE 0x0050U
#define CCDTG_CAPTURE_SLOT_SHIFT 0U         /* 12 bits */
#define CCDTG_CAPTURE_LATENCY_SHIFT 12U     /* 4 bits */
#define CCDTG_CAPTURE_GAP_SHIFT 16U         /* 9 bits */
#define CCDTG_CAPTURE_NARROW 0x02000000U    /* shift each sample right by two bits (LM9810) */
#define CCDTG_CAPTURE_A_WORDS_SHIFT 26U     /* 1 bit: words in group A, less one */
#define CCDTG_CAPTURE_B_WORDS_SHIFT 27U     /* 2 bits: likewise */
#define CCDTG_CAPTURE_HIGH_ONLY 0x20000000U /* each word is a sample's high half; the low is 0 */

/* One word per cell. START and END are slots from the start of the cell's period. The pin is the
 * cell's state, inverted if asked, and "gate" is the cell's bit in the step of that pixel.
 *   PULSE   set at START if gated; cleared at END
 *   LEVEL   set at START if gated; cleared at END if not gated
 *   TOGGLE  flipped at START if gated (cells 0 and 1 only)
 * END may be less than START. They may be equal only for LEVEL and TOGGLE. */
#define CCDTG_REG_CELL(cell) (0x0080U + 4U * (cell))
#define CCDTG_CELL_START_SHIFT 0U /* 12 bits */
#define CCDTG_CELL_END_SHIFT 12U  /* 12 bits */
#define CCDTG_CELL_LEVEL 0x01000000U
#define CCDTG_CELL_TOGGLE 0x02000000U
#define CCDTG_CELL_INVERT 0x04000000U

/* With DIVIDED, which only cell 3 has, that cell is gated for the first few pixels of each period,
 * counted from the pixel in which its bit in the steps was set. Cell 2 lends its register, and so
 * makes no pulses: START is the period in pixels, and END the width, each less one. */
#define CCDTG_CELL_DIVIDED 0x08000000U
#define CCDTG_DIVIDED_CELL 3U
#define CCDTG_LENDING_CELL 2U
#define CCDTG_MAX_DIVIDER_PERIOD 4096U
#define CCDTG_MAX_DIVIDER_WIDTH 16U

/* The frame program, staged: two words an entry. An entry runs the line that begins at STEP, a
 * number of times, then goes to NEXT. After an entry marked BRANCH comes a frame boundary:
 *   to entry 1   if a commit or a serial frame is pending, or one was sent since the last boundary
 *   to NEXT      if RUN is set or a shot is pending, which this uses up
 *   to OTHERWISE if not
 * The first commit after reset starts at entry 0. A commit swaps the two banks of entries and
 * steps, so each commit needs the whole program written again. */
#define CCDTG_REG_ENTRY(entry) (0x0400U + 8U * (entry))
#define CCDTG_ENTRY_MAX_REPEATS 0x01000000U /* word 0, 24 bits: repeats, less one */
#define CCDTG_ENTRY_STEP_SHIFT 0U           /* word 1, 8 bits */
#define CCDTG_ENTRY_NEXT_SHIFT 8U           /* 6 bits */
#define CCDTG_ENTRY_OTHERWISE_SHIFT 14U     /* 6 bits */
#define CCDTG_ENTRY_BRANCH 0x00100000U
#define CCDTG_ENTRY_FRAME_START 0x00200000U /* the next captured sample is a frame's first */
/* After each repeat, the line at step 0 runs for as long as the video's sink is not ready. */
#define CCDTG_ENTRY_WAIT 0x00400000U

/* The lines, staged: two words a step. Word 0 is the length in pixels, less one (32 bits). */
#define CCDTG_REG_STEP(step) (0x0800U + 8U * (step))
#define CCDTG_STEP_GATES_SHIFT 0U   /* word 1, 11 bits: one gate per cell */
#define CCDTG_STEP_LEVELS_SHIFT 11U /* 7 bits: sensor lanes 5-11, changing as the pixel begins */
#define CCDTG_STEP_KEEP_A 0x00040000U
#define CCDTG_STEP_KEEP_B 0x00080000U
#define CCDTG_STEP_ROW_END 0x00100000U  /* tlast on the last sample that this step captures */
#define CCDTG_STEP_SERIAL 0x00200000U   /* a serial frame may begin */
#define CCDTG_STEP_ONCE 0x00400000U     /* cells 0 and 1 are gated once in each pixel */
#define CCDTG_STEP_LINE_END 0x00800000U /* the line's last step */
#define CCDTG_STEP_AUX_SHIFT 24U /* 8 bits: sensor lanes 12-19, changing as the pixel begins */

/* A register image is a list of 32-bit words: the header, then operations up to END. The driver
 * and the core's own boot loader run the same image. */
#define CCDTG_IMAGE_MAX_WORDS 1024U
#define CCDTG_IMAGE_HEADER 0xccd71a01U /* the low byte is the format's version */
#define CCDTG_OP_SHIFT 28U
#define CCDTG_OP_END 0U
#define CCDTG_OP_FAMILY 1U /* 7:0 must equal the core's family */
#define CCDTG_OP_WRITE 2U  /* 27:16 words follow, for byte address 15:0 and up */
#define CCDTG_OP_COMMIT 3U /* commit, and wait until it has happened */
#define CCDTG_OP_DELAY 4U  /* wait at least 19:0 core clocks */
#define CCDTG_OP_SERIAL 5U /* send the frame in 15:0, and wait until it has gone */
/* The next word holds a mask (31:16) and a value (15:0) that SERIAL must read as. For messages,
 * 7:0 is the AFE register's number and 11:8 the place of its lowest bit. */
#define CCDTG_OP_VERIFY 6U

/* An outline may follow END. It gives the program for any exposure, and only the driver reads it.
 * Lengths are in pixels, and a wide number is two words, the low one first. These are the places of
 * its words: */
#define CCDTG_OUTLINE_HEADER 0xccd7e001U /* the first; its low byte is the format's version */
#define CCDTG_OUTLINE_WORDS                                                                        \
    1U /* all of them. The last makes sum = sum * FACTOR + word end as 0                           \
        */
#define CCDTG_OUTLINE_SUM_FACTOR 65599U
#define CCDTG_OUTLINE_PROGRAM 2U /* where the image's own WRITE of the steps begins */
#define CCDTG_OUTLINE_PIXEL_CLOCKS 3U
#define CCDTG_OUTLINE_DIVIDED 4U  /* the longest exposure that needs the divider, or 0 */
#define CCDTG_OUTLINE_PIXEL_FS 5U /* wide: an exposure's unit in femtoseconds, usually a pixel */
#define CCDTG_OUTLINE_LAST 7U     /* wide: the longest exposure */
#define CCDTG_OUTLINE_FORMS 9U    /* in rising order, each for the exposures up to the next */

/* A form's operations are written over those of the forms before it. They use three variables. A is
 * the exposure less FIRST, and B and C are 0, but
 *   with WAIT_LINE, A is spread over B more such lines, C more pixels in each, and a new A;
 *   with LINE, B and C pad LINE + LINE_SLOPE * A and SERVICE to multiples of the exposure. */
#define CCDTG_FORM_WORDS 0U
#define CCDTG_FORM_FIRST 1U /* wide */
#define CCDTG_FORM_WAIT_LINE 3U
#define CCDTG_FORM_LINE 4U
#define CCDTG_FORM_LINE_SLOPE 5U
#define CCDTG_FORM_SERVICE 6U
#define CCDTG_FORM_OPS 7U /* each a WRITE or a VARY */
/* For byte address 15:0: the next word, plus A times (23:16 less NO_SLOPE), B if 24 and C if 25. */
#define CCDTG_OP_VARY 7U
#define CCDTG_VARY_NO_SLOPE 128U

#endif
