// Splits a file into shard files, and rebuilds it after some are deleted or damaged.
//
//     shard_file split FILE FOLDER DATA PARITY mds|curve
//     shard_file join FOLDER FILE
//
// The file is cut into stripes of DATA blocks, so it need not fit in memory. A shard file is a
// header, then that shard's block of each stripe, each with a checksum after it. A block that fails
// its checksum counts as lost in its stripe alone. The header describes the whole set, so `join`
// needs no arguments and the shards' names do not matter. If the folder holds several sets, it
// rebuilds the one with the most shards. The checksums catch accidents, not forgery.
//
// Output goes to a temporary name, and is renamed only when it is complete and on disk.

#define _POSIX_C_SOURCE 200809L
#define _FILE_OFFSET_BITS 64

#include <agcfft.h>
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define STRIPE_BYTES (16 << 20)
#define PATH_BYTES 4096
#define WORD_BYTES 8

// A header is these little-endian 64-bit words. Those before INDEX are the same throughout a set.
enum { MAGIC, KIND, DATA, PARITY, FILE_BYTES, FILE_SUM, INDEX, HEADER_SUM, WORDS };
#define HEADER_BYTES (WORDS * WORD_BYTES)
#define MAGIC_WORD UINT64_C(0x3144524853434741) // "AGCSHRD1"

typedef struct {
    uint64_t word[WORDS];
} header;

// ---- Failing cleanly

// The output in the making: a file, or a folder with up to `partial_shards` files.
static char partial[PATH_BYTES];
static size_t partial_shards;
static volatile sig_atomic_t interrupted;

static bool shard_path(char *path, size_t index) {
    return snprintf(path, PATH_BYTES, "%s/%05zu.shard", partial, index) < PATH_BYTES;
}

static void fail(const char *what, const char *cause) {
    fprintf(stderr, "shard_file: %s: %s\n", what, cause);
    char path[PATH_BYTES];
    for (size_t i = 0; i < partial_shards && shard_path(path, i); i++) {
        remove(path);
    }
    remove(partial);
    exit(1);
}

// For calls that set errno. Every loop passes through here, so it also acts on a signal.
static void require(bool succeeded, const char *what) {
    if (interrupted || !succeeded) {
        fail(what, interrupted ? "interrupted" : strerror(errno));
    }
}

static void note_signal(int number) { interrupted = number; }

static void *allocate(size_t count, size_t bytes) {
    void *memory = calloc(count, bytes);
    require(memory != NULL, "allocating");
    return memory;
}

// Creates `partial` beside `target`, since a rename cannot leave its file system.
static int begin_output(const char *target, bool folder) {
    char name[PATH_BYTES];
    int length = (int)strlen(target);
    while (length > 1 && target[length - 1] == '/') {
        length--;
    }
    errno = ENAMETOOLONG;
    require(snprintf(name, sizeof name, "%.*s.%ld.partial", length, target, (long)getpid()) <
                PATH_BYTES - 16,
            target);
    int made = folder ? mkdir(name, 0777) : open(name, O_WRONLY | O_CREAT | O_EXCL, 0666);
    if (made >= 0) {
        strcpy(partial, name);
    }
    require(made >= 0, target);
    return made;
}

static void flush(const char *path) {
    int fd = open(path, O_RDONLY);
    require(fd >= 0 && fsync(fd) == 0 && close(fd) == 0, path);
}

static void finish_output(const char *target) {
    flush(partial);
    require(rename(partial, target) == 0, target);
}

// ---- Bytes on disk

// CRC-64/XZ, continued from `sum`.
static uint64_t checksum(uint64_t sum, const uint8_t *bytes, size_t count) {
    static uint64_t table[256];
    for (unsigned i = table[1] ? 256 : 0; i < 256; i++) {
        table[i] = i;
        for (int bit = 0; bit < 8; bit++) {
            table[i] = table[i] >> 1 ^ (table[i] & 1) * UINT64_C(0xC96C5795D7870F42);
        }
    }
    sum = ~sum;
    for (size_t i = 0; i < count; i++) {
        sum = sum >> 8 ^ table[(sum ^ bytes[i]) & 0xFF];
    }
    return ~sum;
}

static void store_word(uint8_t *bytes, uint64_t word) {
    for (int i = 0; i < WORD_BYTES; i++) {
        bytes[i] = (uint8_t)(word >> 8 * i);
    }
}

