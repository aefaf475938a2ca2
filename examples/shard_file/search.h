// Finds the shard files in a folder by their headers, and chooses one set among them.

#ifndef SEARCH_H
#define SEARCH_H

#include "format.h"
#include "output.h"

#include <dirent.h>

typedef struct {
    header header;
    char *path;
    mode_t mode;
    gid_t group;
    bool is_cut_short; // It is too short to hold its share of the file.
} shard;

// A run of shard files.
typedef struct {
    shard *first;
    size_t count;
    size_t distinct;    // Copies of one shard count once,
    size_t long_enough; // and here only if one of them is not cut short.
} shard_list;

// Returns whether all the bytes were read. If not, errno has the cause, or 0 for a short file.
static bool read_from_shard(const char *path, uint64_t offset, uint8_t *bytes, size_t count) {
    int fd = open(path, O_RDONLY);
    if (fd < 0) {
        return false;
    }
    ssize_t got = pread(fd, bytes, count, (off_t)offset);
    int cause = got < 0 ? errno : 0;
    close(fd);
    errno = cause;
    return got == (ssize_t)count;
}

// Returns whether the file at `found->path` is a shard. If not, errno has the cause, or 0 if the
// file is simply something else.
static bool identify(shard *found) {
    struct stat facts;
    uint8_t bytes[HEADER_BYTES];
    errno = 0;
    if (stat(found->path, &facts) != 0 || !S_ISREG(facts.st_mode)) {
        return false;
    }
    header *h = &found->header;
    if (!read_from_shard(found->path, 0, bytes, sizeof bytes) || !mend_header(bytes, h)) {
        return false;
    }
    uint64_t share = (uint64_t)facts.st_size - HEADER_BYTES;
    found->is_cut_short = share * h->word[DATA] < h->word[FILE_BYTES];
    found->mode = facts.st_mode;
    found->group = facts.st_gid;
    return true;
}

static bool same_set(const shard *a, const shard *b) {
    return memcmp(&a->header, &b->header, INDEX * WORD_BYTES) == 0;
}

// One file may have been split in several ways.
static bool same_file(const shard *a, const shard *b) {
    return a->header.word[FILE_BYTES] == b->header.word[FILE_BYTES] &&
           a->header.word[FILE_SUM] == b->header.word[FILE_SUM];
}

static int compare_headers(const void *a, const void *b) {
    return memcmp(&((const shard *)a)->header, &((const shard *)b)->header, sizeof(header));
}

// Every shard file in the folder, grouped by set, and with copies side by side.
static shard_list find_shards(const char *folder) {
    struct dirent **entries;
    int count = scandir(folder, &entries, NULL, alphasort);
    require(count >= 0, folder);
    shard_list found = {.first = allocate((size_t)count + 1, sizeof(shard))};
    size_t unreadable = 0;
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name;
        shard *next = &found.first[found.count];
        next->path = allocate(1, strlen(folder) + strlen(name) + 2);
        sprintf(next->path, "%s/%s", folder, name);
        if (identify(next)) {
            found.count++;
        } else {
            if (errno != 0 && unreadable++ == 0) {
                fprintf(stderr, "shard_file: %s: %s\n", next->path, strerror(errno));
            }
            free(next->path);
        }
        free(entries[i]);
    }
    free(entries);
    if (unreadable > 1) {
        fprintf(stderr, "shard_file: %zu more files cannot be read\n", unreadable - 1);
    }
    if (found.count == 0) {
        fail(folder, unreadable ? "holds no shards that can be read" : "holds no shards");
    }
    qsort(found.first, found.count, sizeof(shard), compare_headers);
    return found;
}

static void free_shards(shard_list found) {
    for (size_t i = 0; i < found.count; i++) {
        free(found.first[i].path);
    }
    free(found.first);
}

// The set that starts at `first`, and ends at `end` or sooner.
static shard_list set_from(shard *first, const shard *end) {
    shard_list set = {.first = first};
    const shard *last_long = NULL;
    for (const shard *s = first; s < end && same_set(s, first); s++) {
        set.count++;
        set.distinct += s == first || compare_headers(s, s - 1) != 0;
        if (!s->is_cut_short) {
            set.long_enough += last_long == NULL || compare_headers(s, last_long) != 0;
            last_long = s;
        }
    }
    return set;
}

// A set with enough shards for its data ranks above any without. Next, more shards rank higher.
static int compare_sets(shard_list a, shard_list b) {
    bool a_suffices = a.long_enough >= a.first->header.word[DATA];
    bool b_suffices = b.long_enough >= b.first->header.word[DATA];
    if (a_suffices != b_suffices) {
        return a_suffices ? 1 : -1;
    }
    return (a.distinct > b.distinct) - (a.distinct < b.distinct);
}

static shard_list choose_set(const char *folder, shard_list found) {
    const shard *end = found.first + found.count;
    shard_list best = set_from(found.first, end);
    bool is_tied = false;
    for (shard *next = best.first + best.count; next < end;) {
        shard_list set = set_from(next, end);
        int order = compare_sets(set, best);
        if (order > 0) {
            best = set;
            is_tied = false;
        } else if (order == 0 && !same_file(set.first, best.first)) {
            is_tied = true;
        }
        next += set.count;
    }
    if (is_tied) {
        fail(folder, "holds equally many shards of different sets");
    }
    if (best.count < found.count) {
        size_t others = found.count - best.count;
        fprintf(stderr, "shard_file: ignoring %zu shards of other sets\n", others);
    }
    return best;
}

#endif
