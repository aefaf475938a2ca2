// For a memory checker: outputs, lost shards and erased symbols come straight from malloc. No
// result may depend on what they hold, and each output must be wholly written.

#include "damage.h"

static void *unwritten(size_t bytes) {
    // Through a volatile, or the compiler warns of the very thing that is being tested.
    void *volatile buffer = malloc(bytes);
    CHECK(buffer != NULL);
    return buffer;
}

static void encode_and_unencode(const agc_curve *curve, size_t lanes) {
    batch known = new_batch(curve, lanes);
    OK(encode(curve, known));
    batch b = known;
    b.codeword = unwritten(b.codeword_bytes);
    OK(encode(curve, b));
    CHECK(same(b.codeword, known.codeword, b.codeword_bytes));
    b.message = unwritten(b.message_bytes);
    OK(unencode(curve, b));
    CHECK(same(b.message, known.message, b.message_bytes));
    free_batch(b);
    free_batch(known);
}

static void fill_erasures(const agc_curve *curve, size_t lanes) {
    damage d = new_damage(curve, lanes, true, 2);
    size_t row = lanes * d.width;
    for (decoding_call call = first_call(d); call <= CALL_BATCH; call++) {
        desk on = {.words = unwritten(d.sent.codeword_bytes),
                   .erased = memcpy(garbage(d.length), d.erased, d.length),
                   .wrong = unwritten(d.length),
                   .message = unwritten(d.sent.message_bytes),
                   .counts = unwritten(lanes * sizeof(size_t))};
        for (size_t at = 0; at < d.length; at++) {
            if (!d.erased[at]) {
                memcpy(on.words + at * row, d.received + at * row, row);
            }
        }
        OK(make_call(curve, call, d, on, AGC_ANY_ERRORS));
        CHECK(count_of(on, lanes - 1) == d.errors);
        CHECK(call == CALL_DECODE ? same(on.message, d.sent.message, d.sent.message_bytes)
                                  : same(on.words, d.sent.codeword, d.sent.codeword_bytes));
        free_desk(on);
    }
    free_damage(d);
}

static void replace_lost(stripe s) {
    for (size_t i = 0; i < s.count; i++) {
        if (!s.present[i]) {
            free(s.all[i]);
            s.all[i] = unwritten(s.bytes);
        }
    }
}

static void rebuild_shards(layout l, size_t bytes) {
    CONTEXT("%zu + %zu shards of %zu bytes", l.data, l.parity, bytes);
    agc_shards *shards = open_shards(l, AGC_KERNEL_AUTO, 0);
    stripe s = new_stripe(shards, bytes);
    lose_parity(s);
    replace_lost(s);
    OK(encode_stripe(shards, s));
    CHECK(intact(s));

    lose_at_random(s, 2);
    replace_lost(s);
    OK(recover_stripe(shards, s));
    CHECK(intact(s));

    uint8_t *damaged = unwritten(s.count);
    restore(s);
    lose(s, 0);
    replace_lost(s);
    spoil(s, 1);
    correct_stripe(shards, s, damaged);
    free(damaged);
    free_stripe(s);
    agc_shards_free(shards);
}

int main(void) {
    static const char *const specs[] = {
        "reed-solomon q=256 n=255 k=223 layout=systematic",
        "hermitian q=16 k=37",
        "hermitian q=25 n=100 k=50",
        "reed-solomon q=107 k=50",
    };
    for (size_t i = 0; i < COUNT(specs); i++) {
        agc_curve *curve = open_curve(specs[i], AGC_KERNEL_AUTO, 0);
        for (size_t lanes = 1; lanes < 140; lanes += 33) {
            CONTEXT("%s, %zu lanes", specs[i], lanes);
            encode_and_unencode(curve, lanes);
            fill_erasures(curve, lanes);
        }
        agc_free(curve);
    }
    for (size_t bytes = 10; bytes < 1000; bytes *= 15) {
        rebuild_shards((layout){AGC_SHARDS_MDS, 10, 4}, bytes);
        rebuild_shards((layout){AGC_SHARDS_CURVE, 300, 40}, bytes);
    }
    return 0;
}
