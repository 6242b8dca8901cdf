#include "fixtures/scratch.h"
#include "wave/events.h"

#include <stdio.h>

TestSuite(csv, .init = scratch_create, .fini = scratch_remove);

static const char *read_text(const char *text) {
    return events_of(scratch_text("t.csv", text));
}

/* One timing, written after the layouts that these makers' instruments save. */
Test(csv, every_makers_layout_gives_the_same_changes) {
    static const struct {
        const char *file, *a, *b;
        bool volts, sampled;
        double origin_s;
    } tables[] = {
        {"saleae2", "Channel 0", "Channel 1", false, false, -4e-6},
        {"saleae1", "Channel 0", "Channel 1", false, false, 0.0},
        {"dsview", "0", "1", false, true, 0.0},
        {"sigrok", "D0", "ICG", false, true, 0.0},
        {"digilent", "DIO 0", "DIO 1", false, true, -5e-6},
        {"rigol-ds1000z", "CH1", "CH2", true, true, -4e-6},
        {"rigol-dho", "CH1", "CH2", true, true, -2e-6},
        {"siglent", "CH1", "CH2", true, true, -5e-6},
        {"tektronix-mso", "CH1", "CH2", true, true, -5e-6},
        {"tektronix-tds", "CH1", "CH2", true, true, -5e-6},
        {"keysight", "1", "2", true, true, -5e-6},
        {"picoscope", "Channel A", "Channel B", true, true, -5e-6},
    };
    for (size_t i = 0; i < CCDTG_COUNT(tables); i++) {
        const char *const a = tables[i].a;
        const char *const b = tables[i].b;
        const char *const low = tables[i].volts ? "0.04" : "0";
        const char *const high = tables[i].volts ? "3.3" : "1";
        char path[128];
        char expected[256];
        (void)snprintf(path, sizeof path, "tb/tests/wave/tables/%s.csv", tables[i].file);
        (void)snprintf(expected, sizeof expected,
                       "0:%s=%s 0:%s=%s 2000:%s=%s 3000:%s=%s 5000:%s=%s 9000:end", a, low, b, low,
                       a, high, b, high, a, low);
        const char *const found = events_of(path);
        cr_expect_str_eq(found, expected, "%s: %s", path, found);
        cr_expect_eq(events_facts.sample_period_ps, tables[i].sampled ? 1000000 : 0, "%s", path);
        cr_expect_float_eq(events_facts.origin_s, tables[i].origin_s, 1e-12, "%s", path);
    }
}

Test(csv, any_spelling_of_a_table_gives_the_same_changes) {
    static const char *const texts[] = {
        "\xef\xbb\xbfTime [s],a\r\n0,0\r\n1.5e-9,1\r\n",
        "My capture\n2026\n\ntime_ns\ta\r0\t0\r1.5\t1",
        "sep=;\n\"Zeit (\xb5s)\";\"a\"\n0;0\n;\n0,0015;1\n\x1a",
        "Time [\xce\xbcs],a\n0,0\n0.0015,1\n",
        "Time [\xc2\xb5s],a\n0,0\n0.0015,1\n",
        "Time [us],a\n0,0\n0.0015,1\n",
        "Time [ms],a\n0,0\n0.0000015,1\n",
        "Time [fs],a\n0,0\n1500000,1\n",
        "# t a\n0.0  0\n# a remark\n 1.5e-9   1 \n",
        "a|Time (ps)\n0|-500\n1|1000\n",
        "Time,a\n\"0,0\",0\n\"0,0000000015\",1\n",
        "Timestamp,a\n1797825600.000000001,0\n1797825600.0000000025,1\n",
        "Time,a\n\342\210\2221 ns,0 V\n500ps,\302\2401000 mV\n",
        "Time [ns],a (V)\nns,V\n0,0\n1.5,1\n",
        "Sample rate: 2 GSa/s\nSample,a\n7,0\n10,1\n",
        "Time [s],a\n2028-02-29T23:59:59.9999999995Z,0\n2028-03-01T00:00:00.000000001+00:00,1\n",
        "Time;a\n2026/12/31 23:59:59,9999999995;0\n2027/01/01 01:30:00,000000001 +0130;1\n",
        "Time,a\n2026-01-02T03:00:00-05,0\n2026-01-02T08:00:00.0000000015 UTC,1\n",
        "Time [ns],a\n-----,---\n0,LOW\n1.5,TRUE\n",
    };
    for (size_t i = 0; i < CCDTG_COUNT(texts); i++) {
        const char *const found = read_text(texts[i]);
        cr_expect_str_eq(found, "0:a=0 1.5:a=1 1.5:end", "%s: %s", texts[i], found);
    }
    static const char wide[] = "\xff\xfet\0[\0\xb5\0s\0]\0,\0a\0\n\0"
                               "1\0,\0"
                               "1\0\n\0";
    cr_expect_str_eq(events_of(scratch_write("wide.csv", wide, sizeof wide - 1)), "0:a=1 0:end");
}

