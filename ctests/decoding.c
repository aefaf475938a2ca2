// The three decoding calls: in use, and with bad arguments, which leave every buffer as it was.

#include "damage.h"

// Enough for the lanes of a short code to be decoded side by side.
#define MANY_LANES 40

static void at_the_radius(const agc_curve *curve) {
    size_t most_lanes = agc_curve_length(curve) <= 256 ? MANY_LANES : 1;
    for (size_t lanes = 1; lanes <= most_lanes; lanes += MANY_LANES - 1) {
        for (int with_erasures = 0; with_erasures <= 1; with_erasures++) {
            damage d = new_damage(curve, lanes, with_erasures, lanes == 1 ? SIZE_MAX : 3);
            undo(curve, d);
            free_damage(d);
        }
    }
}

static void null_stands_for_what_is_not_wanted(const agc_curve *curve) {
    damage d = new_damage(curve, 1, false, SIZE_MAX);
    desk on = new_desk(d);
    desk bare = {.words = on.words, .message = on.message};
    for (decoding_call call = CALL_CORRECT; call <= CALL_BATCH; call++) {
        lay_out(d, on);
        OK(make_call(curve, call, d, bare, d.errors));
        CHECK(call == CALL_DECODE ? same(on.message, d.sent.message, d.sent.message_bytes)
                                  : same(on.words, d.sent.codeword, d.sent.codeword_bytes));
    }
    free_desk(on);
    free_damage(d);
}

static void counts_need_no_alignment(const agc_curve *curve, size_t lanes) {
    damage d = new_damage(curve, lanes, true, 2);
    desk on = new_desk(d);
    for (size_t offset = 1; offset < sizeof(size_t); offset++) {
        uint8_t *room = garbage(offset + lanes * sizeof(size_t));
        desk shifted = on;
        shifted.counts = room + offset;
        undo_on(curve, d, shifted);
        CHECK(untouched(room, offset));
        free(room);
    }
    free_desk(on);
    free_damage(d);
}

static void a_refusal_writes_nothing(const agc_curve *curve) {
    damage d = new_damage(curve, 1, true, SIZE_MAX);
    desk on = new_desk(d);
    for (decoding_call call = CALL_CORRECT; call <= CALL_DECODE; call++) {
        GIVES(AGC_ERR_UNRECOVERABLE, make_call(curve, call, d, on, d.errors - 1));
        CHECK(as_laid_out(d, on));
    }
    memset(d.erased, 1, d.length);
    for (decoding_call call = CALL_CORRECT; call <= CALL_DECODE; call++) {
        GIVES(AGC_ERR_UNRECOVERABLE, make_call(curve, call, d, lay_out(d, on), AGC_ANY_ERRORS));
        CHECK(as_laid_out(d, on));
    }
    free_desk(on);
    free_damage(d);
}

// Every lane but the last is given its first wrong symbol back, and so just meets `max_errors`.
static void a_failed_lane_is_left_as_it_was(const agc_curve *curve, size_t lanes) {
    damage d = new_damage(curve, lanes, true, 3);
    size_t last = lanes - 1;
    for (size_t lane = 0; lane < last; lane++) {
        for (size_t index = lane;; index += lanes) {
            uint32_t right = get_symbol(d.sent.codeword, d.width, index);
            if (!d.erased[index / lanes] && get_symbol(d.received, d.width, index) != right) {
                set_symbol(d.received, d.width, index, right);
                break;
            }
        }
    }
    desk on = new_desk(d);
    GIVES(AGC_ERR_UNRECOVERABLE, make_call(curve, CALL_BATCH, d, on, d.errors - 1));
    for (size_t lane = 0; lane < last; lane++) {
        CHECK(count_of(on, lane) == d.errors - 1 && same_lane(d, on.words, d.sent.codeword, lane));
    }
    CHECK(count_of(on, last) == SIZE_MAX && same_lane(d, on.words, d.received, last));
    free_desk(on);
    free_damage(d);
}

// The call is refused after `change` to the variables `bad` (its buffers) and `sizes`.
#define BAD_CALL(expected, change)                                                                 \
    do {                                                                                           \
        desk bad = on;                                                                             \
        damage sizes = d;                                                                          \
        change;                                                                                    \
        GIVES(expected, make_call(curve, call, sizes, bad, AGC_ANY_ERRORS));                       \
        CHECK(as_laid_out(d, on));                                                                 \
    } while (0)

