// Damaged words, and the decoding calls on them, for the C tests. Include it first.

#ifndef DAMAGE_H
#define DAMAGE_H

#include "support.h"

// Codes with `n` or the systematic layout: one for each way to drop points and to find the parity.
static inline const char *reshaped_spec(size_t index) {
    static const char *const specs[] = {
        "reed-solomon q=256 n=255 k=223 layout=systematic",
        "reed-solomon q=65537 n=300 k=200 domain=512",
        "hermitian q=256 k=3072 layout=systematic",
        "hermitian q=25 n=100 k=50 layout=systematic",
        "tower q=9 levels=3 form=kummer n=70 k=10 layout=systematic",
    };
    return index < COUNT(specs) ? specs[index] : NULL;
}

// Those, and then the samples.
static inline const char *decoding_spec(size_t index) {
    size_t reshaped = 0;
    while (reshaped_spec(reshaped)) {
        reshaped++;
    }
    return index < reshaped ? reshaped_spec(index) : sample_spec(index - reshaped);
}

static inline uint32_t get_symbol(const uint8_t *symbols, size_t width, size_t index) {
    uint32_t value = 0;
    memcpy(&value, symbols + index * width, width);
    return value;
}

// Codewords, and how they arrive: with the same erasures, and `errors` errors in each lane.
typedef struct {
    batch sent;
    size_t length;
    size_t width;
    size_t errors;
    uint8_t *received;
    uint8_t *erased;
} damage;

// Half of the distance goes to erasures if they are asked for, and the rest to errors.
static inline damage new_damage(const agc_curve *curve, size_t lanes, bool with_erasures,
                                size_t most_errors) {
    size_t spare = (size_t)agc_curve_distance_bound(curve) - 1;
    size_t erasures = with_erasures ? spare / 2 : 0;
    size_t radius = (spare - erasures) / 2;
    uint64_t q = agc_curve_field_order(curve);
    damage d = {.sent = new_batch(curve, lanes),
                .length = agc_curve_length(curve),
                .width = agc_curve_symbol_bytes(curve),
                .errors = radius < most_errors ? radius : most_errors};
    OK(encode(curve, d.sent));
    d.received = memcpy(garbage(d.sent.codeword_bytes), d.sent.codeword, d.sent.codeword_bytes);
    d.erased = memset(garbage(d.length), 0, d.length);
    while (erasures > 0) {
        size_t at = random_below(d.length);
        erasures -= !d.erased[at];
        d.erased[at] = (uint8_t)(1 + random_below(255));
        memset(d.received + at * lanes * d.width, GARBAGE, lanes * d.width);
    }
    for (size_t lane = 0; lane < lanes; lane++) {
        for (size_t made = 0; made < d.errors;) {
            size_t at = random_below(d.length);
            size_t index = at * lanes + lane;
            uint64_t right = get_symbol(d.sent.codeword, d.width, index);
            if (!d.erased[at] && get_symbol(d.received, d.width, index) == right) {
                uint64_t other = (right + 1 + random_below(q - 1)) % q;
                set_symbol(d.received, d.width, index, (uint32_t)other);
                made++;
            }
        }
    }
    return d;
}

static inline void free_damage(damage d) {
    free_batch(d.sent);
    free(d.received);
    free(d.erased);
}

static inline bool same_lane(damage d, const uint8_t *a, const uint8_t *b, size_t lane) {
    for (size_t index = lane; index < d.length * d.sent.lanes; index += d.sent.lanes) {
        if (get_symbol(a, d.width, index) != get_symbol(b, d.width, index)) {
            return false;
        }
    }
    return true;
}

// The buffers of the three calls. The counts are bytes, as they need not be aligned.
typedef struct {
    uint8_t *words;
    uint8_t *erased;
    uint8_t *wrong;
    uint8_t *message;
    uint8_t *counts;
} desk;

// Fills the inputs from `d`, and the outputs with garbage.
static inline desk lay_out(damage d, desk on) {
    memcpy(on.words, d.received, d.sent.codeword_bytes);
    memcpy(on.erased, d.erased, d.length);
    memset(on.wrong, GARBAGE, d.length);
    memset(on.message, GARBAGE, d.sent.message_bytes);
    memset(on.counts, GARBAGE, d.sent.lanes * sizeof(size_t));
    return on;
}

static inline desk new_desk(damage d) {
    desk on = {.words = garbage(d.sent.codeword_bytes),
               .erased = garbage(d.length),
               .wrong = garbage(d.length),
               .message = garbage(d.sent.message_bytes),
               .counts = garbage(d.sent.lanes * sizeof(size_t))};
    return lay_out(d, on);
}

static inline void free_desk(desk on) {
    free(on.words);
    free(on.erased);
    free(on.wrong);
    free(on.message);
    free(on.counts);
}

static inline size_t count_of(desk on, size_t lane) {
    size_t count;
    memcpy(&count, on.counts + lane * sizeof count, sizeof count);
    return count;
}

static inline bool outputs_untouched(damage d, desk on) {
    return untouched(on.wrong, d.length) && untouched(on.message, d.sent.message_bytes) &&
           untouched(on.counts, d.sent.lanes * sizeof(size_t));
}

static inline bool as_laid_out(damage d, desk on) {
    return same(on.words, d.received, d.sent.codeword_bytes) &&
           same(on.erased, d.erased, d.length) && outputs_untouched(d, on);
}

// The first two take one lane only.
typedef enum { CALL_CORRECT, CALL_DECODE, CALL_BATCH } decoding_call;

static inline decoding_call first_call(damage d) {
    return d.sent.lanes == 1 ? CALL_CORRECT : CALL_BATCH;
}

static inline agc_status make_call(const agc_curve *curve, decoding_call call, damage d, desk on,
                                   size_t max_errors) {
    size_t bytes = d.sent.codeword_bytes;
    void *counts = on.counts;
    switch (call) {
    case CALL_CORRECT:
        return agc_correct(curve, on.words, bytes, on.erased, max_errors, on.wrong, counts);
    case CALL_DECODE:
        return agc_decode(curve, on.words, bytes, on.erased, max_errors, on.message,
                          d.sent.message_bytes, counts);
    default:
        return agc_correct_batch(curve, d.sent.lanes, on.words, bytes, on.erased, max_errors,
                                 counts);
    }
}

// Checks all that a call which succeeded has written, and has left alone.
static inline void check_outputs(decoding_call call, damage d, desk on) {
    const uint8_t *words = call == CALL_DECODE ? d.received : d.sent.codeword;
    CHECK(same(on.words, words, d.sent.codeword_bytes));
    CHECK(same(on.erased, d.erased, d.length));
    CHECK(call != CALL_DECODE || same(on.message, d.sent.message, d.sent.message_bytes));
    for (size_t lane = 0; lane < d.sent.lanes; lane++) {
        CHECK(count_of(on, lane) == d.errors);
    }
    for (size_t at = 0; call == CALL_CORRECT && at < d.length; at++) {
        bool differs = !same(d.received + at * d.width, words + at * d.width, d.width);
        CHECK(on.wrong[at] == (differs && !d.erased[at]));
    }
}

// Checks that each call undoes the damage, in the given buffers.
static inline void undo_on(const agc_curve *curve, damage d, desk on) {
    for (decoding_call call = first_call(d); call <= CALL_BATCH; call++) {
        OK(make_call(curve, call, d, lay_out(d, on), AGC_ANY_ERRORS));
        check_outputs(call, d, on);
    }
}

static inline void undo(const agc_curve *curve, damage d) {
    desk on = new_desk(d);
    undo_on(curve, d, on);
    free_desk(on);
}

#endif