Test(csv, a_cell_may_be_a_byte_of_channels_or_unknown_or_off_the_scale) {
    cr_expect_str_eq(read_text("t [ns],D7-D0,v\n0,0x05,\n1,0x05,-\xe2\x88\x9e\n2,X,9.9E+37\n"),
                     "0:D=00000101 0:v=x 1:v=-inf 2:D=x 2:v=inf 2:end");
}

Test(csv, packed_channels_are_a_bus_and_an_earlier_row_may_name_the_channels) {
    cr_expect_str_eq(
        read_text("#Digilent WaveForms Logic Analyzer Raw Data\nTime (s),Data\n0,10\n1e-9,1\n"),
        "0:Data=00000000000000000000000000001010 1:Data=00000000000000000000000000000001 1:end");
    cr_expect_str_eq(
        read_text("\"Channel Data\",\"CH 1\",\"CH 2\"\n\"Inverted = \",\"NO\",\"YES\"\n"
                  "\"Time (s)\",\"Voltage (V)\",\"Voltage (V)\"\n0,0.2,3.3\n"),
        "0:CH 1=0.2 0:CH 2=3.3 0:end");
}

Test(csv, vivados_table_has_radixes_and_scopes_and_takes_a_given_rate) {
#define ILA                                                                                        \
    "Sample in Buffer,Sample in Window,TRIGGER,u/ck,u/a[4:0],u/b[2:0]\nRadix - "                   \
    "UNSIGNED,UNSIGNED,UNSIGNED,HEX,HEX,BINARY\n0,0,0,1,10,010\n1,1,0,0,1f,010\n"
    EXPECT_HOLDS(read_text(ILA), "give the rate with --resolution");
    events_options.period_ps = 2500.0;
    cr_expect_str_eq(read_text(ILA),
                     "0:TRIGGER=0 0:u.ck=1 0:u.a=10000 0:u.b=010 2.5:u.ck=0 2.5:u.a=11111 2.5:end");
    cr_expect_str_eq(
        read_text(
            "Sample in Buffer,Sample in Window,ck,w[63:0],s[2:0],a[3:0],b[3:0]\nRadix - "
            "UNSIGNED,UNSIGNED,HEX,HEX,HEX,HEX,HEX\n0,0,1,ffffffffff,IDLE,f,a\n1,1,0,0,RUN,f,a\n"),
        "0:ck=1 0:a=1111 0:b=1010 2.5:ck=0 2.5:end");
    EXPECT_HOLDS(read_text(ILA "2,0,0,1,1f,010\n"), "t.csv:5: time goes back");
    cr_expect_str_eq(read_text("Samplerate: 1 GHz\na,b\n0,0\n1,0\n"), "0:a=0 0:b=0 1:a=1 1:end");
}

/* Both as sigrok-cli writes 24 MHz: in its release 0.5, and since. */
Test(csv, sigroks_cut_times_are_made_whole) {
#define SIGROK "; CSV generated by libsigrok 0.5.2\n; Samplerate: 24 MHz\nTime,a\n"
    cr_expect_str_eq(read_text(SIGROK "41,0\n82,1\n9881,0\n"),
                     "0:a=0 41.667:a=1 10000:a=0 10000:end");
    cr_expect_str_eq(read_text(SIGROK "0,0\n41,1\n10000,0\n"),
                     "0:a=0 41.667:a=1 10000:a=0 10000:end");
    cr_expect_eq(events_facts.sample_period_ps, 41667);
}

