// The bytes of a shard file: a header, then that shard's block of each stripe, each with a checksum
// after it. The checksums catch accidents, not forgery.

#ifndef FORMAT_H
#define FORMAT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define STRIPE_BYTES (16 << 20)
#define WORD_BYTES 8

// A header is these little-endian 64-bit words. Those before INDEX are the same throughout a set.
enum { MAGIC, KIND, DATA, PARITY, FILE_BYTES, FILE_SUM, INDEX, HEADER_SUM, WORDS };
#define HEADER_BYTES (WORDS * WORD_BYTES)
#define MAGIC_WORD UINT64_C(0x3144524853434741) // "AGCSHRD1"

typedef struct {
    uint64_t word[WORDS];
} header;

// The remainder of each byte by the polynomial of CRC-64/XZ.
static void fill_crc_table(uint64_t *table) {
    const uint64_t polynomial = UINT64_C(0xC96C5795D7870F42);
    for (unsigned i = 0; i < 256; i++) {
        table[i] = i;
        for (int bit = 0; bit < 8; bit++) {
            table[i] = (table[i] >> 1) ^ (table[i] & 1 ? polynomial : 0);
        }
    }
}

// CRC-64/XZ, continued from `sum`.
static uint64_t checksum(uint64_t sum, const uint8_t *bytes, size_t count) {
    static uint64_t table[256];
    if (table[1] == 0) {
        fill_crc_table(table);
    }
    sum = ~sum;
    for (size_t i = 0; i < count; i++) {
        sum = (sum >> 8) ^ table[(sum ^ bytes[i]) & 0xFF];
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

static bool parse_header(const uint8_t *bytes, header *h) {
    for (int i = 0; i < WORDS; i++) {
        h->word[i] = load_word(bytes + i * WORD_BYTES);
    }
    return h->word[MAGIC] == MAGIC_WORD && h->word[INDEX] < h->word[DATA] + h->word[PARITY] &&
           h->word[HEADER_SUM] == checksum(0, bytes, HEADER_SUM * WORD_BYTES);
}

// As parse_header, but it also puts right one wrong byte, which the checksum can locate.
static bool mend_header(uint8_t *bytes, header *h) {
    if (parse_header(bytes, h)) {
        return true;
    }
    // If the first word is wrong, it has the wrong byte. Most other files are soon passed over.
    int suspects = h->word[MAGIC] == MAGIC_WORD ? HEADER_BYTES : WORD_BYTES;
    for (int at = 0; at < suspects; at++) {
        uint8_t found = bytes[at];
        for (int value = 0; value <= UINT8_MAX; value++) {
            bytes[at] = (uint8_t)value;
            if (parse_header(bytes, h)) {
                return true;
            }
        }
        bytes[at] = found;
    }
    return false;
}

#endif
