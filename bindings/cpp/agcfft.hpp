// agcfft for C++20: move-only owners of the C handles, with exceptions for statuses.
//
// A buffer is a std::span, or any other contiguous range. Nothing is copied, but the shards of a
// single-pass list. Any number of threads may share one object. agcfft.h documents each call in
// full.
#ifndef AGCFFT_HPP
#define AGCFFT_HPP

#include <agcfft.h>

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <ranges>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

namespace agcfft {

/// What every refusal throws.
class Error : public std::runtime_error {
public:
    Error(agc_status status, const std::string &cause)
        : std::runtime_error(cause), status_(status) {}
    /// One of the AGC_ERR_ constants.
    agc_status status() const noexcept { return status_; }

private:
    agc_status status_;
};

enum class Kernel : std::int32_t {
    automatic = AGC_KERNEL_AUTO,
    portable = AGC_KERNEL_PORTABLE,
    avx2 = AGC_KERNEL_AVX2,
    avx2_gfni = AGC_KERNEL_AVX2_GFNI,
    avx512_gfni = AGC_KERNEL_AVX512_GFNI,
    neon = AGC_KERNEL_NEON,
};
enum class Basis : std::int32_t { fft = AGC_BASIS_FFT, monomial = AGC_BASIS_MONOMIAL };
enum class Form : std::int32_t {
    automatic = 0,
    artin_schreier = AGC_FORM_ARTIN_SCHREIER,
    kummer = AGC_FORM_KUMMER
};
enum class Points : std::int32_t { all = AGC_POINTS_ALL, split = AGC_POINTS_SPLIT };
enum class Layout : std::int32_t { plain = AGC_LAYOUT_PLAIN, systematic = AGC_LAYOUT_SYSTEMATIC };
/// `mds` survives any parity_count() losses. Past 256 shards `curve` survives any
/// guaranteed_losses(), and most larger sets. It is a sound choice from 16 parity shards, where
/// about one random set of parity_count() losses in 250 fails. With 8, one in ten can fail.
enum class ShardKind : std::int32_t { mds = AGC_SHARDS_MDS, curve = AGC_SHARDS_CURVE };

/// As `max_errors`: as many as the code can correct.
inline constexpr std::size_t any_errors = AGC_ANY_ERRORS;
/// The count of errors of a lane that correct_batch could not correct.
inline constexpr std::size_t failed_lane = SIZE_MAX;

/// How to compute. It never changes a result.
struct Options {
    Kernel kernel = Kernel::automatic;
    std::uint32_t threads = 1;
};

/// The optional keys of a spec. Zero is the default.
struct Choices {
    std::uint64_t e = 0;
    std::uint64_t modulus = 0;
    Basis basis = Basis::fft;
    Form form = Form::automatic;
    Points points = Points::all;
    std::uint64_t domain = 0;
    std::uint64_t n = 0;
    Layout layout = Layout::plain;
};

/// How many of the curve's functions a code takes.
class Size {
public:
    /// k of them, from 1 to n.
    static constexpr Size dimension(std::uint64_t k) noexcept { return {k, 0}; }
    /// Those of pole order at most `bound`. In C a zero means "not given", so 0 goes as k = 1.
    static constexpr Size lambda(std::uint64_t bound) noexcept {
        return {bound == 0 ? 1u : 0u, bound};
    }

private:
    friend class Code;
    constexpr Size(std::uint64_t k, std::uint64_t bound) noexcept : k_(k), lambda_(bound) {}
    std::uint64_t k_;
    std::uint64_t lambda_;
};

namespace detail {

template <class R, class... Element>
concept RangeOf = std::ranges::contiguous_range<R> && std::ranges::sized_range<R> &&
                  (std::same_as<std::ranges::range_value_t<R>, Element> || ...);
/// One shard, such as std::vector<std::uint8_t> or std::string_view.
template <class R>
concept Shard = RangeOf<R, std::uint8_t, char, std::byte>;
template <class R>
concept Writable = std::ranges::output_range<R, std::ranges::range_value_t<R>>;
template <class R>
using Item = std::ranges::range_reference_t<R>;

}  // namespace detail

/// Symbols: integers, whose width is checked against the code's, or std::byte for raw storage.
template <class R>
concept Symbols = detail::RangeOf<R, std::uint8_t, std::uint16_t, std::uint32_t, std::byte>;
template <class R>
concept OutputSymbols = Symbols<R> && detail::Writable<R>;

/// Shards, such as std::vector<std::vector<std::uint8_t>> or std::span<std::span<std::byte>>.
/// A view must not make them on the fly, or they would be gone before the call. A single-pass
/// range, such as std::views::istream, may reuse or free each shard as it moves on, so its shards
/// are copied.
template <class R>
concept ShardList = std::ranges::input_range<R> && std::ranges::borrowed_range<detail::Item<R>> &&
                    detail::Shard<detail::Item<R>>;
/// Shards to write, for which copies would not do. A single-pass range must give views, such as
/// std::span, of memory that outlasts the call.
template <class R>
concept OutputShardList =
    ShardList<R> && detail::Writable<detail::Item<R>> &&
    (std::ranges::forward_range<R> || std::ranges::borrowed_range<std::ranges::range_value_t<R>>);

/// One truth value for each shard or symbol, such as std::vector<bool>.
template <class R>
concept Marks = std::ranges::input_range<R> && std::integral<std::ranges::range_value_t<R>>;

namespace detail {

struct Free {
    void operator()(agc_curve *curve) const noexcept { agc_free(curve); }
    void operator()(agc_shards *shards) const noexcept { agc_shards_free(shards); }
    void operator()(agc_repair *repair) const noexcept { agc_repair_free(repair); }
};
template <class T>
using Owner = std::unique_ptr<T, Free>;

inline void check(agc_status status) {
    if (status != AGC_OK) throw Error(status, agc_status_text(status));
}

/// The handle, unless its owner was moved from.
template <class T>
T *live(const Owner<T> &owner) {
    if (!owner) throw Error(AGC_ERR_NULL, "the object was moved from");
    return owner.get();
}

/// Calls a C constructor, whose last arguments are the handle and the cause.
template <class T, class Constructor, class... Arguments>
Owner<T> construct(Constructor constructor, Arguments... arguments) {
    T *handle = nullptr;
    agc_error why{};
    const agc_status status = constructor(arguments..., &handle, &why);
    if (status != AGC_OK) throw Error(status, why.message);
    return Owner<T>(handle);
}

/// The same for one that takes options before those.
template <class T, class Constructor, class... Arguments>
Owner<T> construct_with(Options options, Constructor constructor, Arguments... arguments) {
    agc_options how{};
    how.kernel = static_cast<std::int32_t>(options.kernel);
    how.threads = options.threads;
    return construct<T>(constructor, arguments..., &how);
}

inline void expect_count(const char *what, std::size_t got, std::size_t wanted) {
    if (got == wanted) return;
    throw Error(AGC_ERR_LENGTH,
                "got " + std::to_string(got) + " " + what + ", not " + std::to_string(wanted));
}

/// Truth values as the flags of C. There must be `count` of them.
template <Marks R>
std::vector<std::uint8_t> marks(R &&list, std::size_t count) {
    std::vector<std::uint8_t> bytes;
    for (const bool mark : list) bytes.push_back(mark);
    expect_count("marks", bytes.size(), count);
    return bytes;
}

/// The positions of the nonzero flags, in order.
inline std::vector<std::size_t> marked(std::span<const std::uint8_t> flags) {
    std::vector<std::size_t> positions;
    for (std::size_t i = 0; i < flags.size(); i++) {
        if (flags[i]) positions.push_back(i);
    }
    return positions;
}

/// The pointers to shards of one length. Only a lost shard may be empty, and it goes as NULL.
template <class Byte>
struct Table {
    template <ShardList R>
    Table(R &&shards, std::size_t count, std::span<const std::uint8_t> present = {}) {
        pointers.reserve(count);
        for (auto &&shard : shards) {
            const std::size_t i = pointers.size();
            const std::size_t size = std::ranges::size(shard);
            pointers.push_back(size == 0 ? nullptr
                                         : reinterpret_cast<Byte *>(std::ranges::data(shard)));
            if constexpr (std::is_const_v<Byte> && !std::ranges::forward_range<R>) {
                if (size > 0 && i < count) {
                    pointers[i] = copies.emplace_back(pointers[i], pointers[i] + size).data();
                }
            }
            if (size == 0 && i < present.size() && !present[i]) continue;
            if (size == 0) throw Error(AGC_ERR_LENGTH, "shard " + std::to_string(i) + " is empty");
            if (bytes == 0) bytes = size;
            expect_count("bytes in a shard", size, bytes);
        }
        expect_count("shards", pointers.size(), count);
        if (count > 0 && bytes == 0) throw Error(AGC_ERR_UNRECOVERABLE, "every shard is lost");
    }

