/* The table of keys. */
#include "scenario/keys.h"

#include "picture/file.h"

/* clang-format off */
#define STORE_OF(member) _Generic(((struct ccdtg_scenario *)NULL)->member,                         \
    bool: CCDTG_STORE_BOOL,                                                                        \
    uint32_t: CCDTG_STORE_U32,                                                                     \
    int64_t: CCDTG_STORE_I64,                                                                      \
    uint64_t: CCDTG_STORE_I64,                                                                     \
    double: CCDTG_STORE_DOUBLE,                                                                    \
    struct ccdtg_optional: CCDTG_STORE_OPTIONAL,                                                   \
    struct ccdtg_per_channel: CCDTG_STORE_PER_CHANNEL,                                             \
    struct ccdtg_hand_pulse: CCDTG_STORE_PULSE,                                                    \
    char *: CCDTG_STORE_CFA,                                                                       \
    const struct ccdtg_fpga *: CCDTG_STORE_FPGA)
/* clang-format on */

#define AT(member) .store = STORE_OF(member), .offset = offsetof(struct ccdtg_scenario, member)
#define RANGE(kind, least, most)                                                                   \
    .numeric = true, .quantity = CCDTG_QUANTITY_##kind, .min = (least), .max = (most)
#define VALUES(least, most) .least_values = (least), .most_values = (most)
#define PER_CHANNEL VALUES(1, CCDTG_MAX_CHANNELS)

#define NO_YES "no=false=off=0 yes=true=on=1"
#define FLAG .words = NO_YES
#define GAINS RANGE(GAIN, 0.1, 1000), PER_CHANNEL
#define OFFSETS RANGE(WHOLE, -1024, 1024), PER_CHANNEL
#define BLACK_LEVEL RANGE(WHOLE, 0, 65535)
#define ELEMENTS RANGE(WHOLE, 0, 4096)
#define SIDE(least) RANGE(WHOLE, least, CCDTG_MAX_PICTURE_SIDE)
#define CLOCK_TIME RANGE(TIME, 0, 1e-3)
#define SENSOR_TIME RANGE(TIME, 0, 1)
#define SENSOR_RATE RANGE(FREQUENCY, 0, 1e9)
#define SENSOR_SUPPLY RANGE(VOLTAGE, 0, 30)
#define NOISE RANGE(VOLTAGE, 0, 0.1)
#define OFFSET_VOLTS RANGE(VOLTAGE, -1, 1)
#define LAMP_POWER RANGE(FRACTION, 0.01, 1)
#define SHARE RANGE(FRACTION, 0, 0.5)
#define ELEMENT_WINDOW RANGE(WHOLE, 0, 100000), VALUES(2, 2), .sizes = 1
#define MAX_WAIT_S 3600
#define MAX_MOTOR_STEPS 128
#define MAX_DELAY_S ((double)CCDTG_MAX_SLOW_DELAY_PS / (double)CCDTG_PS_PER_S)
#define MAX_VIDEO_S ((double)CCDTG_MAX_FAST_DELAY_PS / (double)CCDTG_PS_PER_S)
#define MAX_EXACT 9007199254740991.0 /* 2^53 - 1, which JSON's readers also keep exactly */

#define PRESET "the preset's"
/* A member of the sensor whose key has the same name, or the name without the unit. */
#define SENSOR(key, unit, help) "sensor." #key, help, PRESET, AT(sensor.key##unit)

_Static_assert(offsetof(struct ccdtg_readout, window_height) ==
                   offsetof(struct ccdtg_readout, window_x) + 3 * sizeof(uint32_t),
               "readout.window fills four members in a row");

