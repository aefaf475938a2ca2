// A host that loads and unloads the library, whose path is the argument. It is not linked to it.

#include "process.h"

#include <dlfcn.h>
#include <pthread.h>

enum { DATA = 10, PARITY = 4, SHARD_BYTES = 256 << 10 };

static const char *path;
static void *library;
static __typeof__(agc_shards_new_with) *new_shards;
static __typeof__(agc_shards_encode) *encode_shards;
static __typeof__(agc_shards_free) *free_shards;

// ISO C has no cast from a pointer to data to a pointer to a function.
static void find(const char *name, void *function) {
    void *symbol = dlsym(library, name);
    CHECK(symbol != NULL);
    memcpy(function, &symbol, sizeof symbol);
}

static void load(void) {
    library = dlopen(path, RTLD_NOW);
    CHECK(library != NULL);
    find("agc_shards_new_with", &new_shards);
    find("agc_shards_encode", &encode_shards);
    find("agc_shards_free", &free_shards);
}

static bool is_loaded(void) {
    void *found = dlopen(path, RTLD_NOW | RTLD_NOLOAD);
    return found != NULL && dlclose(found) == 0;
}

static agc_shards *encode_with(uint32_t threads) {
    static uint8_t bytes[DATA + PARITY][SHARD_BYTES];
    uint8_t *all[DATA + PARITY];
    for (size_t i = 0; i < COUNT(all); i++) {
        all[i] = bytes[i];
    }
    agc_options options = {.threads = threads};
    agc_shards *shards;
    CHECK(new_shards(AGC_SHARDS_MDS, DATA, PARITY, &options, &shards, NULL) == AGC_OK);
    CHECK(encode_shards(shards, (const uint8_t *const *)all, all + DATA, SHARD_BYTES) == AGC_OK);
    CHECK(count_threads() == threads);
    return shards;
}

// Keys are given out from the lowest, so this rises if any is kept.
static pthread_key_t next_key(void) {
    pthread_key_t key;
    CHECK(pthread_key_create(&key, NULL) == 0 && pthread_key_delete(key) == 0);
    return key;
}

static void reloading_leaves_nothing(void) {
    pthread_key_t key = next_key();
    for (uint32_t round = 0; round < 40; round++) {
        CONTEXT("round %u", round);
        load();
        free_shards(encode_with(1 + round % 2));
        CHECK(dlclose(library) == 0 && !is_loaded());
        CHECK(threads_come_to(1) && next_key() == key);
    }
}

static void *call_with_no_memory(void *unused) {
    static void *volatile ballast;
    cap_memory(address_space());
    for (size_t bytes = 1 << 20; bytes > 0; bytes -= bytes > 1024 ? bytes / 2 : 8) {
        while ((ballast = malloc(bytes)) != NULL) {
        }
    }
    agc_shards *shards;
    CHECK(new_shards(AGC_SHARDS_MDS, DATA, PARITY, NULL, &shards, NULL) == AGC_ERR_MEMORY);
    cap_memory(RLIM_INFINITY);
    CHECK(new_shards(AGC_SHARDS_MDS, DATA, PARITY, NULL, &shards, NULL) == AGC_OK);
    return unused;
}

static void first_call_with_no_memory(void) {
    load();
    call_with_no_memory(NULL);
}

static void first_call_of_a_thread_with_no_memory(void) {
    load();
    free_shards(encode_with(1));
    pthread_t thread;
    CHECK(pthread_create(&thread, NULL, call_with_no_memory, NULL) == 0);
    CHECK(pthread_join(thread, NULL) == 0);
}

// Its thread is still running the library's code.
static void unloading_with_a_handle_left(void) {
    load();
    agc_shards *shards = encode_with(2);
    CHECK(dlclose(library) == 0 && is_loaded());
    load();
    free_shards(shards);
    CHECK(dlclose(library) == 0 && !is_loaded());
}

// It ends by `exit`, and so runs any handler that the library has left behind.
static void in_child(const char *name, void (*test)(void)) {
    CONTEXT("%s", name);
    pid_t child = fork();
    if (child == 0) {
        test();
        exit(0);
    }
    CHECK(exit_code(child) == 0);
}

int main(int count, char **arguments) {
    CHECK(count == 2);
    path = arguments[1];
    CHECK(!is_loaded());
    reloading_leaves_nothing();
    in_child("no memory", first_call_with_no_memory);
    in_child("no memory on a thread", first_call_of_a_thread_with_no_memory);
    in_child("a handle left", unloading_with_a_handle_left);
    return 0;
}