static uint64_t load_word(const uint8_t *bytes) {
    uint64_t word = 0;
    for (int i = 0; i < WORD_BYTES; i++) {
        word |= (uint64_t)bytes[i] << 8 * i;
    }
    return word;
}

// Serialises the header of shard `index`, and returns its checksum.
static uint64_t seal_header(header h, size_t index, uint8_t *bytes) {
    h.word[INDEX] = index;
    for (int i = 0; i < HEADER_SUM; i++) {
        store_word(bytes + i * WORD_BYTES, h.word[i]);
    }
    uint64_t sum = checksum(0, bytes, HEADER_SUM * WORD_BYTES);
    store_word(bytes + HEADER_SUM * WORD_BYTES, sum);
    return sum;
}

static void write_all(int fd, const uint8_t *bytes, size_t count, const char *what) {
    for (ssize_t done; count > 0; bytes += done, count -= (size_t)done) {
        done = write(fd, bytes, count);
        require(done > 0, what);
    }
}

// Shards are opened for each block, since there can be more of them than a process may hold open.
static void append_to_shard(size_t index, const uint8_t *bytes, size_t count) {
    char path[PATH_BYTES];
    int fd = shard_path(path, index) ? open(path, O_WRONLY | O_CREAT | O_APPEND, 0666) : -1;
    require(fd >= 0, path);
    write_all(fd, bytes, count, path);
    require(close(fd) == 0, path);
}

static bool read_from_shard(const char *path, uint64_t offset, uint8_t *bytes, size_t count) {
    // Without O_NONBLOCK, a named pipe in the folder would hang us.
    int fd = open(path, O_RDONLY | O_NONBLOCK);
    if (fd < 0) {
        return false;
    }
    bool whole = pread(fd, bytes, count, (off_t)offset) == (ssize_t)count;
    close(fd);
    return whole;
}

// ---- Stripes

typedef struct {
    header header;
    agc_shards *code;
    size_t data, count, block_bytes;
    uint64_t stripes;
    uint8_t **blocks; // Each has room for its checksum after it.
} shard_set;

static uint64_t divide_up(uint64_t a, uint64_t b) { return a / b + (a % b != 0); }

static shard_set open_set(header h) {
    shard_set set = {.header = h, .data = h.word[DATA], .count = h.word[DATA] + h.word[PARITY]};
    agc_error why;
    if (agc_shards_new((int32_t)h.word[KIND], set.data, h.word[PARITY], &set.code, &why) !=
        AGC_OK) {
        fail("choosing the code", why.message);
    }
    // Equal stripes waste the least on padding. Blocks are even, as GF(2^16) needs.
    uint64_t shard_bytes = divide_up(h.word[FILE_BYTES], set.data);
    set.stripes = divide_up(shard_bytes, STRIPE_BYTES / set.count);
    set.block_bytes = set.stripes ? 2 * divide_up(shard_bytes, 2 * set.stripes) : 0;
    set.blocks = allocate(set.count, sizeof *set.blocks);
    for (size_t i = 0; i < set.count; i++) {
        set.blocks[i] = allocate(1, set.block_bytes + WORD_BYTES);
    }
    return set;
}

static void close_set(shard_set set) {
    for (size_t i = 0; i < set.count; i++) {
        free(set.blocks[i]);
    }
    free(set.blocks);
    agc_shards_free(set.code);
}

// It covers the set, the shard and the stripe too, so a sound block in the wrong place fails.
static uint64_t block_checksum(const shard_set *set, size_t index, uint64_t stripe) {
    uint8_t bytes[HEADER_BYTES];
    return checksum(seal_header(set->header, index, bytes) + stripe, set->blocks[index],
                    set->block_bytes);
}

// ---- split

// Reads up to `count` bytes, pads them with zeros and adds them to the file's size and checksum.
static size_t read_padded(FILE *file, const char *name, uint8_t *bytes, size_t count, header *h) {
    size_t got = fread(bytes, 1, count, file);
    require(!ferror(file), name);
    memset(bytes + got, 0, count - got);
    h->word[FILE_BYTES] += got;
    h->word[FILE_SUM] = checksum(h->word[FILE_SUM], bytes, got);
    return got;
}

