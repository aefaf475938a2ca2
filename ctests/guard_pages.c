// Every kernel that the CPU has, on buffers 0 to 63 bytes from an inaccessible page on either side.
// A stray access faults or spoils the garbage in between. The portable kernel gives the answers.
//
// With a kernel's name as its argument it tests that one alone, which suits an emulator.

#include "damage.h"

#include <sys/mman.h>

#define OFFSETS 64

// Room for `count` buffers of `bytes`, each between two inaccessible pages.
typedef struct {
    uint8_t *base;
    size_t count, bytes, page, room;
} fences;

static uint8_t *room_of(fences f, size_t i) { return f.base + f.page + i * (f.room + f.page); }

static size_t extent(fences f) { return f.page + f.count * (f.room + f.page); }

static fences new_fences(size_t count, size_t bytes) {
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    size_t pages = (bytes + 2 * OFFSETS + page - 1) / page;
    fences f = {.count = count, .bytes = bytes, .page = page, .room = pages * page};
    f.base = mmap(NULL, extent(f), PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(f.base != MAP_FAILED);
    for (size_t i = 0; i < count; i++) {
        CHECK(mprotect(room_of(f, i), f.room, PROT_READ | PROT_WRITE) == 0);
        memset(room_of(f, i), GARBAGE, f.room);
    }
    return f;
}

// Positions below OFFSETS count up from the page before, and the rest down from the page after.
static uint8_t *place(fences f, size_t i, size_t position) {
    size_t offset = position % OFFSETS;
    return room_of(f, i) + (position / OFFSETS % 2 ? f.room - f.bytes - offset : offset);
}

static void check_and_clear(fences f, size_t i, uint8_t *buffer) {
    memset(buffer, GARBAGE, f.bytes);
    CHECK(untouched(room_of(f, i), f.room));
}

static void words(const char *spec, int32_t kernel) {
    static const size_t lane_counts[] = {1, 3, 17, 33, 64, 67, 129};
    agc_curve *portable = open_curve(spec, AGC_KERNEL_PORTABLE, 0);
    agc_curve *curve = open_curve(spec, kernel, 0);
    CHECK(agc_curve_kernel(curve) == kernel);
    // The short codes try the wide batches, at a fraction of the cost.
    size_t most_lanes = 20000 / agc_curve_length(curve);
    for (size_t l = 0; l < COUNT(lane_counts) && lane_counts[l] <= most_lanes; l++) {
        batch known = new_batch(curve, lane_counts[l]);
        OK(encode(portable, known));
        fences in = new_fences(1, known.message_bytes);
        fences out = new_fences(1, known.codeword_bytes);
        for (size_t position = 0; position < 2 * OFFSETS; position++) {
            CONTEXT("%s on %s, %zu lanes, position %zu", spec, agc_kernel_name(kernel), known.lanes,
                    position);
            // An odd multiple visits every position too, but with the two buffers out of step.
            uint8_t *message = place(in, 0, position);
            uint8_t *codeword = place(out, 0, 3 * position);
            reproduce_in(curve, known, message, codeword);
            check_and_clear(in, 0, message);
            check_and_clear(out, 0, codeword);
        }
        CHECK(munmap(in.base, extent(in)) == 0 && munmap(out.base, extent(out)) == 0);
        free_batch(known);
    }
    agc_free(curve);
    agc_free(portable);
}

// Decoding is dear, so it tries fewer positions: against each page, and a few bytes off.
static void damaged_words(const char *spec, int32_t kernel) {
    static const size_t lane_counts[] = {1, 3, 67};
    static const size_t positions[] = {0, 1, OFFSETS, OFFSETS + 7};
    agc_curve *curve = open_curve(spec, kernel, 0);
    size_t most_lanes = 20000 / agc_curve_length(curve);
    for (size_t l = 0; l < COUNT(lane_counts) && lane_counts[l] <= most_lanes; l++) {
        for (size_t p = 0; p < COUNT(positions); p++) {
            CONTEXT("decoding %s on %s, %zu lanes, position %zu", spec, agc_kernel_name(kernel),
                    lane_counts[l], positions[p]);
            damage d = new_damage(curve, lane_counts[l], p % 2 == l % 2, 5);
            desk on;
            struct {
                uint8_t **buffer;
                fences around;
            } fenced[] = {{&on.words, new_fences(1, d.sent.codeword_bytes)},
                          {&on.erased, new_fences(1, d.length)},
                          {&on.wrong, new_fences(1, d.length)},
                          {&on.message, new_fences(1, d.sent.message_bytes)},
                          {&on.counts, new_fences(1, d.sent.lanes * sizeof(size_t))}};
            for (size_t i = 0; i < COUNT(fenced); i++) {
                *fenced[i].buffer = place(fenced[i].around, 0, positions[p]);
            }
            undo_on(curve, d, on);
            for (size_t i = 0; i < COUNT(fenced); i++) {
                check_and_clear(fenced[i].around, 0, *fenced[i].buffer);
                CHECK(munmap(fenced[i].around.base, extent(fenced[i].around)) == 0);
            }
            free_damage(d);
        }
    }
    agc_free(curve);
}

static void stripes(layout l, int32_t kernel) {
    static const size_t lengths[] = {1, 15, 33, 64, 127, 257};
    agc_shards *portable = open_shards(l, AGC_KERNEL_PORTABLE, 0);
    agc_shards *shards = open_shards(l, kernel, 0);
    CHECK(agc_shards_kernel(shards) == kernel);
    for (size_t n = 0; n < COUNT(lengths); n++) {
        stripe known = new_stripe(portable, lengths[n] * agc_shards_symbol_bytes(shards));
        stripe s = known;
        fences f = new_fences(s.count, s.bytes);
        fences flags = new_fences(1, s.count);
        s.all = garbage(s.count * sizeof *s.all);
        // Shard i is i positions ahead, so a long stripe covers them all in a few rounds.
        size_t stride = s.count > 2 * OFFSETS ? 43 : 1;
        for (size_t position = 0; position < 2 * OFFSETS; position += stride) {
            CONTEXT("%zu + %zu shards of %zu bytes on %s, position %zu", l.data, l.parity, s.bytes,
                    agc_kernel_name(kernel), position);
            for (size_t i = 0; i < s.count; i++) {
                s.all[i] = place(f, i, position + i);
            }
            exercise(shards, s);
            uint8_t *damaged = place(flags, 0, position);
            exercise_correction(shards, s, damaged);
            check_and_clear(flags, 0, damaged);
            for (size_t i = 0; i < s.count; i++) {
                check_and_clear(f, i, s.all[i]);
            }
        }
        CHECK(munmap(f.base, extent(f)) == 0 && munmap(flags.base, extent(flags)) == 0);
        free(s.all);
        free_stripe(known);
    }
    agc_shards_free(shards);
    agc_shards_free(portable);
}

int main(int argc, char **argv) {
    int tested = 0;
    for (int32_t kernel = AGC_KERNEL_PORTABLE; *agc_kernel_name(kernel); kernel++) {
        if (argc > 1 && strcmp(argv[1], agc_kernel_name(kernel)) != 0) {
            continue;
        }
        if (!agc_kernel_available(kernel)) {
            printf("%s: not tested, since this CPU lacks it\n", agc_kernel_name(kernel));
            continue;
        }
        for (size_t i = 0; sample_spec(i); i++) {
            words(sample_spec(i), kernel);
        }
        for (size_t i = 0; decoding_spec(i); i++) {
            damaged_words(decoding_spec(i), kernel);
        }
        stripes((layout){AGC_SHARDS_MDS, 5, 3}, kernel);
        stripes((layout){AGC_SHARDS_MDS, 200, 100}, kernel);
        stripes((layout){AGC_SHARDS_CURVE, 200, 100}, kernel);
        tested++;
    }
    CHECK(tested > 0);
    return 0;
}
