// What a handle keeps in the host's process, and that it leaves nothing there once freed.

#include "process.h"

#include <malloc.h>
#include <signal.h>

// The mappings that are marked as wanting huge pages.
static size_t count_huge_mappings(void) {
    FILE *maps = fopen("/proc/self/smaps", "r");
    CHECK(maps != NULL);
    size_t count = 0;
    for (char line[512]; fgets(line, sizeof line, maps) != NULL;) {
        count += strncmp(line, "VmFlags:", 8) == 0 && strstr(line, " hg") != NULL;
    }
    CHECK(fclose(maps) == 0);
    return count;
}

static void huge_pages_go_with_the_handle(void) {
    CONTEXT("huge pages");
    // Whatever comes from malloc then stays in the heap when it is freed.
    CHECK(mallopt(M_MMAP_MAX, 0) == 1 && mallopt(M_TRIM_THRESHOLD, 1 << 30) == 1);
    size_t before = count_huge_mappings();
    agc_curve *curve = open_curve("hermitian q=16384 k=1000000", AGC_KERNEL_AUTO, 0);
    batch b = new_batch(curve, 1);
    OK(encode(curve, b));
    bool has_huge_pages = access("/sys/kernel/mm/transparent_hugepage", F_OK) == 0;
    CHECK(count_huge_mappings() > before || !has_huge_pages);
    agc_free(curve);
    CHECK(count_huge_mappings() == before);
    free_batch(b);
}

static void threads_last_as_long_as_the_last_plan(void) {
    CONTEXT("the life of threads");
    agc_shards *shards = open_shards((layout){AGC_SHARDS_MDS, 100, 30}, AGC_KERNEL_AUTO, 3);
    stripe small = new_stripe(shards, 64);
    CHECK(count_threads() == 1);
    stripe s = new_stripe(shards, 1 << 16);
    CHECK(count_threads() == 3);

    agc_repair *repair;
    lose_at_random(s, 30);
    OK(agc_repair_new(shards, s.present, NULL, &repair, NULL));
    agc_shards_free(shards);
    OK(agc_repair_run(repair, s.all, s.bytes));
    CHECK(intact(s) && count_threads() == 3);
    agc_repair_free(repair);
    CHECK(threads_come_to(1));
    free_stripe(small);
    free_stripe(s);
}

// The host blocks a signal to wait for it. A thread that took it instead would end the process.
static void threads_take_no_signals(void) {
    CONTEXT("signals");
    agc_curve *curve = open_curve("hermitian q=256 k=2048", AGC_KERNEL_AUTO, 2);
    batch b = new_batch(curve, 1024);
    OK(encode(curve, b));
    CHECK(count_threads() == 2);

    sigset_t wanted;
    sigset_t before;
    int received;
    CHECK(sigemptyset(&wanted) == 0 && sigaddset(&wanted, SIGUSR1) == 0);
    CHECK(pthread_sigmask(SIG_BLOCK, &wanted, &before) == 0 && !sigismember(&before, SIGUSR1));
    CHECK(kill(getpid(), SIGUSR1) == 0);
    reproduce(curve, b);
    CHECK(sigwait(&wanted, &received) == 0 && received == SIGUSR1);
    free_batch(b);
    agc_free(curve);
}

int main(void) {
    huge_pages_go_with_the_handle();
    threads_last_as_long_as_the_last_plan();
    threads_take_no_signals();
    return 0;
}