static void split(const char *name, const char *folder, header h) {
    struct stat facts;
    if (stat(folder, &facts) == 0) {
        fail(folder, "already exists");
    }
    require(stat(name, &facts) == 0, name);
    if (!S_ISREG(facts.st_mode)) {
        fail(name, "not a regular file");
    }
    // A first pass finds the size and checksum, which tell this file's shards from any other's.
    header second_pass = h;
    uint8_t bytes[1 << 14];
    FILE *file = fopen(name, "rb");
    require(file != NULL, name);
    while (read_padded(file, name, bytes, sizeof bytes, &h) > 0) {
    }
    rewind(file);

    shard_set set = open_set(h);
    begin_output(folder, true);
    partial_shards = set.count;
    for (size_t i = 0; i < set.count; i++) {
        seal_header(h, i, bytes);
        append_to_shard(i, bytes, HEADER_BYTES);
    }
    for (uint64_t stripe = 0; stripe < set.stripes; stripe++) {
        for (size_t i = 0; i < set.data; i++) {
            read_padded(file, name, set.blocks[i], set.block_bytes, &second_pass);
        }
        agc_status status = agc_shards_encode(set.code, (const uint8_t *const *)set.blocks,
                                              set.blocks + set.data, set.block_bytes);
        if (status != AGC_OK) {
            fail("encoding", agc_status_text(status));
        }
        for (size_t i = 0; i < set.count; i++) {
            store_word(set.blocks[i] + set.block_bytes, block_checksum(&set, i, stripe));
            append_to_shard(i, set.blocks[i], set.block_bytes + WORD_BYTES);
        }
    }
    if (memcmp(&h, &second_pass, sizeof h) != 0) {
        fail(name, "changed while it was read");
    }
    char path[PATH_BYTES];
    for (size_t i = 0; i < set.count && shard_path(path, i); i++) {
        flush(path);
    }
    finish_output(folder);
    printf("%zu shards in %s, of which any %zu may be lost\n", set.count, folder,
           agc_shards_guaranteed_losses(set.code));
    close_set(set);
    fclose(file);
}

// ---- join

typedef struct {
    header header;
    char *path;
} shard;

static bool read_header(const char *path, header *h) {
    uint8_t bytes[HEADER_BYTES];
    if (!read_from_shard(path, 0, bytes, sizeof bytes)) {
        return false;
    }
    for (int i = 0; i < WORDS; i++) {
        h->word[i] = load_word(bytes + i * WORD_BYTES);
    }
    return h->word[MAGIC] == MAGIC_WORD && h->word[INDEX] < h->word[DATA] + h->word[PARITY] &&
           h->word[HEADER_SUM] == checksum(0, bytes, HEADER_SUM * WORD_BYTES);
}

static int compare_sets(const void *a, const void *b) {
    return memcmp(&((const shard *)a)->header, &((const shard *)b)->header, INDEX * WORD_BYTES);
}

// Every file in the folder that has a sound header, grouped by set.
static shard *find_shards(const char *folder, size_t *found) {
    struct dirent **entries;
    int count = scandir(folder, &entries, NULL, NULL);
    require(count >= 0, folder);
    shard *shards = allocate((size_t)count + 1, sizeof *shards);
    *found = 0;
    for (int i = 0; i < count; i++) {
        char *path = allocate(1, strlen(folder) + strlen(entries[i]->d_name) + 2);
        sprintf(path, "%s/%s", folder, entries[i]->d_name);
        if (read_header(path, &shards[*found].header)) {
            shards[(*found)++].path = path;
        } else {
            free(path);
        }
        free(entries[i]);
    }
    free(entries);
    qsort(shards, *found, sizeof *shards, compare_sets);
    return shards;
}

static const shard *largest_set(const char *folder, const shard *shards, size_t found,
                                size_t *size) {
    const shard *largest = NULL;
    *size = 0;
    for (size_t start = 0, end = 0; start < found; start = end) {
        while (end < found && compare_sets(&shards[start], &shards[end]) == 0) {
            end++;
        }
        if (end - start >= *size) {
            largest = end - start > *size ? &shards[start] : NULL;
            *size = end - start;
        }
    }
    if (!largest) {
        fail(folder, found ? "holds equally many shards of different sets" : "holds no shards");
    }
    if (*size < found) {
        fprintf(stderr, "shard_file: ignoring %zu shards of other sets\n", found - *size);
    }
    return largest;
}

