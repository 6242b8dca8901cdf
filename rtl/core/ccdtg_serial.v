// The serial master. SCLK idles low at 50 % duty, and SDI changes as SCLK falls.
//
// A frame is counted in half periods of SCLK:
//   plain    select and BITS clocks | one half more | 4 idle halves
//   LATCHED  4 halves of guard | BITS clocks | Latch high for 3 clocks and one half | one half
//            more | 4 halves of guard
// The last four also let the PHY bring the last bit of the reply back. Two pixels or more lie
// between frames. All outputs are low when idle. With TURN, a read is a frame that begins with 1.
`default_nettype none

module ccdtg_serial #(
    parameter       BITS    = 13,   // in a frame, 2 to 16
    parameter [0:0] LATCHED = 1'b0, // a Latch pulse after the bits, in place of a select round them
    parameter       TURN    = 0     // for one data wire: drive only so many bits of a read
) (
    input  wire            clk_i,
    input  wire            rst_i,
    input  wire [7:0]      half_clocks_i,  // core clocks in half an SCLK, less one
    input  wire            pixel_i,        // a pulse in each pixel
    input  wire            allowed_i,      // a frame may begin
    input  wire            send_i,         // ignored while busy_o
    input  wire [BITS-1:0] frame_i,
    output wire            busy_o,
    output reg             waiting_o = 1'b0,
    output wire            begins_o,

    output reg             active_o = 1'b0,  // the whole frame, guards included
    output reg             drive_o  = 1'b0,  // without the guards, and until a read's turn
    output reg             select_o = 1'b0,  // or Latch
    output reg             sclk_o   = 1'b0,
    output wire            sdi_o,

    output wire            sample_o,  // the last clock of a bit's high phase
    input  wire            sampled_i, // that pulse, back from the PHY with sdo_i
    input  wire            sdo_i,
    output reg  [BITS-1:0] reply_o = {BITS{1'b0}}
);

    // Each of these is the last half before the thing that it names.
    localparam [5:0] DRIVE   = 6'd3;
    localparam [5:0] LISTEN  = DRIVE + {TURN[4:0], 1'b0};
    localparam [5:0] TAIL    = DRIVE + {BITS[4:0], 1'b0};
    localparam [5:0] STILL   = LATCHED ? TAIL + 6'd6 : TAIL;
    localparam [5:0] RELEASE = LATCHED ? STILL + 6'd2 : STILL + 6'd1;
    localparam [5:0] REST    = RELEASE + 6'd4;

    reg [7:0]      timer_q   = 8'd0;
    reg [5:0]      half_q    = 6'd0;
    reg            ticking_q = 1'b0;  // SCLK runs
    reg            reads_q   = 1'b0;
    reg [1:0]      gap_q     = 2'd3;  // pixels begun since the last frame, up to 3
    reg [BITS-1:0] shift_q   = {BITS{1'b0}};

    wire half_ends = active_o & (timer_q == 8'd0);

    assign busy_o   = waiting_o | active_o;
    assign begins_o = waiting_o & allowed_i & (gap_q == 2'd3);
    assign sdi_o    = drive_o & shift_q[BITS-1];
    assign sample_o = half_ends & sclk_o & !LATCHED;

    always @(posedge clk_i) begin
        if (sampled_i) reply_o <= {reply_o[BITS-2:0], sdo_i};

        if (active_o) begin
            timer_q <= half_ends ? half_clocks_i : timer_q - 8'd1;
            if (half_ends) begin
                half_q <= half_q + 6'd1;
                sclk_o <= ticking_q & !sclk_o;
                if (sclk_o) shift_q <= shift_q << 1;
                if (half_q == DRIVE) {drive_o, ticking_q, select_o} <= {2'b11, !LATCHED};
                if (half_q == LISTEN && TURN != 0 && reads_q) drive_o <= 1'b0;
                if (half_q == TAIL && LATCHED) select_o  <= 1'b1;
                if (half_q == STILL)           ticking_q <= 1'b0;
                if (half_q == STILL + 6'd1)    select_o  <= 1'b0;
                if (half_q == RELEASE)         drive_o   <= 1'b0;
                if (half_q == REST)            active_o  <= 1'b0;
            end
        end else if (begins_o) begin
            waiting_o <= 1'b0;
            active_o  <= 1'b1;
            half_q    <= LATCHED ? 6'd0 : DRIVE;
            timer_q   <= LATCHED ? half_clocks_i : 8'd0;
        end else if (send_i & !waiting_o) begin
            waiting_o <= 1'b1;
            shift_q   <= frame_i;
            reads_q   <= frame_i[BITS-1];
        end

        if (TURN != 0 ? select_o : drive_o) begin
            gap_q <= 2'd0;
        end else if (pixel_i & (gap_q != 2'd3)) begin
            gap_q <= gap_q + 2'd1;
        end

        if (rst_i) begin
            {waiting_o, active_o, drive_o, select_o, sclk_o, ticking_q} <= 6'd0;
        end
    end

endmodule

`default_nettype wire
