#include "check.hpp"

#include <array>

namespace {

using namespace agcfft;
using Counts = std::vector<std::size_t>;

// The distance of this code is 29: it corrects 14 errors, or 13 beside 2 erasures.
constexpr std::string_view spec = "hermitian q=16 k=30";

template <class Word>
constexpr bool corrects = requires(const Code code, Word word) { code.correct(word); };
static_assert(corrects<Bytes> && !corrects<const Bytes>);

void errors_and_erasures_at_the_radius() {
    const auto code = Code::from_spec(spec);
    const Bytes message = Generator().symbols<std::uint8_t>(30, 16);
    Bytes codeword(64);
    code.encode(message, codeword);

    Bytes word = codeword;
    Counts places;
    for (std::size_t at = 3; at < 64; at += 5) {
        places.push_back(at);
        word[at] ^= 1;
    }
    Bytes back(30);
    CHECK(code.decode(word, back) == 13 && back == message);
    CHECK(code.correct(Bytes(word)) == places);

    std::vector<bool> erased(64);
    for (const std::size_t at : {0u, 1u}) {
        erased[at] = true;
        word[at] ^= 2;
    }
    const Bytes received = word;
    back = Bytes(30);
    REFUSED(AGC_ERR_UNRECOVERABLE, "", code.correct(word))
    REFUSED(AGC_ERR_UNRECOVERABLE, "", code.correct(word, erased, 12))
    REFUSED(AGC_ERR_UNRECOVERABLE, "", code.decode(word, back, erased, 12))
    CHECK(back == Bytes(30));
    CHECK(code.decode(word, back, erased) == 13 && back == message && word == received);
    CHECK(code.correct(word, erased, any_errors) == places && word == codeword);
    CHECK(code.correct(word, 0).empty());
}

void a_failed_lane_is_left_and_the_others_are_corrected() {
    constexpr std::size_t lanes = 3;
    const auto code = Code::from_spec(spec);
    Bytes codewords(64 * lanes);
    code.encode_batch(lanes, Generator().symbols<std::uint8_t>(30 * lanes, 16), codewords);
    Bytes words = codewords;
    for (std::size_t i = 0; i < 5; i++) words[i * lanes + 1] ^= 1;
    const Bytes expected = words;
    words[7 * lanes + 2] ^= 1;

    Counts errors(lanes);
    REFUSED(AGC_ERR_UNRECOVERABLE, "", code.correct_batch(lanes, words, errors, 4))
    CHECK(errors == Counts{0, failed_lane, 1} && words == expected);
    code.correct_batch(lanes, words, errors, std::array<bool, 64>{true});
    CHECK(errors == Counts{0, 4, 0} && words == codewords);
}

void wide_symbols_in_a_shortened_systematic_code() {
    const Choices choices{.n = 6, .layout = Layout::systematic};
    const auto code = Code::reed_solomon(257, Size::dimension(2), choices);
    CHECK(code.spec() == Code::from_spec("reed-solomon q=257 k=2 n=6 layout=systematic").spec());
    std::array<std::uint16_t, 6> codeword{};
    code.encode(std::array<std::uint16_t, 2>{256, 7}, codeword);
    CHECK(codeword[0] == 256 && codeword[1] == 7);

    auto word = codeword;
    word[0] = 0;
    word[1] = 999;  // No symbol, and so an erasure.
    CHECK(code.correct(word) == Counts{0} && word == codeword);
    REFUSED(AGC_ERR_SYMBOL, "uint16_t, not uint8_t", code.correct(Bytes(12)))
}

void arguments_are_checked() {
    auto code = Code::from_spec(spec);
    Bytes word(64);
    Counts errors(2);
    REFUSED(AGC_ERR_LENGTH, "", code.correct(Bytes(63)))
    REFUSED(AGC_ERR_LENGTH, "0 marks", code.correct(word, std::vector<bool>()))
    REFUSED(AGC_ERR_LENGTH, "", code.decode(word, Bytes(31)))
    REFUSED(AGC_ERR_OVERLAP, "", code.decode(word, std::span(word).first(30)))
    REFUSED(AGC_ERR_LENGTH, "2 counts", code.correct_batch(1, word, errors))
    REFUSED(AGC_ERR_LENGTH, "", code.correct_batch(2, word, errors))
    const auto owner = std::move(code);
    REFUSED(AGC_ERR_NULL, "moved from", code.correct(word))
    REFUSED(AGC_ERR_NULL, "moved from", code.correct(word, std::vector<bool>(64)))
    REFUSED(AGC_ERR_NULL, "moved from", code.decode(word, Bytes(30)))
    REFUSED(AGC_ERR_NULL, "moved from", code.correct_batch(2, Bytes(128), errors))
}

}  // namespace

void decoding_suite() {
    errors_and_erasures_at_the_radius();
    a_failed_lane_is_left_and_the_others_are_corrected();
    wide_symbols_in_a_shortened_systematic_code();
    arguments_are_checked();
}