    /// Requires the length of the call's other shards, unless the list is empty.
    void expect_bytes(const char *what, std::size_t wanted) const {
        if (!pointers.empty()) expect_count(what, bytes, wanted);
    }

    std::vector<Byte *> pointers;
    std::size_t bytes = 0;
    /// The shards of a single-pass input, which `pointers` then points to.
    std::vector<std::vector<std::uint8_t>> copies;
};

}  // namespace detail

/// The version of the library in use.
inline std::string_view version() noexcept { return agc_version(); }
/// A kernel's name, such as "avx2".
inline std::string_view name(Kernel kernel) noexcept {
    return agc_kernel_name(static_cast<std::int32_t>(kernel));
}
/// Whether this CPU runs a kernel.
inline bool available(Kernel kernel) noexcept {
    return agc_kernel_available(static_cast<std::int32_t>(kernel)) != 0;
}

/// A curve with one code fixed on it.
class Code {
public:
    /// The code that a spec names, such as "hermitian q=256 k=2048".
    static Code from_spec(std::string_view spec, Options options = {}) {
        if (spec.find('\0') != spec.npos) throw Error(AGC_ERR_SPEC, "the spec holds a NUL byte");
        return Code(detail::construct_with<agc_curve>(options, agc_curve_from_spec_with,
                                                      std::string(spec).c_str()));
    }