static void bad_arguments(const agc_curve *curve, decoding_call call, size_t lanes) {
    static const size_t impossible[] = {0, SIZE_MAX / 2, SIZE_MAX / 2 + 1, SIZE_MAX};
    damage d = new_damage(curve, lanes, true, 2);
    desk on = new_desk(d);
    uint8_t *last_byte = on.words + d.sent.codeword_bytes - 1;
    uint8_t *last_flag = on.erased + d.length - 1;

    GIVES(AGC_ERR_NULL, make_call(NULL, call, d, on, AGC_ANY_ERRORS));
    BAD_CALL(AGC_ERR_NULL, bad.words = NULL);
    BAD_CALL(AGC_ERR_LENGTH, sizes.sent.codeword_bytes--);
    BAD_CALL(AGC_ERR_LENGTH, sizes.sent.codeword_bytes++);
    for (size_t i = 0; i < COUNT(impossible); i++) {
        size_t n = impossible[i];
        BAD_CALL(AGC_ERR_LENGTH, sizes.sent.codeword_bytes = n);
        if (call == CALL_DECODE) {
            BAD_CALL(AGC_ERR_LENGTH, sizes.sent.message_bytes = n);
        }
        if (call == CALL_BATCH) {
            BAD_CALL(AGC_ERR_LENGTH, sizes.sent.lanes = n);
            // A length that agrees with the lanes, but only after wrapping round.
            BAD_CALL(AGC_ERR_LENGTH, (sizes.sent.lanes *= n, sizes.sent.codeword_bytes *= n));
        }
    }
    BAD_CALL(AGC_ERR_OVERLAP, bad.counts = last_byte);
    BAD_CALL(AGC_ERR_OVERLAP, bad.counts = last_flag);
    BAD_CALL(AGC_ERR_OVERLAP, bad.erased = on.counts + lanes * sizeof(size_t) - 1);
    if (call == CALL_DECODE) {
        BAD_CALL(AGC_ERR_NULL, bad.message = NULL);
        BAD_CALL(AGC_ERR_LENGTH, sizes.sent.message_bytes--);
        BAD_CALL(AGC_ERR_LENGTH, sizes.sent.message_bytes++);
        BAD_CALL(AGC_ERR_OVERLAP, bad.message = last_byte);
        BAD_CALL(AGC_ERR_OVERLAP, bad.message = last_flag);
        BAD_CALL(AGC_ERR_OVERLAP, bad.counts = on.message);
    } else {
        BAD_CALL(AGC_ERR_OVERLAP, bad.erased = last_byte);
    }
    if (call == CALL_CORRECT) {
        BAD_CALL(AGC_ERR_OVERLAP, bad.wrong = last_byte);
        BAD_CALL(AGC_ERR_OVERLAP, bad.wrong = on.erased);
        BAD_CALL(AGC_ERR_OVERLAP, bad.counts = on.wrong + d.length - 1);
    }
    free_desk(on);
    free_damage(d);
}

int main(void) {
    static const char *const short_codes[] = {
        "hermitian q=16 k=30",
        "reed-solomon q=256 n=204 k=188 layout=systematic",
        "plane q=257 a=y^2 u=x^3+7 k=200",
    };
    for (size_t i = 0; decoding_spec(i); i++) {
        CONTEXT("%s", decoding_spec(i));
        agc_curve *curve = open_curve(decoding_spec(i), AGC_KERNEL_AUTO, 0);
        at_the_radius(curve);
        agc_free(curve);
    }
    for (size_t i = 0; i < COUNT(short_codes); i++) {
        CONTEXT("%s", short_codes[i]);
        agc_curve *curve = open_curve(short_codes[i], AGC_KERNEL_AUTO, 0);
        null_stands_for_what_is_not_wanted(curve);
        a_refusal_writes_nothing(curve);
        bad_arguments(curve, CALL_CORRECT, 1);
        bad_arguments(curve, CALL_DECODE, 1);
        for (size_t lanes = 1; lanes <= MANY_LANES; lanes += MANY_LANES - 1) {
            counts_need_no_alignment(curve, lanes);
            a_failed_lane_is_left_as_it_was(curve, lanes);
            bad_arguments(curve, CALL_BATCH, lanes);
        }
        agc_free(curve);
    }
    return 0;
}
