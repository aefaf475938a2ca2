// The same bytes as C, on the cases in cases.txt.
#include "check.hpp"

#include <array>
#include <fstream>
#include <sstream>

namespace {

// FNV-1a, taking a whole number at each step.
struct Digest {
    void absorb(const auto &numbers) {
        for (const std::uint64_t number : numbers) value = (value ^ number) * 0x100000001b3u;
    }

    std::uint64_t value = 0xcbf29ce484222325u;
};

template <class Symbol>
std::vector<Symbol> round_trip(const agcfft::Code &code, std::size_t lanes) {
    const auto message = Generator().symbols<Symbol>(code.dimension() * lanes, code.field_order());
    std::vector<Symbol> codeword(code.length() * lanes);
    std::vector<Symbol> back(message.size());
    if (lanes == 1) {
        code.encode(message, codeword);
        code.unencode(codeword, back);
    } else {
        code.encode_batch(lanes, message, codeword);
        code.unencode_batch(lanes, codeword, back);
    }
    CHECK(back == message);
    return codeword;
}

Digest code_case(std::istream &fields) {
    std::size_t lanes;
    std::string spec;
    CHECK(!std::getline(fields >> lanes, spec).fail());
    const auto code = agcfft::Code::from_spec(spec);
    Digest digest;
    digest.absorb(std::array{code.genus(), code.lambda(), code.modulus()});
    digest.absorb(code.points());
    digest.absorb(code.exponents());
    if (code.symbol_bytes() == 1) digest.absorb(round_trip<std::uint8_t>(code, lanes));
    if (code.symbol_bytes() == 2) digest.absorb(round_trip<std::uint16_t>(code, lanes));
    if (code.symbol_bytes() == 4) digest.absorb(round_trip<std::uint32_t>(code, lanes));
    return digest;
}

Digest shards_case(std::istream &fields) {
    std::int32_t kind;
    std::size_t data, parity, size;
    CHECK(!(fields >> kind >> data >> parity >> size).fail());
    const agcfft::Shards shards(agcfft::ShardKind{kind}, data, parity);
    Digest digest;
    digest.absorb(std::array<std::uint64_t, 2>{shards.genus(), shards.symbol_bytes()});
    for (const Bytes &shard : encoded(shards, size)) digest.absorb(shard);
    return digest;
}

}  // namespace

void cases_suite() {
    std::ifstream file("cases.txt");
    int cases = 0;
    for (std::string line; std::getline(file, line);) {
        if (line.starts_with('#')) continue;
        std::istringstream fields(line);
        std::string wanted, type;
        fields >> wanted >> type;
        const Digest digest = type == "code" ? code_case(fields) : shards_case(fields);
        check(digest.value == std::stoull(wanted, nullptr, 16), line, __FILE__, __LINE__);
        cases++;
    }
    CHECK(cases > 0);
}
