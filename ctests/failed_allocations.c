// Each job with malloc failing from some call on. A cap on memory stops only the allocations that
// reach a new peak. This stops every one, once for each chain of calls that leads to it.

#include "starvation.h"

#include <errno.h>
#include <execinfo.h>
#include <sys/mman.h>

enum {
    // The callers that tell two allocations apart: past those inside a vector, and a few more.
    DEPTH = 7,
    SLOTS = 1 << 16,
};

// Shared by all the children: a hash table of the chains that have been failed, and their number.
static struct {
    uint64_t chains[SLOTS];
    size_t count;
} *failed;

static bool is_squeezed;
static bool is_failing;

// An output shard. An allocation after it has been written could fail too late.
static const uint8_t *watched;
static bool was_late;
enum { WATCHED_BYTES = 64 };

static bool is_new_chain(void) {
    void *callers[DEPTH];
    int depth = backtrace(callers, DEPTH);
    uint64_t hash = 1;
    for (int i = 0; i < depth; i++) {
        hash = (hash ^ (uintptr_t)callers[i]) * 6364136223846793005u;
    }
    size_t slot = (hash >> 32) % SLOTS;
    while (failed->chains[slot] != 0 && failed->chains[slot] != hash) {
        slot = (slot + 1) % SLOTS;
    }
    return __atomic_exchange_n(&failed->chains[slot], hash, __ATOMIC_RELAXED) != hash;
}

static bool fails(void) {
    if (watched != NULL && !untouched(watched, WATCHED_BYTES)) {
        was_late = true;
    }
    if (!is_squeezed) {
        return false;
    }
    if (!__atomic_load_n(&is_failing, __ATOMIC_RELAXED) && is_new_chain()) {
        __atomic_store_n(&is_failing, true, __ATOMIC_RELAXED);
        __atomic_add_fetch(&failed->count, 1, __ATOMIC_RELAXED);
    }
    // The C library insists on this when it is the one that gets no memory.
    errno = ENOMEM;
    return __atomic_load_n(&is_failing, __ATOMIC_RELAXED);
}

// The dynamic linker binds the library to these definitions, which lead on to glibc's.
void *__libc_malloc(size_t);
void *__libc_calloc(size_t, size_t);
void *__libc_realloc(void *, size_t);
void *__libc_memalign(size_t, size_t);

void *malloc(size_t bytes) { return fails() ? NULL : __libc_malloc(bytes); }

void *calloc(size_t count, size_t each) { return fails() ? NULL : __libc_calloc(count, each); }

void *realloc(void *old, size_t bytes) { return fails() ? NULL : __libc_realloc(old, bytes); }

int posix_memalign(void **out, size_t alignment, size_t bytes) {
    *out = fails() ? NULL : __libc_memalign(alignment, bytes);
    return *out == NULL ? ENOMEM : 0;
}

static void squeeze(void) { is_squeezed = true; }

static void relieve(void) { is_squeezed = false; }

static void sweep(const char *subject, bool (*attempt)(job), job what) {
    for (;;) {
        size_t before = failed->count;
        CONTEXT("%s, job %d, after %zu chains", subject, (int)what, before);
        CHECK(before < SLOTS / 2);
        pid_t child = fork();
        if (child == 0) {
            _exit(attempt(what) ? REFUSED : SUCCEEDED);
        }
        // A job may do without some allocations, such as those that start a thread.
        int outcome = exit_code(child);
        CHECK(outcome == SUCCEEDED || (outcome == REFUSED && failed->count > before));
        if (failed->count == before) {
            return;
        }
    }
}

// Long shards go in several stretches by one chain of calls, so a sweep would stop only the first.
static void long_shards_allocate_before_they_write(void) {
    CONTEXT("long shards");
    const layout l = {AGC_SHARDS_CURVE, 700, 324};
    agc_shards *used = open_shards(l, AGC_KERNEL_AUTO, 0);
    stripe s = new_stripe(used, 20000);
    agc_shards_free(used);
    agc_shards *fresh = open_shards(l, AGC_KERNEL_AUTO, 0);
    lose_parity(s);
    watched = s.all[s.data];
    OK(encode_stripe(fresh, s));
    watched = NULL;
    CHECK(intact(s) && !was_late);
    free_stripe(s);
    agc_shards_free(fresh);
}

int main(void) {
    failed = mmap(NULL, sizeof *failed, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    CHECK(failed != MAP_FAILED);
    // The first backtrace loads the unwinder, which allocates.
    CHECK(is_new_chain());
    long_shards_allocate_before_they_write();
    sweep_every_route();
    sweep_with_threads();
    // Fewer would mean that the library's allocations had not come this way.
    CHECK(failed->count > 300);
    return 0;
}
