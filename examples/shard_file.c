// Splits a file into shard files, and rebuilds it after some are deleted or damaged.
//
//     shard_file split FILE FOLDER DATA PARITY mds|curve
//     shard_file join FOLDER FILE
//
// The file is cut into stripes of DATA blocks, so it need not fit in memory. A block that fails its
// checksum counts as lost in its stripe alone. Where that loses too many, the damaged blocks are
// corrected instead, and the checksum of the whole file judges the result.
//
// Each shard's header describes the whole set, so `join` needs no arguments and the shards' names
// do not matter. This file has all the calls to agcfft, and those in shard_file/ have the rest.

#define _POSIX_C_SOURCE 200809L
#define _FILE_OFFSET_BITS 64

#include "shard_file/format.h"
#include "shard_file/output.h"
#include "shard_file/search.h"

#include <agcfft.h>
#include <inttypes.h>

// ---- Stripes

typedef struct {
    header header;
    agc_shards *code;
    size_t data;  // The number of data shards,
    size_t count; // and of all shards.
    size_t block_bytes;
    uint64_t stripes;
    uint8_t **blocks; // Each has room for its checksum after it.
} shard_set;

static uint64_t divide_up(uint64_t a, uint64_t b) { return a / b + (a % b != 0); }

static shard_set open_set(header h) {
    shard_set set = {.header = h, .data = h.word[DATA], .count = h.word[DATA] + h.word[PARITY]};
    agc_error why;
    int32_t kind = (int32_t)h.word[KIND];
    if (agc_shards_new(kind, set.data, h.word[PARITY], &set.code, &why) != AGC_OK) {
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
    begin_folder(folder, set.count);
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
        flush(path, rights_of_copy(facts.st_mode, facts.st_gid));
    }
    rights of_folder = {.mode = masked(0777), .owner = SAME_OWNER, .group = SAME_GROUP};
    finish_output(folder, of_folder);
    printf("%zu shards in %s, of which any %zu may be lost\n", set.count, folder,
           agc_shards_guaranteed_losses(set.code));
    close_set(set);
    fclose(file);
}

// ---- join

// A sound block is one that passes its checksum.
typedef enum { SOUND_BLOCKS, ANY_BLOCKS } block_choice;

// Reads into its place each chosen block of a stripe that is not yet `present`, and marks it.
static void read_stripe(const shard_set *set, shard_list files, uint64_t stripe,
                        block_choice choice, uint8_t *present) {
    size_t record = set->block_bytes + WORD_BYTES;
    uint64_t offset = HEADER_BYTES + stripe * record;
    // Any block will do, even if its checksum has been cut off.
    size_t needed = choice == ANY_BLOCKS ? set->block_bytes : record;
    for (const shard *s = files.first; s < files.first + files.count; s++) {
        size_t i = s->header.word[INDEX];
        uint8_t *block = set->blocks[i];
        if (!present[i] && read_from_shard(s->path, offset, block, needed)) {
            present[i] = choice == ANY_BLOCKS ||
                         load_word(block + set->block_bytes) == block_checksum(set, i, stripe);
        }
    }
}

// Fills the data blocks of a stripe, and returns how many of all its blocks were lost.
static size_t recover_stripe(const shard_set *set, shard_list files, uint64_t stripe) {
    uint8_t *present = allocate(set->count, 1);
    read_stripe(set, files, stripe, SOUND_BLOCKS, present);
    // Lost parity is of no use here, and a NULL pointer spares the work of rebuilding it.
    uint8_t **all = allocate(set->count, sizeof *all);
    size_t lost = 0;
    for (size_t i = 0; i < set->count; i++) {
        all[i] = i < set->data || present[i] ? set->blocks[i] : NULL;
        lost += !present[i];
    }
    agc_status status = agc_shards_recover(set->code, all, present, set->block_bytes);
    if (status == AGC_ERR_UNRECOVERABLE) {
        // A block that fails its checksum may still be right at nearly every offset.
        read_stripe(set, files, stripe, ANY_BLOCKS, present);
        status = agc_shards_correct(set->code, set->blocks, present, set->block_bytes, NULL);
    }
    if (status != AGC_OK) {
        char what[100];
        sprintf(what, "stripe %" PRIu64 " has lost %zu of %zu shards", stripe, lost, set->count);
        fail(what, agc_status_text(status));
    }
    free(all);
    free(present);
    return lost;
}

// A file that is replaced keeps its rights. A new one is no more open than any of its shards.
static rights rights_of_output(const char *path, shard_list files) {
    struct stat facts;
    if (stat(path, &facts) == 0) {
        if (!S_ISREG(facts.st_mode)) {
            fail(path, "not a regular file");
        }
        return (rights){.mode = facts.st_mode & 0777, .owner = facts.st_uid, .group = facts.st_gid};
    }
    require(errno == ENOENT, path);
    mode_t mode = 0666;
    for (size_t i = 0; i < files.count; i++) {
        mode &= files.first[i].mode;
    }
    return rights_of_copy(mode, files.first->group);
}

static void join(const char *folder, const char *name) {
    shard_list found = find_shards(folder);
    shard_list files = choose_set(folder, found);
    shard_set set = open_set(files.first->header);
    // This comes first, so that the system may refuse a link that it would not follow itself.
    rights wanted = rights_of_output(name, files);
    char path[PATH_BYTES];
    follow_links(path, name);

    int fd = begin_file(path);
    size_t most_lost = set.count - files.distinct;
    uint64_t left = set.header.word[FILE_BYTES];
    uint64_t sum = 0;
    for (uint64_t stripe = 0; stripe < set.stripes; stripe++) {
        size_t lost = recover_stripe(&set, files, stripe);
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
    finish_output(path, wanted);
    printf("%" PRIu64 " bytes in %s, with at most %zu of %zu shards lost in a stripe\n",
           set.header.word[FILE_BYTES], name, most_lost, set.count);

    close_set(set);
    free_shards(found);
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
        header h = {{[MAGIC] = MAGIC_WORD, [KIND] = kind}};
        h.word[DATA] = parse_count(argv[4]);
        h.word[PARITY] = parse_count(argv[5]);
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