    /// A code on the line over GF(q).
    static Code reed_solomon(std::uint64_t q, Size size, Choices choices = {},
                             Options options = {}) {
        return Code(describe(AGC_FAMILY_REED_SOLOMON, q, size, choices), options);
    }

    /// A code on y^kappa + y = x^(kappa+1), where q = kappa^2.
    static Code hermitian(std::uint64_t q, Size size, Choices choices = {}, Options options = {}) {
        return Code(describe(AGC_FAMILY_HERMITIAN, q, size, choices), options);
    }

    /// A code on y + y^kappa + ... + y^(kappa^(r-1)) = x^e, where q = kappa^r.
    static Code norm_trace(std::uint64_t q, std::uint64_t kappa, Size size, Choices choices = {},
                           Options options = {}) {
        agc_params params = describe(AGC_FAMILY_NORM_TRACE, q, size, choices);
        params.kappa = kappa;
        return Code(params, options);
    }

    /// A code on a(y) = u(x). Each polynomial starts at its constant coefficient.
    static Code plane(std::uint64_t q, const std::vector<std::uint32_t> &a,
                      const std::vector<std::uint32_t> &u, Size size, Choices choices = {},
                      Options options = {}) {
        agc_params params = describe(AGC_FAMILY_PLANE, q, size, choices);
        params.a = a.data();
        params.a_count = a.size();
        params.u = u.data();
        params.u_count = u.size();
        return Code(params, options);
    }

