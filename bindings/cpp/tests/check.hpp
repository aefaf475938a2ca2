// What the suites share.
#pragma once

#include <agcfft.hpp>

#include <cstdlib>
#include <iostream>

void cases_suite();
void code_suite();
void decoding_suite();
void shards_suite();

inline void check(bool holds, std::string_view what, const char *file, int line) {
    if (holds) return;
    std::cerr << file << ':' << line << ": " << what << '\n';
    std::exit(1);
}
#define CHECK(...) check((__VA_ARGS__), #__VA_ARGS__, __FILE__, __LINE__)

// The statement must throw this status, with these words in its cause.
#define REFUSED(wanted, words, ...)                                                                \
    try {                                                                                          \
        __VA_ARGS__;                                                                               \
        check(false, "nothing was thrown", __FILE__, __LINE__);                                    \
    } catch (const agcfft::Error &error) {                                                         \
        const std::string cause = error.what();                                                    \
        check(error.status() == wanted && cause.find(words) != cause.npos, cause, __FILE__,        \
              __LINE__);                                                                           \
    }

using Bytes = std::vector<std::uint8_t>;
using Stripe = std::vector<Bytes>;

// Gives the inputs of cases.txt, and of the other tests.
struct Generator {
    template <class Symbol>
    std::vector<Symbol> symbols(std::size_t count, std::uint64_t q) {
        std::vector<Symbol> out(count);
        for (Symbol &symbol : out) {
            state = state * 6364136223846793005u + 1442695040888963407u;
            symbol = static_cast<Symbol>((state >> 32) % q);
        }
        return out;
    }

    std::uint64_t state = 0;
};

// A stripe whose parity held garbage before.
inline Stripe encoded(const agcfft::Shards &shards, std::size_t size) {
    Generator generator;
    Stripe stripe(shards.total_count());
    for (Bytes &shard : stripe) shard = generator.symbols<std::uint8_t>(size, 256);
    shards.encode(stripe);
    return stripe;
}
