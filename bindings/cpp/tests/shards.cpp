#include "check.hpp"

#include <array>
#include <sstream>

namespace {

using namespace agcfft;

static_assert(OutputShardList<Stripe &> && OutputShardList<std::span<const std::span<std::byte>>>);
static_assert(ShardList<const Stripe &> && !OutputShardList<const Stripe &>);
static_assert(!ShardList<Bytes &> && !ShardList<std::vector<std::vector<int>> &>);
// Its shards would be freed before the call.
using MadeOnTheFly =
    decltype(std::views::iota(0u, 3u) | std::views::transform([](unsigned n) { return Bytes(n); }));
static_assert(!ShardList<MadeOnTheFly>);

void repairs_the_guaranteed_losses(const Shards &shards) {
    const Stripe whole = encoded(shards, 64);
    Stripe stripe = whole;
    std::vector<bool> present(shards.total_count(), true);
    for (std::size_t n = 0; n < shards.guaranteed_losses(); n++) {
        const std::size_t i = n * shards.total_count() / shards.guaranteed_losses();
        present[i] = false;
        stripe[i].assign(64, 0xee);
    }
    CHECK(!shards.verify(stripe));
    shards.recover(stripe, present);
    CHECK(stripe == whole && shards.verify(whole));
}

void takes_views_and_strings() {
    const Shards shards(ShardKind::mds, 2, 1, {.threads = 3});
    CHECK(shards.data_count() == 2 && shards.parity_count() == 1 &&
          shards.guaranteed_losses() == 1);
    CHECK(shards.threads() == 3);
    std::array<std::byte, 3> parity{};
    shards.encode(std::array<std::string_view, 2>{"one", "two"}, std::array{std::span(parity)});
    std::vector<std::string> stripe{"???", "two",
                                    std::string(reinterpret_cast<char *>(parity.data()), 3)};
    shards.recover(stripe, std::array{0, 256, 1});
    CHECK(stripe[0] == "one");
}

void passes_over_empty_lost_shards() {
    const Shards shards(ShardKind::mds, 2, 2);
    Stripe wanted = encoded(shards, 5);
    wanted[0].clear();
    Stripe stripe = wanted;
    stripe[1].assign(5, 0);
    shards.recover(stripe, std::array{false, false, true, true});
    CHECK(stripe == wanted);
}

void a_plan_serves_many_stripes_and_outlives_its_code() {
    auto shards = std::make_unique<Shards>(ShardKind::curve, 300, 40);
    const Stripe stripes[]{encoded(*shards, 1), encoded(*shards, 100)};
    std::vector<bool> present(340, true);
    std::vector<bool> wanted(340, false);
    present[3] = present[320] = false;
    wanted[320] = true;
    const Repair every = shards->plan(present);
    const Repair some = shards->plan(present, wanted);
    shards.reset();

    for (const Stripe &whole : stripes) {
        Stripe stripe = whole;
        stripe[3][0]++;
        stripe[320][0]++;
        some.run(stripe);
        CHECK(stripe[3] != whole[3] && stripe[320] == whole[320]);
        every.run(stripe);
        CHECK(stripe == whole);
        stripe[4].clear();
        REFUSED(AGC_ERR_LENGTH, "shard 4 is empty", every.run(stripe))
    }
}

void updates_match_an_encoding(const Shards &shards) {
    const Stripe whole = encoded(shards, 10);
    Stripe stripe = whole;
    const std::span parity = std::span(stripe).subspan(shards.data_count());
    for (Bytes &shard : parity) shard.assign(10, 0);
    for (std::size_t i = shards.data_count(); i-- > 0;) shards.update(i, whole[i], parity);
    CHECK(stripe == whole);
    shards.update(1, whole[1], std::string_view("xxxxxxxxxx"), parity);
    stripe[1].assign(10, 'x');
    CHECK(shards.verify(stripe));
}

void finds_damaged_shards(const Shards &shards) {
    using Indices = std::vector<std::size_t>;
    const Stripe whole = encoded(shards, 10);
    Stripe stripe = whole;
    CHECK(shards.correct(stripe).empty());
    stripe[2][9] ^= 1;
    stripe.back()[0] ^= 1;
    CHECK(shards.correct(stripe) == Indices({2, stripe.size() - 1}) && stripe == whole);

    std::vector<bool> present(stripe.size(), true);
    present[0] = present[1] = false;
    stripe[0].clear();
    stripe[1].assign(10, 0xee);
    stripe[5][3] ^= 1;
    CHECK(shards.correct(stripe, present) == Indices{5} && stripe[0].empty());
    stripe[0] = whole[0];
    CHECK(stripe == whole);
}

void works_without_parity(ShardKind kind) {
    const Shards shards(kind, 2, 0);
    const Stripe whole{{1}, {2}};
    Stripe stripe = whole;
    const std::array present{true, true};
    shards.encode(stripe);
    shards.encode(stripe, Stripe{});
    shards.update(0, stripe[0], stripe[1], Stripe{});
    shards.recover(stripe, present);
    shards.plan(present).run(stripe);
    CHECK(shards.correct(stripe).empty() && shards.verify(stripe) && stripe == whole);
    REFUSED(AGC_ERR_UNRECOVERABLE, "", shards.recover(stripe, std::array{true, false}))
    REFUSED(AGC_ERR_LENGTH, "got 1 shards, not 0", shards.encode(stripe, Stripe{{3}}))
}

// A stream reuses one string for every shard, and a join frees each inner list as it leaves it.
using Streamed = std::ranges::istream_view<std::string>;
static_assert(agcfft::ShardList<Streamed> && !agcfft::OutputShardList<Streamed>);

void takes_single_pass_ranges() {
    const Shards shards(ShardKind::mds, 3, 2);
    const std::vector<std::string> data{"abcd", "efgh", "ijkl"};
    Stripe expected(2, Bytes(4));
    shards.encode(data, expected);

    std::istringstream stream("abcd efgh ijkl");
    Stripe parity(2, Bytes(4));
    shards.encode(Streamed(stream), parity);
    CHECK(parity == expected);

    const Stripe whole = encoded(shards, 100);
    const auto alone = [](const Bytes &shard) { return Stripe{shard}; };
    auto temporaries = whole | std::views::transform(alone) | std::views::join;
    static_assert(!agcfft::OutputShardList<decltype(temporaries)>);
    CHECK(shards.verify(temporaries));

    const auto view = [](Bytes &shard) { return std::array{std::span(shard)}; };
    parity.assign(2, Bytes(4));
    shards.encode(data, parity | std::views::transform(view) | std::views::join);
    CHECK(parity == expected);

    std::istringstream longer("abcd efgh ijkl mnop");
    REFUSED(AGC_ERR_LENGTH, "got 4 shards, not 3", shards.encode(Streamed(longer), parity))
}

void refuses_bad_input() {
    REFUSED(AGC_ERR_LIMIT, "", Shards(ShardKind::curve, 4000, 97))
    Shards shards(ShardKind::mds, 2, 1);
    const Stripe before{{1}, {2}, {9}};
    Stripe stripe = before;
    REFUSED(AGC_ERR_UNRECOVERABLE, "", shards.recover(stripe, std::array{0, 0, 1}))
    REFUSED(AGC_ERR_UNRECOVERABLE, "", shards.plan(std::array{0, 0, 1}))
    REFUSED(AGC_ERR_UNRECOVERABLE, "every shard", shards.recover(Stripe(3), std::array{0, 0, 0}))
    REFUSED(AGC_ERR_LENGTH, "got 2 marks, not 3", shards.recover(stripe, std::array{0, 1}))
    REFUSED(AGC_ERR_LENGTH, "got 1 marks, not 3", shards.plan(std::array{0, 1, 1}, std::array{1}))
    REFUSED(AGC_ERR_LENGTH, "got 2 shards, not 3", shards.encode(std::span(stripe).first(2)))
    REFUSED(AGC_ERR_LENGTH, "got 2 bytes in a shard, not 1",
            shards.encode(Stripe{{1}, {2, 3}, {4}}))
    REFUSED(AGC_ERR_LENGTH, "parity", shards.encode(std::span(stripe).first(2), Stripe{{1, 2}}))
    REFUSED(AGC_ERR_OVERLAP, "",
            shards.encode(std::span(stripe).first(2), std::span(stripe).first(1)))
    const std::span parity = std::span(stripe).last(1);
    REFUSED(AGC_ERR_PARAMETER, "", shards.update(2, stripe[0], parity))
    REFUSED(AGC_ERR_LENGTH, "old shard", shards.update(0, Bytes{}, stripe[0], parity))
    REFUSED(AGC_ERR_LENGTH, "new shard is empty", shards.update(0, Bytes{}, parity))
    REFUSED(AGC_ERR_LENGTH, "parity", shards.update(0, Bytes(2), parity))
    REFUSED(AGC_ERR_OVERLAP, "", shards.update(0, stripe[2], parity))
    REFUSED(AGC_ERR_UNRECOVERABLE, "", shards.correct(stripe))
    REFUSED(AGC_ERR_LENGTH, "got 2 marks, not 3", shards.correct(stripe, std::array{0, 1}))
    CHECK(stripe == before);

    const Shards taken = std::move(shards);
    REFUSED(AGC_ERR_NULL, "moved from", shards.encode(stripe))
    REFUSED(AGC_ERR_NULL, "moved from", shards.update(0, stripe[0], parity))
    REFUSED(AGC_ERR_NULL, "moved from", shards.correct(stripe))
}

}  // namespace

void shards_suite() {
    repairs_the_guaranteed_losses({ShardKind::mds, 200, 57});
    repairs_the_guaranteed_losses({ShardKind::curve, 3072, 1024});
    takes_views_and_strings();
    takes_single_pass_ranges();
    passes_over_empty_lost_shards();
    a_plan_serves_many_stripes_and_outlives_its_code();
    for (const ShardKind kind : {ShardKind::mds, ShardKind::curve}) {
        updates_match_an_encoding({kind, 300, 40});
        finds_damaged_shards({kind, 300, 40});
        works_without_parity(kind);
    }
    refuses_bad_input();
}