    /// A code on x_(i+1)^kappa + x_(i+1) = x_i^(kappa+1), where q = kappa^2, with `levels`
    /// coordinates.
    static Code tower(std::uint64_t q, std::uint64_t levels, Size size, Choices choices = {},
                      Options options = {}) {
        agc_params params = describe(AGC_FAMILY_TOWER, q, size, choices);
        params.levels = levels;
        return Code(params, options);
    }

    /// Writes the codeword of a message.
    void encode(Symbols auto &&message, OutputSymbols auto &&codeword) const {
        transform(agc_encode, message, codeword);
    }

    /// Writes the message of a codeword. Any other word throws AGC_ERR_NOT_A_CODEWORD.
    void unencode(Symbols auto &&codeword, OutputSymbols auto &&message) const {
        transform(agc_unencode, codeword, message);
    }

    /// Encodes `lanes` words at once. Symbol i of word j is at index i * lanes + j.
    void encode_batch(std::size_t lanes, Symbols auto &&message,
                      OutputSymbols auto &&codeword) const {
        transform(agc_encode_batch, message, codeword, lanes);
    }

    /// Undoes encode_batch.
    void unencode_batch(std::size_t lanes, Symbols auto &&codeword,
                        OutputSymbols auto &&message) const {
        transform(agc_unencode_batch, codeword, message, lanes);
    }

    /// Repairs a word in place, and returns in order the positions that were wrong. A word past the
    /// radius throws AGC_ERR_UNRECOVERABLE, and is left as it was.
    std::vector<std::size_t> correct(OutputSymbols auto &&word,
                                     std::size_t max_errors = any_errors) const {
        return correct_word(word, nullptr, max_errors);
    }

    /// The same, ignoring the symbols that are marked as erased.
    std::vector<std::size_t> correct(OutputSymbols auto &&word, Marks auto &&erased,
                                     std::size_t max_errors = any_errors) const {
        return correct_word(word, flags(erased).data(), max_errors);
    }

    /// As correct, but it leaves the word alone, writes the message, and counts the errors.
    std::size_t decode(Symbols auto &&word, OutputSymbols auto &&message,
                       std::size_t max_errors = any_errors) const {
        return decode_word(word, message, nullptr, max_errors);
    }

    /// The same, ignoring the symbols that are marked as erased.
    std::size_t decode(Symbols auto &&word, OutputSymbols auto &&message, Marks auto &&erased,
                       std::size_t max_errors = any_errors) const {
        return decode_word(word, message, flags(erased).data(), max_errors);
    }

    /// Repairs interleaved words in place, and writes each lane's number of errors. A lane that
    /// fails is left as it was and gets failed_lane. The call then throws, once the rest are done.
    void correct_batch(std::size_t lanes, OutputSymbols auto &&words, std::span<std::size_t> errors,
                       std::size_t max_errors = any_errors) const {
        correct_lanes(lanes, words, errors, nullptr, max_errors);
    }

    /// The same, ignoring in every lane the symbols that are marked as erased.
    void correct_batch(std::size_t lanes, OutputSymbols auto &&words, std::span<std::size_t> errors,
                       Marks auto &&erased, std::size_t max_errors = any_errors) const {
        correct_lanes(lanes, words, errors, flags(erased).data(), max_errors);
    }

    /// length() rows of variables() coordinates, in codeword order.
    std::vector<std::uint32_t> points() const { return table(agc_curve_points, length()); }
    /// dimension() rows of variables() exponents, in message order.
    std::vector<std::uint32_t> exponents() const { return table(agc_curve_exponents, dimension()); }

