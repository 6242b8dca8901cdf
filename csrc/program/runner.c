#include "program/runner.h"

#include "base/text.h"
#include "model/state_copy.h"

#include <stdlib.h>
#include <string.h>

/* A try at a skip costs about a quarter of this. The wait doubles after each that fails. */
enum { STEPS_BEFORE_TRY = 1 << 14 };

/* All that decides what the program does next. */
struct machine {
    uint64_t levels;
    uint32_t parameters[CCDTG_PROGRAM_PARAMETERS + 2]; /* with CCDTG_NO_PARAMETER, and no padding */
    uint32_t at;
    uint32_t depth;
    struct call {
        uint32_t from;
        uint32_t passes_left;
    } calls[CCDTG_PROGRAM_DEPTH];
};

/* The loop of one call. */
struct loop {
    uint64_t began_steps;
    uint64_t try_steps; /* when the next copy is due */
    uint32_t passes;
    bool copied; /* the rest is as the pass before left it */
    uint32_t copied_at;
    ccdtg_ps copied_ps;
    uint64_t events;
    struct ccdtg_state copy;
};

struct runner {
    struct ccdtg_program_run *run;
    struct ccdtg_listener *listener;
    struct machine machine;
    struct loop loops[CCDTG_PROGRAM_DEPTH];
    struct ccdtg_state later;
    /* As it stood at the last jump whose number was a power of two. */
    struct machine earlier;
    uint64_t earlier_samples;
    uint64_t jumps;
};

static void copy_state(struct runner *runner, struct ccdtg_state *state) {
    ccdtg_state_begin(state);
    ccdtg_state_block(state, "the program", &runner->machine, offsetof(struct machine, at));
    if (runner->listener->describe != NULL) {
        runner->listener->describe(runner->listener, state);
    }
    ccdtg_state_end(state);
}

static bool repeats(struct runner *runner, const struct loop *loop, ccdtg_ps pass_ps) {
    const struct ccdtg_listener *const listener = runner->listener;
    struct ccdtg_state_place unused;
    if (loop->events != listener->samples + listener->moves ||
        loop->copied_at != runner->machine.at) {
        return false;
    }
    copy_state(runner, &runner->later);
    /* Nothing of the program's own is a time stamp. */
    return ccdtg_state_repeats(&loop->copy, &runner->later, pass_ps, &unused) &&
           memcmp(loop->copy.raw, runner->later.raw, offsetof(struct machine, at)) == 0;
}

/* At the end of a pass that is not the last. The last is always run. */
static CCDTG_APART void try_skip(struct runner *runner, struct loop *loop, struct call *call) {
    struct ccdtg_program_run *const run = runner->run;
    struct ccdtg_listener *const listener = runner->listener;
    const uint64_t spent = listener->steps - loop->began_steps;
    if (!loop->copied &&
        spent / (loop->passes - call->passes_left) * call->passes_left > STEPS_BEFORE_TRY) {
        copy_state(runner, &loop->copy);
        loop->copied = true;
        loop->copied_at = runner->machine.at;
        loop->copied_ps = run->now_ps;
        loop->events = listener->samples + listener->moves;
        return;
    }
    const ccdtg_ps pass_ps = run->now_ps - loop->copied_ps;
    if (loop->copied && repeats(runner, loop, pass_ps)) {
        const ccdtg_ps end_ps =
            ccdtg_least(run->until_ps != 0 ? run->until_ps - 1 : CCDTG_PROGRAM_MAX_PS,
                        listener->rests_until != NULL ? listener->rests_until(listener, run->now_ps)
                                                      : CCDTG_NEVER);
        const int64_t passes = ccdtg_least(
            call->passes_left - 1, pass_ps > 0 ? (end_ps - run->now_ps) / pass_ps : INT64_MAX);
        if (passes > 0) {
            ccdtg_state_advance(&loop->copy, &runner->later, (uint64_t)passes, passes * pass_ps);
            call->passes_left -= (uint32_t)passes;
            run->now_ps += passes * pass_ps;
            run->skipped_ps += passes * pass_ps;
        }
    }
    loop->copied = false;
    loop->try_steps = listener->steps + spent;
}

static CCDTG_APART bool is_endless(struct runner *runner) {
    const bool same = runner->jumps > 0 && runner->earlier_samples == runner->listener->samples &&
                      memcmp(&runner->earlier, &runner->machine, sizeof runner->machine) == 0;
    runner->jumps++;
    if ((runner->jumps & (runner->jumps - 1)) == 0) {
        memcpy(&runner->earlier, &runner->machine, sizeof runner->machine);
        runner->earlier_samples = runner->listener->samples;
    }
    runner->listener->steps += 4;
    return same && runner->run->until_ps == 0;
}