static const struct ccdtg_key keys[] = {
    {"scenario.format", "Version of this file format", "1",
     RANGE(WHOLE, CCDTG_SCENARIO_FORMAT, CCDTG_SCENARIO_FORMAT)},

    {"afe.part", "The front end", "required", .takes = "see `ccdtg list parts`"},
    {"afe.pixel_rate", "Pixels a second on each channel", "the part's or the sensor's rating",
     AT(afe.pixel_rate_hz), RANGE(FREQUENCY, 1e3, 1e9)},
    {"afe.gain", "In dB or x; for all channels, or for each", "white near 90 % of full scale",
     AT(afe.gain), GAINS},
    {"afe.black_level", "Code that black should give", "planned", AT(afe.black_level), BLACK_LEVEL},
    {"afe.offset", "Offset DAC steps; turns the optical-black clamp off", "planned", AT(afe.offset),
     OFFSETS},
    {"afe.cds", "Correlated double sampling", "auto", AT(afe.cds), .words = "auto " NO_YES},
    {"afe.input", "Analog input in use", "normal", AT(afe.input), .words = "normal aux test"},
    {"afe.sample_edge", "Edge of SHP and SHD that holds, or the chip's own clock", "auto",
     AT(afe.sample_edge), .words = "auto falling rising clock"},
    {"afe.clamp_mode", "What gates the input clamp", "auto", AT(afe.clamp_mode),
     .words = "auto pulse ungated sample"},
    {"afe.blkclp", "Who times the optical-black clamp", "auto", AT(afe.blkclp),
     .words = "auto internal external"},
    {"afe.dac_format", "Coding of the offset DAC", "auto", AT(afe.dac_format),
     .words = "auto binary sign_magnitude"},
    {"afe.colour_mode", "How a scanner chip steps through its colours", "auto", AT(afe.colour_mode),
     .words = "auto line_rate pixel_rate red green blue bayer green_stripe"},
    {"afe.chip_address", "Address on a shared serial bus", "0", AT(afe.chip_address),
     RANGE(WHOLE, 0, 3)},
    {"afe.master_clock", "MCLK, where it is not the pixel clock", "planned",
     AT(afe.master_clock_hz), RANGE(FREQUENCY, 1e3, 1e9)},
    {"afe.bits", "Bits of a plain converter; 8 for the AD9826's one-byte mode", "12; AD9826 16",
     .store = CCDTG_STORE_BITS, .offset = offsetof(struct ccdtg_scenario, afe.bits),
     RANGE(WHOLE, 8, 16), .listed = true},
    {"afe.span", "Input range of a plain converter or the AD9826", "2 V; AD9826 planned",
     AT(afe.converter.span_v), RANGE(VOLTAGE, 0.1, 30), .listed = true},
    {"afe.latency", "Clocks from a plain converter's hold to the one that launches its code", "0",
     AT(afe.converter.latency), RANGE(WHOLE, 0, 14), .listed = true},
    {"afe.output_delay", "From that clock's rise until the code is valid", "20 ns",
     AT(afe.converter.output_delay_ps), CLOCK_TIME, .listed = true},
    {"afe.clock_high", "Minimum high time of a plain converter's clock", "10 ns",
     AT(afe.converter.clock_high_ps), CLOCK_TIME, .listed = true},
    {"afe.clock_low", "Minimum low time of that clock", "10 ns", AT(afe.converter.clock_low_ps),
     CLOCK_TIME, .listed = true},
    {"afe.clamp_level", "Bias of the AD9826's input clamp", "4 V", AT(afe.clamp_v),
     RANGE(VOLTAGE, 3, 4), .listed = true},

    {"registers.N", "Replaces the planned value of the register at address N", "planned",
     CCDTG_EACH_REGISTER, AT(registers[0]), RANGE(WHOLE, 0, 511)},
    {"assume.NAME", "What planner and model take the chip to do", "as listed",
     CCDTG_EACH_ASSUMPTION, AT(assume[0]), .takes = "see `ccdtg list assumptions`"},

    {"sensor.preset", "The sensor that the other keys change", "a generic one for the part",
     .takes = "see `ccdtg list sensors`"},
    {"sensor.file", "The same, as a sensor file; relative to the scenario", "sensor.preset",
     .takes = "a path"},
    {SENSOR(kind, , "With no preset, starts from the generic sensor of this kind"),
     .words = "area linear self_clocked contact=cis full_frame"},
    {SENSOR(lead_dummy, , "Leading elements with no photodiode"), ELEMENTS},
    {SENSOR(lead_black, , "Leading optical-black elements"), ELEMENTS},
    {SENSOR(lead_guard, , "Leading partly lit elements"), ELEMENTS},
    {SENSOR(width, , "Active pixels in a line"), SIDE(1)},
    {SENSOR(trail_guard, , "Trailing partly lit elements"), ELEMENTS},
    {SENSOR(trail_black, , "Trailing optical-black elements"), ELEMENTS},
    {SENSOR(trail_dummy, , "Trailing elements with no photodiode"), ELEMENTS},
    {SENSOR(trail_test, , "Last elements, which carry a test signal"), ELEMENTS},
    {SENSOR(dummy_rows, , "Leading rows with no photodiodes, per field"), ELEMENTS},
    {SENSOR(lead_black_rows, , "Leading optical-black rows, per field"), ELEMENTS},
    {SENSOR(height, , "Active rows, or lines scanned"), SIDE(1)},
    {SENSOR(trail_black_rows, , "Trailing optical-black rows, per field"), ELEMENTS},
    {SENSOR(store_rows, , "Rows of a frame store; 0 for as many as the image has"), SIDE(0)},
    {SENSOR(fields, , "2 for interlace"), RANGE(WHOLE, 1, 2)},
    {"sensor.pixel_size", "A pixel's width, for FITS; then its height, if that differs", PRESET,
     AT(sensor.pixel_size_m[0]), RANGE(LENGTH, 0, 0.01), VALUES(1, 2)},
    {SENSOR(cfa, , "Filters from the first active pixel: stripes, 2 x 2, or two rows of 4"),
     .takes = "none, or 3, 4 or 8 of r, g and b"},
    {SENSOR(taps, , "Outputs per row; 2 for odd and even"), RANGE(WHOLE, 1, 2)},
    {SENSOR(colour_rows, , "3 for a tri-linear sensor"), RANGE(WHOLE, 1, 3)},
    {SENSOR(row_spacing, , "Lines between colour rows"), RANGE(WHOLE, 0, 256)},
    {SENSOR(stagger, , "Lines between the rows of odd and of even elements"), RANGE(WHOLE, 0, 256)},
    {SENSOR(rising, , "The output rises with light"), FLAG},
    {SENSOR(leds, , "A line sensor's LEDs: 0, 1 white one, or 3 colours"), RANGE(WHOLE, 0, 3)},
    {"sensor.led_r", "Brightness of the red LED of three", "100 %", AT(sensor.led_power[CCDTG_RED]),
     LAMP_POWER},
    {"sensor.led_g", "Brightness of the green one", "100 %", AT(sensor.led_power[CCDTG_GREEN]),
     LAMP_POWER},
    {"sensor.led_b", "Brightness of the blue one", "100 %", AT(sensor.led_power[CCDTG_BLUE]),
     LAMP_POWER},
    {SENSOR(min_rate, _hz, "Minimum element rate on each output; 0 for no limit"), SENSOR_RATE},
    {SENSOR(max_rate, _hz, "Maximum element rate on each output; 0 for no limit"), SENSOR_RATE},
    {SENSOR(supply, _v, "The sensor's supply, where its rate depends on that"), SENSOR_SUPPLY},
    {SENSOR(full_rate_supply, _v, "Minimum supply for max_rate; 0 if any will do"), SENSOR_SUPPLY},
    {SENSOR(low_supply_rate, _hz, "Maximum element rate below that supply"), SENSOR_RATE},
    {SENSOR(clocks_per_pixel, , "Periods of ck in a pixel"), RANGE(WHOLE, 1, 16)},
    {SENSOR(half_rate_clock, , "Both edges of H1 and H2 bring a packet"), FLAG},
    {SENSOR(output_phase, , "The phase whose fall brings a packet; H1 idles high either way"),
     .words = "h1 h2"},
    {SENSOR(clock_edge, , "The edge of ck that takes start and brings an element"),
     .words = "falling rising"},
    {SENSOR(has_cp, , "There is a clamp pin, CP"), FLAG},
    {SENSOR(has_shutter, , "There is a SUB or shutter pin"), FLAG},
    {SENSOR(start, , "How a self-clocked or contact sensor begins a line"),
     .words = "gate shutter clocked exposure"},
    {SENSOR(shutter_cycle, , "Shutter periods: any, equal but for the exposure, or equal to it"),
     .words = "free steady exposure"},
    {SENSOR(exposure_start_clocks, , "Element periods from start's rise until the exposure begins"),
     ELEMENTS},
    {SENSOR(exposure_end_clocks, , "Element periods from start's fall until it ends"), ELEMENTS},
    {SENSOR(pulsed_video, , "An element shows only in the second half of ck's period"), FLAG},
    {SENSOR(min_line_clocks, , "Minimum element periods between two transfers"),
     RANGE(WHOLE, 0, 1000000)},
    {SENSOR(warm_up_lines, , "Lines to read after power-up before the output is right"), ELEMENTS},
    {SENSOR(clock_width, _ps, "Minimum high and low time of H1, H2 or ck"), CLOCK_TIME},
    {SENSOR(min_duty, _percent, "Minimum duty cycle of ck, high or low; 0 for no limit"),
     RANGE(PERCENT, 0, 50)},
    {SENSOR(clock_skew, _ps, "Maximum time between the edges of H1 and H2"), CLOCK_TIME},
    {SENSOR(reset_width, _ps, "Minimum width of RG and CP"), CLOCK_TIME},
    {SENSOR(cp_hold, _ps, "Minimum time from RG's fall to CP's; if not 0, CP also rises after RG"),
     CLOCK_TIME},
    {SENSOR(gate_width, _ps, "Minimum width of the transfer gate's pulse"), SENSOR_TIME},
    {SENSOR(gate_width_max, _ps, "Its maximum width; 0 for no limit"), SENSOR_TIME},
    {SENSOR(gate_setup, _ps, "Minimum set-up time: clocks idle before the transfer pulse"),
     SENSOR_TIME},
    {SENSOR(gate_setup_max, _ps, "Maximum set-up time; 0 for no limit"), SENSOR_TIME},
    {SENSOR(gate_hold, _ps,
            "Minimum wait after the transfer pulse; a mechanical shutter's closing time"),
     SENSOR_TIME},
    {SENSOR(shutter_width, _ps, "Minimum width of SUB"), SENSOR_TIME},
    {SENSOR(min_exposure, _ps, "Shortest exposure"), SENSOR_TIME},
    {SENSOR(v_phases, , "Vertical phases"), RANGE(WHOLE, 2, CCDTG_MAX_V_PHASES)},
    {SENSOR(v_idle, , "Their idle levels; bit 0 is V1"), RANGE(WHOLE, 0, 15)},
    {"sensor.v_toggles",
     "For each phase, the pixels at which it leaves idle and returns; then any further pulses",
     PRESET, AT(sensor.v_toggles[0][0]), SIDE(0), VALUES(4, CCDTG_MAX_KEY_VALUES)},
    {SENSOR(v_again, , "The phase that makes those further pulses; 0 for the last"),
     RANGE(WHOLE, 0, CCDTG_MAX_V_PHASES)},
    {SENSOR(v_clocks, , "Pixels in a vertical cycle"), SIDE(0)},
    {"sensor.sub_toggles", "Pixels of that cycle at which SUB rises and falls", PRESET,
     AT(sensor.sub_toggles[0]), SIDE(0), VALUES(2, 2)},
    {SENSOR(sub_clocks, , "Without those, the pixels for which SUB pulses between two lines"),
     SIDE(0)},
    {SENSOR(v_overlap, _ps, "Minimum time between vertical edges"), SENSOR_TIME},
    {SENSOR(v_hold, _ps, "Minimum time from the last of them to H1 or H2"), SENSOR_TIME},
    {SENSOR(delay, _ps, "From a clock edge until the output moves"), RANGE(TIME, 0, 1e-6)},
    {SENSOR(settle, _ps, "From then until it is within 0.1 %"), RANGE(TIME, 1e-12, 1e-3)},
    {SENSOR(dc, _v, "Output level in the dark"), RANGE(VOLTAGE, -30, 30)},
    {SENSOR(dc_spread, _v, "How far that level may lie from dc, from part to part"),
     RANGE(VOLTAGE, 0, 30)},
    {SENSOR(feedthrough, _v, "Height of the reset feedthrough"), RANGE(VOLTAGE, 0, 5)},
    {SENSOR(saturation, _v, "Saturation signal"), RANGE(VOLTAGE, 1e-3, 10)},
    {SENSOR(output, _ohm, "Output resistance"), RANGE(RESISTANCE, 0, 100e3)},
    {SENSOR(black_offset, _v, "Signal of an optical-black pixel with no dark current"),
     OFFSET_VOLTS},
    {SENSOR(dummy_offset, _v, "How much darker dummy elements are than optical black"),
     OFFSET_VOLTS},
    {SENSOR(ktc, _v, "Reset noise, rms"), NOISE},
    {SENSOR(read_noise, _v, "Amplifier noise, rms"), NOISE},
    {SENSOR(electron, _v, "Signal of one electron, which sets the shot noise"),
     RANGE(VOLTAGE, 0, 1e-3)},
    {SENSOR(dark, _v_per_s, "Growth of the dark signal"), RANGE(VOLTAGE_RATE, 0, 1000)},
    {SENSOR(prnu, , "Spread of the pixels' response, rms"), RANGE(FRACTION, 0, 0.2)},
    {SENSOR(transfer_loss, , "Charge left behind at each horizontal transfer"), SHARE},
    {SENSOR(lag, , "Charge left in a photodiode after the transfer"), SHARE},
    {SENSOR(lag_pulses, , "Shutter pulses that leave a hundredth of it; with 0, one clears it"),
     RANGE(WHOLE, 0, 1000)},
    {SENSOR(tap_gain_error, , "Gain of the second tap against the first"),
     RANGE(FRACTION, -0.5, 0.5)},
    {SENSOR(tap_offset, _v, "Offset of the second tap against the first"), OFFSET_VOLTS},
    {SENSOR(smear, , "Share of the light that leaks into an interline CCD's columns"),
     RANGE(FRACTION, 0, 0.01)},
    {"sensor.wavelengths", "a0, a1, ...: active pixel p, from 0, sees a0 + a1 p + a2 p^2 ... nm",
     "unknown", AT(sensor.wavelengths[0]), RANGE(NUMBER, -1e6, 1e6),
     VALUES(2, CCDTG_WAVELENGTH_TERMS)},

    {"readout.window", "x, y, width, height, in active pixels", "the whole sensor",
     AT(readout.window_x), SIDE(0), VALUES(4, 4), .sizes = 2},
    {"readout.bin_x", "Pixels summed along a row", "1", AT(readout.bin_x), RANGE(WHOLE, 1, 256)},
    {"readout.bin_y", "Rows summed", "1", AT(readout.bin_y), RANGE(WHOLE, 1, 4096)},
    {"readout.overscan", "Empty columns, and rows, that are read past the sensor's end", "0, 0",
     AT(readout.overscan_columns), RANGE(WHOLE, 0, 4096), VALUES(1, 2)},
    {"readout.frame", "Dark and bias frames keep the shutter shut and the LEDs off", "light",
     AT(readout.frame), .words = "light flat dark bias"},
    {"readout.amp_off", "Hold the pin amp_off high during the exposure", "no", AT(readout.amp_off),
     FLAG},
    {"readout.amp_settle", "Time from the fall of amp_off to the readout", "1 ms",
     AT(readout.amp_settle_ps), RANGE(TIME, 1e-6, 10)},
    {"readout.exposure", "Time for which light is gathered; for all, or red, green and blue",
     "32 lines for an area sensor with a shutter, else one frame or line",
     .store = CCDTG_STORE_EXPOSURE, .offset = offsetof(struct ccdtg_scenario, readout),
     RANGE(TIME, 1e-9, MAX_WAIT_S), VALUES(1, 3)},
    {"readout.average", "Captured frames whose mean is one stored frame", "1", AT(readout.average),
     RANGE(WHOLE, 1, 4096)},
    {"readout.trigger", "What starts a frame", "free", AT(readout.trigger),
     .words = "free=free_running single=single_shot external"},
    {"readout.flush", "Empty the sensor before the first frame", "yes", AT(readout.flush), FLAG},
    {"readout.strobe", "Pulse the strobe pin for the exposure",
     "yes on a full-frame sensor, else no", AT(readout.strobe), FLAG},
    {"readout.paced", "Read out as `board capture` does, no faster than the board's link",
     "yes on a board with no video port", AT(readout.paced), .words = "auto " NO_YES},
    {"readout.clear_pulses", "Shutter pulses before each exposure, against lag",
     "sensor.lag_pulses, as far as there is time", AT(readout.clear_pulses),
     RANGE(WHOLE, 1, CCDTG_MAX_CLEAR_PULSES)},
    {"readout.led_time", "Time for which the LEDs shine; for all, or red, green and blue",
     "all that white balance allows", AT(readout.led_time), RANGE(TIME, 1e-9, 10),
     VALUES(1, CCDTG_LAMPS)},
    {"readout.steps", "Pulses of the motor for each row of a scan", "1", AT(readout.steps),
     RANGE(WHOLE, 1, MAX_MOTOR_STEPS)},
    {"readout.step_width", "Width of each of those pulses", "2 us", AT(readout.step_width_ps),
     RANGE(TIME, 1e-9, 1)},
    {"readout.direction", "Adds the motor's pin dir, which is low for forward", "no such pin",
     AT(readout.reverse), .words = "forward reverse"},

    {"scene.image", "PNG, JPEG, PGM or PPM, relative to this file", "the pattern",
     .takes = "a path"},
    {"scene.pattern", "A built-in scene", "chart", AT(scene.pattern),
     .words = "chart ramp flat impulse random dark"},
    {"scene.white", "Signal at the sensor's output for the scene's full scale", "planned",
     AT(scene.white_v), RANGE(VOLTAGE, 1e-6, 100)},
    {"scene.white_exposure", "The exposure that gives that signal", "the planned exposure",
     AT(scene.white_exposure_ps), RANGE(TIME, 1e-9, MAX_WAIT_S)},

    {"board.PIN_delay", "Delay between the FPGA and the pin",
     "0; with board.fpga, 5 ns for the data bus", CCDTG_EACH_WIRE,
     AT(board.wiring.lanes[0].delay_ps), RANGE(TIME, 0, MAX_DELAY_S)},
    {"board.PIN_invert", "A buffer inverts the pin", "no", CCDTG_EACH_WIRE,
     AT(board.wiring.lanes[0].inverted), FLAG},
    {"board.video_delay", "From the sensor's output to the front end", "0",
     AT(board.wiring.video_delay_ps), RANGE(TIME, 0, MAX_VIDEO_S)},
    {"board.coupling", "Coupling capacitor", "planned", AT(board.coupling_f),
     RANGE(CAPACITANCE, 1e-12, 100e-6)},
    {"board.dac_resistor", "The resistor that doubles the offset DAC's range is fitted", "no",
     AT(board.dac_resistor), FLAG},
    {"board.ladder", "External voltage across the ADC's ladder", "internal references",
     AT(board.ladder_v), RANGE(VOLTAGE, 0.1, 5)},
    {"board.buffer_inverts", "The buffer ahead of an input with no capacitor inverts", "auto",
     AT(board.buffer_inverts), .words = "auto " NO_YES, .listed = true},
    {"board.zero_level", "Sensor output that such an input takes for 0 V", "planned",
     AT(board.zero_v), RANGE(VOLTAGE, -30, 30), .listed = true},
    {"board.colour", "Row of a tri-linear sensor that a one-colour chip is wired to", "planned",
     AT(board.colour), .words = "red green blue"},
    {"board.fpga", "Plan for the clocks that this board can make", "none", AT(board.fpga)},
    {"board.file", "The same, as a board file; relative to the scenario", "board.fpga",
     .takes = "a path"},
    {"board.core_clock", "Core clock of a design that is already built", "planned",
     AT(board.core_clock_hz), RANGE(FREQUENCY, 1e3, 1e9)},
    {"board.slots", "Slots in a pixel", "planned", AT(board.slots), RANGE(WHOLE, 16, 4096)},

    {"timing.PIN", "Start and end of the pulse, from the start of the pixel", "planned",
     CCDTG_EACH_PIN, AT(timing.pulses[0]), RANGE(TIME, -1e-3, 1e-3), VALUES(2, 2)},
    {"timing.capture", "When the data bus is sampled, from the start of the pixel", "planned",
     AT(timing.capture_ps), RANGE(TIME, -1e-3, 1e-3)},
    {"timing.latency", "Pixels added to the planned latency", "0", AT(timing.latency_pixels),
     RANGE(WHOLE, -15, 15)},
    {"timing.clamp_window", "First element and count for the input clamp", "planned",
     AT(timing.clamp_window.first), ELEMENT_WINDOW},
    {"timing.black_window", "First element and count for the optical-black clamp", "planned",
     AT(timing.black_window.first), ELEMENT_WINDOW},

    {"fault.PIN_delay", "Added to the board's delay", "0", CCDTG_EACH_WIRE,
     AT(fault.wiring.lanes[0].delay_ps), RANGE(TIME, -MAX_DELAY_S, MAX_DELAY_S)},
    {"fault.PIN_invert", "The pin is inverted", "no", CCDTG_EACH_WIRE,
     AT(fault.wiring.lanes[0].inverted), FLAG},
    {"fault.PIN_stuck", "The pin is stuck at this level", "none", CCDTG_EACH_WIRE,
     AT(fault.wiring.lanes[0].stuck), .words = "none 0=low 1=high"},
    {"fault.video_delay", "Added to the board's delay", "0", AT(fault.wiring.video_delay_ps),
     RANGE(TIME, -MAX_VIDEO_S, MAX_VIDEO_S)},
    {"fault.jitter", "On every edge, rms", "0", AT(fault.jitter_ps), RANGE(TIME, 0, 100e-9)},
    {"fault.steps", "Pulses that really move the page by one row", "readout.steps", AT(fault.steps),
     RANGE(WHOLE, 1, MAX_MOTOR_STEPS)},
    {"fault.stall", "Share of core clocks in which the video port is not ready", "0",
     AT(fault.stall_percent), RANGE(PERCENT, 0, 100)},
    {"fault.assume_NAME", "What the chip really does", "assume.NAME", CCDTG_EACH_ASSUMPTION,
     AT(fault.assume[0]), .takes = "see `ccdtg list assumptions`"},

    {"change.after_frames", "Frames before the host writes the new settings", "no change",
     AT(change.after_frames), RANGE(WHOLE, 0, 100000)},
    {"change.gain", "The new afe.gain", "unchanged", AT(change.gain), GAINS},
    {"change.black_level", "The new afe.black_level", "unchanged", AT(change.black_level),
     BLACK_LEVEL},
    {"change.offset", "The new afe.offset", "unchanged", AT(change.offset), OFFSETS},

    {"run.frames", "Frames to capture", "1", AT(run.frames), RANGE(WHOLE, 1, 100000)},
    {"run.seed", "Seed of all that is random", "1", AT(run.seed), RANGE(WHOLE, 0, MAX_EXACT)},
    {"run.ideal", "No noise, offsets, non-linearity, droop, dark current, loss or settling", "no",
     AT(run.ideal), FLAG},
    {"run.corner", "The datasheet's delays, gains and offsets; random draws a part from the seed",
     "typical", AT(run.corner), .words = "typical=typ min=minimum max=maximum random"},
    {"run.calibrate", "Set offsets and gains from dark and white captures first", "no",
     AT(run.calibrate), FLAG},
    {"run.shading", "Then correct each column of a scan by dark and white lines", "no",
     AT(run.shading), FLAG},
    {"run.shading_file", "An earlier scan's shading, in place of both; relative to the scenario",
     "none", .takes = "a path"},
    {"run.pause", "Idle time before each shot or trigger", "0", AT(run.pause_ps),
     RANGE(TIME, 0, MAX_WAIT_S)},
};

const struct ccdtg_key *ccdtg_key_at(size_t index) {
    return index < CCDTG_COUNT(keys) ? &keys[index] : NULL;
}
