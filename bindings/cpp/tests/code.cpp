#include "check.hpp"

#include <array>
#include <list>

namespace {

using namespace agcfft;
using namespace std::string_view_literals;

template <class Owner>
constexpr bool move_only =
    std::is_nothrow_move_constructible_v<Owner> && std::is_nothrow_move_assignable_v<Owner> &&
    !std::is_copy_constructible_v<Owner> && !std::is_copy_assignable_v<Owner>;
static_assert(move_only<Code> && move_only<Shards> && move_only<Repair>);

template <class In, class Out>
constexpr bool encodes = requires(const Code code, In in, Out out) { code.encode(in, out); };
static_assert(encodes<std::span<const std::uint16_t>, std::span<std::uint16_t>>);
static_assert(!encodes<Bytes, std::span<const std::uint8_t>> && !encodes<Bytes, const Bytes>);
static_assert(!encodes<std::vector<int>, Bytes> && !encodes<std::list<std::uint8_t>, Bytes>);

bool says(const Code &code, std::string_view spec) {
    return code.spec() == Code::from_spec(spec).spec();
}

void constructors_say_what_specs_say() {
    constexpr Size five = Size::dimension(5);
    CHECK(says(Code::reed_solomon(256, five, {.modulus = 283, .domain = 16}),
               "reed-solomon q=256 k=5 modulus=283 domain=16"));
    CHECK(says(
        Code::hermitian(16, Size::lambda(20), {.basis = Basis::monomial, .form = Form::kummer}),
        "hermitian q=16 lambda=20 basis=monomial form=kummer"));
    CHECK(says(Code::hermitian(9, Size::lambda(0), {.form = Form::artin_schreier}),
               "hermitian q=9 lambda=0 form=artin-schreier"));
    CHECK(says(Code::norm_trace(64, 4, five, {.e = 7}), "norm-trace q=64 kappa=4 e=7 k=5"));
    CHECK(says(Code::tower(16, 3, five), "tower q=16 levels=3 k=5"));
    CHECK(says(Code::plane(97, {0, 0, 1}, {7, 0, 0, 1}, five, {.points = Points::split}),
               "plane q=97 a=y^2 u=x^3+7 k=5 points=split"));
    CHECK(Code::from_spec("hermitian q=16 k=25"sv.substr(0, 18)).dimension() == 2);
}

void constructors_name_the_cause() {
    REFUSED(AGC_ERR_SPEC, "colour", Code::from_spec("hermitian q=16 k=1 colour=red"))
    REFUSED(AGC_ERR_SPEC, "NUL", Code::from_spec("hermitian q=16 k=1\0 k=2"sv))
    REFUSED(AGC_ERR_PARAMETER, "square", Code::hermitian(32, Size::dimension(1)))
    REFUSED(AGC_ERR_SPEC, "'a'", Code::plane(97, {}, {}, Size::dimension(1)))
}

void accessors() {
    const auto code = Code::hermitian(256, Size::dimension(2048), {}, {.threads = 3});
    CHECK(code.length() == 4096 && code.dimension() == 2048 && code.variables() == 2);
    CHECK(code.distance_bound() == 1929 && code.field_order() == 256 && code.threads() == 3);
    CHECK(code.multiplications() == agc_curve_multiplications(code.get()));
}

void kernels_run_or_are_refused() {
    const std::pair<Kernel, std::string_view> kernels[]{{Kernel::portable, "portable"},
                                                        {Kernel::avx2, "avx2"},
                                                        {Kernel::avx2_gfni, "avx2-gfni"},
                                                        {Kernel::avx512_gfni, "avx512-gfni"},
                                                        {Kernel::neon, "neon"}};
    for (const auto &[kernel, called] : kernels) {
        CHECK(name(kernel) == called);
        if (available(kernel)) {
            CHECK(Code::from_spec("hermitian q=16 k=20", {.kernel = kernel}).kernel() == kernel);
            CHECK(Shards(ShardKind::mds, 2, 2, {.kernel = kernel}).kernel() == kernel);
        } else {
            REFUSED(AGC_ERR_KERNEL, called,
                    Code::from_spec("hermitian q=16 k=20", {.kernel = kernel}))
        }
    }
}

void buffers_are_checked() {
    const auto code = Code::from_spec("reed-solomon q=257 k=2 domain=4");
    const std::uint16_t message[2]{256, 0};
    std::array<std::uint16_t, 4> codeword{}, raw{};
    REFUSED(AGC_ERR_SYMBOL, "uint16_t, not uint8_t", code.encode(Bytes(4), codeword))
    REFUSED(AGC_ERR_SYMBOL, "uint16_t, not uint32_t",
            code.encode(message, std::vector<std::uint32_t>(2)))
    REFUSED(AGC_ERR_SYMBOL, "", code.encode(std::array<std::uint16_t, 2>{257, 0}, codeword))
    REFUSED(AGC_ERR_LENGTH, "empty", code.encode(std::span<const std::uint16_t>(), codeword))
    REFUSED(AGC_ERR_LENGTH, "", code.encode_batch(2, message, codeword))
    REFUSED(AGC_ERR_OVERLAP, "", code.encode(std::span(codeword).first(2), codeword))
    CHECK(codeword == decltype(codeword){});

    code.encode(message, std::span(codeword));
    code.encode(std::as_bytes(std::span(message)), std::as_writable_bytes(std::span(raw)));
    CHECK(codeword == decltype(codeword){256, 256, 256, 256} && raw == codeword);
    codeword[1] = 0;
    REFUSED(AGC_ERR_NOT_A_CODEWORD, "", code.unencode(codeword, std::span(raw).first(2)))
}

void moving_hands_over_the_handle() {
    auto from = Code::from_spec("hermitian q=4 k=2");
    auto to = Code::from_spec("hermitian q=9 k=2");
    to = std::move(from);
    CHECK(to.length() == 8 && from.get() == nullptr && from.length() == 0 && from.spec().empty());
    REFUSED(AGC_ERR_NULL, "moved from", from.encode(Bytes(2), Bytes(8)))
    REFUSED(AGC_ERR_NULL, "moved from", from.points())
}

}  // namespace

void code_suite() {
    constructors_say_what_specs_say();
    constructors_name_the_cause();
    accessors();
    kernels_run_or_are_refused();
    buffers_are_checked();
    moving_hands_over_the_handle();
}
