// Past each limit, the refusal needs under 1 GiB and names the limit, and any way round it.

#include "support.h"

static void refused_spec(const char *spec, const char *limit, const char *way_round) {
    agc_curve *curve;
    agc_error why;
    CONTEXT("%s", spec);
    GIVES(AGC_ERR_LIMIT, agc_curve_from_spec(spec, &curve, &why));
    SAYS(why, "limit");
    SAYS(why, limit);
    SAYS(why, way_round);
}

static void refused_shards(layout l, uint32_t threads, const char *limit) {
    agc_options options = {.threads = threads};
    agc_shards *shards;
    agc_error why;
    CONTEXT("%zu + %zu shards", l.data, l.parity);
    GIVES(AGC_ERR_LIMIT, agc_shards_new_with(l.kind, l.data, l.parity, &options, &shards, &why));
    SAYS(why, "limit");
    SAYS(why, limit);
}

int main(void) {
    cap_memory(1 << 30);
    refused_spec("reed-solomon q=2097152 k=1", "2^20", "");
    refused_spec("reed-solomon q=2147483659 k=1 domain=2", "2^31", "");
    refused_spec("reed-solomon q=2013265921 k=1", "2^26", "domain");
    refused_spec("hermitian q=1048576 k=1", "2^26", "domain");
    refused_spec("tower q=256 levels=6 k=1", "2^26", "domain");
    refused_spec("plane q=2013265921 a=y^2 u=x^5+11 k=1", "2^26", "domain");
    refused_spec("plane q=65537 a=y^2 u=x^4097+1 k=1", "4096", "");
    refused_spec("plane q=65537 a=y^8192 u=x^3+1 k=1", "4096", "");
    refused_spec("tower q=4 levels=26 k=1", "25", "");
    refused_spec("hermitian q=1048576 k=1 form=kummer", "2^26", "domain");
    refused_spec("tower q=4 levels=20 k=1 form=kummer", "2^28", "domain");
    // 64 convolutions of a prime length, in a field of 19 digits.
    refused_spec("plane q=524288 domain=524287 u=x^3 k=1 a=y^64+326040*y^32+106935*y^16"
                 "+111377*y^8+389662*y^4+83885*y^2+24204*y",
                 "2^35", "domain");

    char *spec = memset(garbage(1 << 20), ' ', 1 << 20);
    spec[(1 << 20) - 1] = '\0';
    refused_spec(spec, "262144", "");
    free(spec);

    refused_shards((layout){AGC_SHARDS_CURVE, 4000, 97}, 0, "4096");
    refused_shards((layout){AGC_SHARDS_MDS, 50000, 15537}, 0, "65536");
    refused_shards((layout){AGC_SHARDS_MDS, 2, 1}, 257, "256");
    return 0;
}