    std::size_t length() const noexcept { return agc_curve_length(get()); }
    std::size_t dimension() const noexcept { return agc_curve_dimension(get()); }
    std::size_t symbol_bytes() const noexcept { return agc_curve_symbol_bytes(get()); }
    std::size_t variables() const noexcept { return agc_curve_variables(get()); }
    std::uint64_t genus() const noexcept { return agc_curve_genus(get()); }
    std::uint64_t lambda() const noexcept { return agc_curve_lambda(get()); }
    std::uint64_t distance_bound() const noexcept { return agc_curve_distance_bound(get()); }
    std::uint64_t field_order() const noexcept { return agc_curve_field_order(get()); }
    std::uint64_t modulus() const noexcept { return agc_curve_modulus(get()); }
    std::uint64_t multiplications() const noexcept { return agc_curve_multiplications(get()); }
    Kernel kernel() const noexcept { return static_cast<Kernel>(agc_curve_kernel(get())); }
    std::uint32_t threads() const noexcept { return agc_curve_threads(get()); }
    /// The canonical spec: store it beside the data.
    std::string spec() const { return agc_curve_spec(get()); }
    /// The C handle, which this object still owns. Null once it is moved from.
    const agc_curve *get() const noexcept { return curve_.get(); }

private:
    explicit Code(detail::Owner<agc_curve> curve) : curve_(std::move(curve)) {}
    Code(const agc_params &params, Options options)
        : curve_(detail::construct_with<agc_curve>(options, agc_curve_new_with, &params)) {}

    static agc_params describe(std::int32_t family, std::uint64_t q, Size size,
                               const Choices &choices) {
        agc_params params{};
        params.family = family;
        params.q = q;
        params.k = size.k_;
        params.lambda = size.lambda_;
        params.e = choices.e;
        params.modulus = choices.modulus;
        params.basis = static_cast<std::int32_t>(choices.basis);
        params.form = static_cast<std::int32_t>(choices.form);
        params.points = static_cast<std::int32_t>(choices.points);
        params.domain = choices.domain;
        params.n = choices.n;
        params.layout = static_cast<std::int32_t>(choices.layout);
        return params;
    }

    /// The size of a buffer, if its type suits the code.
    template <class R>
    std::size_t checked_bytes(R &symbols) const {
        using Symbol = std::ranges::range_value_t<R>;
        if (!std::same_as<Symbol, std::byte> && sizeof(Symbol) != symbol_bytes()) {
            throw Error(AGC_ERR_SYMBOL, "the symbols of this code are uint" +
                                            std::to_string(8 * symbol_bytes()) + "_t, not uint" +
                                            std::to_string(8 * sizeof(Symbol)) + "_t");
        }
        if (std::ranges::empty(symbols)) throw Error(AGC_ERR_LENGTH, "a buffer is empty");
        return std::ranges::size(symbols) * sizeof(Symbol);
    }

    /// Encodes or unencodes. `lanes` is one argument for a batch, and else none.
    void transform(auto call, auto &in, auto &out, auto... lanes) const {
        const agc_curve *curve = detail::live(curve_);
        const std::size_t in_bytes = checked_bytes(in);
        const std::size_t out_bytes = checked_bytes(out);
        detail::check(call(curve, lanes..., std::ranges::data(in), in_bytes, std::ranges::data(out),
                           out_bytes));
    }

    std::vector<std::uint8_t> flags(Marks auto &erased) const {
        return detail::marks(erased, agc_curve_length(detail::live(curve_)));
    }

    std::vector<std::size_t> correct_word(auto &word, const std::uint8_t *erased,
                                          std::size_t max_errors) const {
        const agc_curve *curve = detail::live(curve_);
        std::vector<std::uint8_t> changed(length());
        detail::check(agc_correct(curve, std::ranges::data(word), checked_bytes(word), erased,
                                  max_errors, changed.data(), nullptr));
        return detail::marked(changed);
    }

    std::size_t decode_word(auto &word, auto &message, const std::uint8_t *erased,
                            std::size_t max_errors) const {
        const agc_curve *curve = detail::live(curve_);
        std::size_t errors = 0;
        detail::check(agc_decode(curve, std::ranges::data(word), checked_bytes(word), erased,
                                 max_errors, std::ranges::data(message), checked_bytes(message),
                                 &errors));
        return errors;
    }