Test(csv, even_rows_are_samples_unless_each_is_an_edge) {
    (void)read_text("t [ns],a\n0,0\n5,1\n10,0\n15,1\n20,0\n25,1\n30,0\n35,1\n40,0\n45,0\n");
    cr_expect_eq(events_facts.sample_period_ps, 0);
    (void)read_text("t [ns],a\n0,0\n5,0\n10,1\n15,1\n20,0\n25,0\n30,1\n35,1\n40,0\n");
    cr_expect_eq(events_facts.sample_period_ps, 5000);
}

Test(csv, doubt_and_damage_are_refused_with_the_line) {
    static const char *const cases[][2] = {
        {"a letter\nto nobody\n", "t.csv:1: this is no VCD, FST or sigrok session, and as a CSV"},
        {"Time [s],a\n0,1\n2026-01-01T10:00:00.1 CET,1\n",
         "t.csv:3: '2026-01-01T10:00:00.1 CET' is no time"},
        {"#Digilent WaveForms Logic Analyzer Raw Data\nTime (s),Data\n0,1\n1e-6,2.5\n",
         "t.csv:4: '2.5' under 'Data' is no number"},
        {"a,b\n0,1\n1,1\n", "t.csv:1: no column is the time"},
        {"X,CH1,Start,Increment\nSequence,Volt\n0,1\n1,1\n", "no title gives the sample rate"},
        {"time,clk\n0,1\n50,0\n", "t.csv:2: the times are whole numbers with no unit"},
        {"t [ns],a,A\n0,1,1\n", "t.csv:1: two columns are named 'A'"},
        {"t [ns],a\n0,?\n1,1\n2,0\n", "t.csv:2: this row is neither"},
        {"t [ns],a\nN/A,1\n1,1\n2,0\n", "t.csv:2: this row is neither"},
        {"t [ns],a\n0,1\n1,l0\n2,0\n", "t.csv:3: 'l0' under 'a' is no level"},
        {"t [ns],a\n0,1\nTotal,1\n", "t.csv:3: 'Total' is no time"},
        {"t [ns],a,b\n0,1,1\n1,0", "t.csv:3: 2 cells for 3 columns"},
        {"t [ns],a\n0,0,1\n1,5,0\n", "t.csv:2: 3 cells for 2 columns"},
        {"t [ns];a\n0,5;1\n1.000;0\n", "t.csv:3: '1.000' has a '.', but earlier"},
        {"t [ns],a\n5,1\n4,0\n", "t.csv:3: time goes back"},
        {"t [s],a\n0,1\n1e6,0\n", "t.csv:3: this row is more than 50,000 s"},
        {"t [s],a\n1.1e-3,0.2\n1.1e-3,3.2\n", "t.csv:3: this sample has the time of the last"},
        {"Time [s],a,Time [s],b\n0,0,0,0\n0.1,1,0.2,1\n",
         "t.csv:3: the channels have time columns"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        EXPECT_HOLDS(read_text(cases[i][0]), cases[i][1]);
    }
}

Test(csv, rows_that_are_missing_far_down_are_noticed) {
    FILE *const file = fopen(scratch_path("t.csv"), "w");
    (void)fputs("Time [ns],a\r\n", file);
    for (int row = 0; row < 20000; row += row == 15000 ? 2 : 1) {
        (void)fprintf(file, "%d,0\r\n", 10 * row);
    }
    (void)fclose(file);
    EXPECT_HOLDS(events_of(scratch_path("t.csv")),
                 "t.csv:15003: samples are 10 ns apart, but this one comes 20 ns after");
}

Test(csv, a_format_that_is_not_read_is_named) {
    EXPECT_HOLDS(events_of(scratch_write("a", "<SALEAE>\0\0", 10)), "binary export of Saleae");
    EXPECT_HOLDS(events_of(scratch_write("a.csv", "\x0f\x0f:WFM#003", 10)), "Tektronix waveform");
    EXPECT_HOLDS(events_of(scratch_write("a.kvdat", "\1\0\2", 3)), "in KingstVIS, use Export");
    EXPECT_HOLDS(events_of(scratch_write("a.bin", "\1\0\2", 3)), "a.bin: binary data, in a format");
}