// Fills the data blocks of a stripe, and returns how many of all its blocks were lost.
static size_t recover_stripe(const shard_set *set, const shard *shards, size_t size,
                             uint64_t stripe) {
    uint8_t *present = allocate(set->count, 1);
    size_t lost = set->count, record = set->block_bytes + WORD_BYTES;
    for (const shard *s = shards; s < shards + size; s++) {
        size_t i = s->header.word[INDEX];
        if (!present[i] &&
            read_from_shard(s->path, HEADER_BYTES + stripe * record, set->blocks[i], record) &&
            load_word(set->blocks[i] + set->block_bytes) == block_checksum(set, i, stripe)) {
            present[i] = 1;
            lost--;
        }
    }
    // Lost parity is of no use here, and a NULL pointer spares the work of rebuilding it.
    uint8_t **all = allocate(set->count, sizeof *all);
    for (size_t i = 0; i < set->count; i++) {
        all[i] = i < set->data || present[i] ? set->blocks[i] : NULL;
    }
    agc_status status = agc_shards_recover(set->code, all, present, set->block_bytes);
    if (status != AGC_OK) {
        char what[100];
        sprintf(what, "stripe %" PRIu64 " has lost %zu of %zu shards", stripe, lost, set->count);
        fail(what, agc_status_text(status));
    }
    free(all);
    free(present);
    return lost;
}

static void join(const char *folder, const char *name) {
    struct stat facts;
    if (stat(name, &facts) == 0 && !S_ISREG(facts.st_mode)) {
        fail(name, "not a regular file");
    }
    size_t found, size, most_lost = 0;
    shard *shards = find_shards(folder, &found);
    const shard *chosen = largest_set(folder, shards, found, &size);
    shard_set set = open_set(chosen->header);

    int fd = begin_output(name, false);
    uint64_t left = set.header.word[FILE_BYTES], sum = 0;
    for (uint64_t stripe = 0; stripe < set.stripes; stripe++) {
        size_t lost = recover_stripe(&set, chosen, size, stripe);
        most_lost = lost > most_lost ? lost : most_lost;
        for (size_t i = 0; i < set.data; i++) {
            size_t count = left < set.block_bytes ? (size_t)left : set.block_bytes;
            write_all(fd, set.blocks[i], count, name);
            sum = checksum(sum, set.blocks[i], count);
            left -= count;
        }
    }
    if (sum != set.header.word[FILE_SUM]) {
        fail(name, "the rebuilt file fails its checksum");
    }
    require(close(fd) == 0, name);
    finish_output(name);
    printf("%" PRIu64 " bytes in %s, with at most %zu of %zu shards lost in a stripe\n",
           set.header.word[FILE_BYTES], name, most_lost, set.count);

    close_set(set);
    for (size_t i = 0; i < found; i++) {
        free(shards[i].path);
    }
    free(shards);
}

static uint64_t parse_count(const char *text) {
    if (*text == '\0' || text[strspn(text, "0123456789")] != '\0') {
        fail(text, "not a count");
    }
    return strtoul(text, NULL, 10);
}

int main(int argc, char **argv) {
    const struct sigaction note = {.sa_handler = note_signal};
    sigaction(SIGINT, &note, NULL);
    sigaction(SIGTERM, &note, NULL);
    sigaction(SIGHUP, &note, NULL);
    // A write past the limit on file size then fails like any other.
    signal(SIGXFSZ, SIG_IGN);

    bool splitting = argc == 7 && strcmp(argv[1], "split") == 0;
    if (splitting && (strcmp(argv[6], "mds") == 0 || strcmp(argv[6], "curve") == 0)) {
        uint64_t kind = strcmp(argv[6], "mds") == 0 ? AGC_SHARDS_MDS : AGC_SHARDS_CURVE;
        header h = {{MAGIC_WORD, kind, parse_count(argv[4]), parse_count(argv[5])}};
        split(argv[2], argv[3], h);
    } else if (argc == 4 && strcmp(argv[1], "join") == 0) {
        join(argv[2], argv[3]);
    } else {
        fprintf(stderr, "usage: shard_file split FILE FOLDER DATA PARITY mds|curve\n"
                        "       shard_file join FOLDER FILE\n");
        return 2;
    }
    return 0;
}