    void correct_lanes(std::size_t lanes, auto &words, std::span<std::size_t> errors,
                       const std::uint8_t *erased, std::size_t max_errors) const {
        const agc_curve *curve = detail::live(curve_);
        detail::expect_count("counts of errors", errors.size(), lanes);
        detail::check(agc_correct_batch(curve, lanes, std::ranges::data(words),
                                        checked_bytes(words), erased, max_errors, errors.data()));
    }

    template <class Fill>
    std::vector<std::uint32_t> table(Fill fill, std::size_t rows) const {
        std::vector<std::uint32_t> out(rows * variables());
        detail::check(fill(detail::live(curve_), out.data(), out.size()));
        return out;
    }

    detail::Owner<agc_curve> curve_;
};

/// The work for one pattern of losses, done once for many stripes. It may outlive its Shards.
class Repair {
public:
    /// Rebuilds the planned shards of one stripe in place, and passes over any that is empty.
    void run(OutputShardList auto &&all) const {
        const agc_repair *repair = detail::live(repair_);
        const detail::Table<std::uint8_t> table(all, present_.size(), present_);
        detail::check(agc_repair_run(repair, table.pointers.data(), table.bytes));
    }

    /// The C handle, which this object still owns.
    const agc_repair *get() const noexcept { return repair_.get(); }

private:
    friend class Shards;
    Repair(const agc_shards *shards, std::vector<std::uint8_t> present, const std::uint8_t *wanted)
        : present_(std::move(present)),
          repair_(detail::construct<agc_repair>(agc_repair_new, shards, present_.data(), wanted)) {}

    std::vector<std::uint8_t> present_;
    detail::Owner<agc_repair> repair_;
};

/// A systematic erasure code. A stripe is total_count() shards of one length, data first. The
/// parity count may be 0.
class Shards {
public:
    Shards(ShardKind kind, std::size_t data, std::size_t parity, Options options = {})
        : shards_(detail::construct_with<agc_shards>(
              options, agc_shards_new_with, static_cast<std::int32_t>(kind), data, parity)) {}

    /// Overwrites the parity shards, which must already have the length of the data shards.
    void encode(ShardList auto &&data, OutputShardList auto &&parity) const {
        const agc_shards *shards = detail::live(shards_);
        const detail::Table<const std::uint8_t> in(data, data_count());
        const detail::Table<std::uint8_t> out(parity, parity_count());
        out.expect_bytes("bytes in a parity shard", in.bytes);
        detail::check(agc_shards_encode(shards, in.pointers.data(), out.pointers.data(), in.bytes));
    }

    /// The same on a whole stripe.
    void encode(OutputShardList auto &&all) const {
        const agc_shards *shards = detail::live(shards_);
        const detail::Table<std::uint8_t> table(all, total_count());
        std::uint8_t *const *data = table.pointers.data();
        detail::check(agc_shards_encode(shards, data, data + data_count(), table.bytes));
    }

    /// Brings the parity up to date when data shard `index` changes from `before` to `after`. Each
    /// is a range of bytes, such as std::vector<std::uint8_t> or std::string_view.
    void update(std::size_t index, detail::Shard auto &&before, detail::Shard auto &&after,
                OutputShardList auto &&parity) const {
        detail::expect_count("bytes in the old shard", std::ranges::size(before),
                             std::ranges::size(after));
        update_from(index, start(before), after, parity);
    }

    /// The same from a shard of zeros. On zeroed parity, once for each data shard, it encodes.
    void update(std::size_t index, detail::Shard auto &&after,
                OutputShardList auto &&parity) const {
        update_from(index, nullptr, after, parity);
    }