static void enter(struct runner *runner, uint32_t target, uint32_t passes) {
    struct machine *const machine = &runner->machine;
    struct loop *const loop = &runner->loops[machine->depth];
    machine->calls[machine->depth++] = (struct call){machine->at - 1, passes};
    machine->at = target;
    loop->began_steps = runner->listener->steps;
    loop->try_steps = runner->run->no_skip ? UINT64_MAX : loop->began_steps + STEPS_BEFORE_TRY;
    loop->passes = passes;
    loop->copied = false;
}

static void end_pass(struct runner *runner, uint32_t target) {
    struct machine *const machine = &runner->machine;
    struct call *const call = &machine->calls[machine->depth - 1];
    struct loop *const loop = &runner->loops[machine->depth - 1];
    if (--call->passes_left == 0) {
        machine->at = call->from + 1;
        machine->depth--;
        call->from = 0;
        return;
    }
    machine->at = target;
    if (runner->listener->steps >= loop->try_steps) {
        try_skip(runner, loop, call);
    }
}

/* Returns the last operation. If that is a call, it was one too many. */
static const struct ccdtg_op *execute(struct runner *runner) {
    struct ccdtg_program_run *const run = runner->run;
    struct ccdtg_listener *const listener = runner->listener;
    struct machine *const machine = &runner->machine;
    const struct ccdtg_controller_program *const program = run->program;
    const struct ccdtg_wired_state *const states = run->wiring->states;
    const ccdtg_ps end_ps = run->until_ps != 0 ? run->until_ps : CCDTG_PROGRAM_MAX_PS;
    run->ending = CCDTG_ENDED_AT_LIMIT;
    while (machine->at < program->op_count) {
        const struct ccdtg_op *const op = &program->ops[machine->at++];
        uint32_t *const parameter = &machine->parameters[op->parameter];
        const uint32_t count = op->parameter != CCDTG_NO_PARAMETER ? *parameter : op->count;
        listener->steps++;
        if (op->code == CCDTG_OP_HOLD) {
            const uint64_t levels =
                (machine->levels & states[op->target].keep) | states[op->target].high;
            if (levels != machine->levels && count > 0) {
                machine->levels = levels;
                listener->change(listener, run->now_ps, levels);
                if (listener->done) {
                    run->ending = CCDTG_ENDED_BY_LISTENER;
                    return op;
                }
            }
            run->now_ps += count * program->tick_ps;
            if (run->now_ps >= end_ps) {
                return op;
            }
        } else if (op->code == CCDTG_OP_CALL) {
            if (machine->depth == CCDTG_PROGRAM_DEPTH) {
                return op;
            }
            if (count > 0) {
                enter(runner, op->target, count);
            }
        } else if (listener->steps > run->max_steps) {
            return op;
        } else if (op->code == CCDTG_OP_RETURN && machine->depth > 0) {
            end_pass(runner, op->target);
        } else if (op->code == CCDTG_OP_RETURN || op->code == CCDTG_OP_JUMP) {
            machine->at = op->code == CCDTG_OP_JUMP ? op->target : 0;
            if (is_endless(runner)) {
                run->ending = CCDTG_ENDED_REPEATING;
                return op;
            }
        } else if (op->code == CCDTG_OP_INCREMENT) {
            *parameter += count < INT32_MAX;
        } else if (op->code == CCDTG_OP_DECREMENT) {
            *parameter -= count > 0;
        } else {
            machine->at += (count != 0) != (op->code == CCDTG_OP_IF_SET);
        }
    }
    run->ending = CCDTG_ENDED;
    return NULL;
}

bool ccdtg_program_run(struct ccdtg_program_run *run, struct ccdtg_listener *listener,
                       struct ccdtg_error *error) {
    struct runner *const runner = calloc(1, sizeof *runner);
    if (runner == NULL) {
        return CCDTG_FAIL(error, "no memory to run the program");
    }
    struct machine *const machine = &runner->machine;
    runner->run = run;
    runner->listener = listener;
    machine->levels = run->wiring->idle;
    machine->at = run->program->entry;
    memcpy(machine->parameters, run->program->parameters, sizeof run->program->parameters);
    run->now_ps = run->skipped_ps = 0;
    const struct ccdtg_op *const last = execute(runner);
    run->trail[0] = last;
    run->trail_length = last != NULL ? machine->depth + 1 : 0;
    for (uint32_t i = 1; i < run->trail_length; i++) {
        run->trail[i] = &run->program->ops[machine->calls[machine->depth - i].from];
    }
    for (size_t i = 0; i < CCDTG_PROGRAM_DEPTH; i++) {
        ccdtg_state_free(&runner->loops[i].copy);
    }
    ccdtg_state_free(&runner->later);
    free(runner);
    if (last != NULL && last->code == CCDTG_OP_CALL) {
        ccdtg_error_set(error,
                        "calls nest over %d deep here, as in a loop of calls; end each with "
                        "RETURN, or use GOTO",
                        CCDTG_PROGRAM_DEPTH);
        return ccdtg_error_in_file(error, last->line.path, last->line.number);
    }
    return true;
}