    /// Whether the parity of a complete stripe matches its data.
    [[nodiscard]] bool verify(ShardList auto &&all) const {
        const agc_shards *shards = detail::live(shards_);
        const detail::Table<const std::uint8_t> table(all, total_count());
        const agc_status status = agc_shards_verify(shards, table.pointers.data(), table.bytes);
        if (status != AGC_ERR_NOT_A_CODEWORD) detail::check(status);
        return status == AGC_OK;
    }

    /// Rebuilds in place each shard that is not present, and passes over any of those that is
    /// empty. If the rest do not determine the data, it throws AGC_ERR_UNRECOVERABLE and writes
    /// nothing.
    void recover(OutputShardList auto &&all, Marks auto &&present) const {
        const agc_shards *shards = detail::live(shards_);
        const auto here = detail::marks(present, total_count());
        const detail::Table<std::uint8_t> table(all, total_count(), here);
        detail::check(agc_shards_recover(shards, table.pointers.data(), here.data(), table.bytes));
    }

    /// Finds damaged shards without checksums, repairs them in place, and returns them in order.
    /// With too much damage it throws AGC_ERR_UNRECOVERABLE, and writes nothing.
    std::vector<std::size_t> correct(OutputShardList auto &&all) const {
        return correct(all, std::vector<bool>(total_count(), true));
    }

    /// The same, and it rebuilds the shards that are not present as recover does.
    std::vector<std::size_t> correct(OutputShardList auto &&all, Marks auto &&present) const {
        const agc_shards *shards = detail::live(shards_);
        const auto here = detail::marks(present, total_count());
        const detail::Table<std::uint8_t> table(all, total_count(), here);
        std::vector<std::uint8_t> damaged(total_count());
        detail::check(agc_shards_correct(shards, table.pointers.data(), here.data(), table.bytes,
                                         damaged.data()));
        return detail::marked(damaged);
    }

    /// Prepares to rebuild every shard that is not present.
    Repair plan(Marks auto &&present) const {
        const agc_shards *shards = detail::live(shards_);
        return Repair(shards, detail::marks(present, total_count()), nullptr);
    }

    /// Prepares to rebuild the shards that are wanted and not present.
    Repair plan(Marks auto &&present, Marks auto &&wanted) const {
        const agc_shards *shards = detail::live(shards_);
        return Repair(shards, detail::marks(present, total_count()),
                      detail::marks(wanted, total_count()).data());
    }

    std::size_t data_count() const noexcept { return agc_shards_data_count(get()); }
    std::size_t parity_count() const noexcept { return agc_shards_parity_count(get()); }
    std::size_t total_count() const noexcept { return data_count() + parity_count(); }
    std::size_t guaranteed_losses() const noexcept { return agc_shards_guaranteed_losses(get()); }
    std::size_t symbol_bytes() const noexcept { return agc_shards_symbol_bytes(get()); }
    std::uint64_t genus() const noexcept { return agc_shards_genus(get()); }
    Kernel kernel() const noexcept { return static_cast<Kernel>(agc_shards_kernel(get())); }
    std::uint32_t threads() const noexcept { return agc_shards_threads(get()); }
    /// The C handle, which this object still owns. Null once it is moved from.
    const agc_shards *get() const noexcept { return shards_.get(); }

private:
    static const std::uint8_t *start(detail::Shard auto &shard) {
        return reinterpret_cast<const std::uint8_t *>(std::ranges::data(shard));
    }

    void update_from(std::size_t index, const std::uint8_t *before, detail::Shard auto &after,
                     OutputShardList auto &parity) const {
        const agc_shards *shards = detail::live(shards_);
        const std::size_t bytes = std::ranges::size(after);
        if (bytes == 0) throw Error(AGC_ERR_LENGTH, "the new shard is empty");
        const detail::Table<std::uint8_t> out(parity, parity_count());
        out.expect_bytes("bytes in a parity shard", bytes);
        detail::check(
            agc_shards_update(shards, index, before, start(after), out.pointers.data(), bytes));
    }

    detail::Owner<agc_shards> shards_;
};

}  // namespace agcfft

#endif
