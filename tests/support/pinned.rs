//! Digests of format version 1. A change to one breaks data that users have stored.
//!
//! `tests/kernels.rs` holds the library to them, and `tests/suite/format.rs` the reference.

use agcfft::ShardKind::{self, Curve, Mds};

use super::Rng;

/// The messages, or the words of data symbols, that a digest covers.
pub fn input(q: u64, length: usize) -> Vec<Vec<u32>> {
    Rng::new(1).words(q, length, 3)
}

/// FNV-1a, a symbol at a time.
pub fn digest(parts: &[Vec<u32>]) -> u64 {
    let mix = |hash: u64, &symbol: &u32| (hash ^ u64::from(symbol)).wrapping_mul(0x100_0000_01B3);
    parts.iter().flatten().fold(0xCBF2_9CE4_8422_2325, mix)
}

/// The digest of all that a spec fixes: canonical spec, points, exponents and codewords.
pub fn code_digest(spec: &str, points: Vec<u32>, exponents: Vec<u32>, words: &[Vec<u32>]) -> u64 {
    digest(&[spec.bytes().map(u32::from).collect(), points, exponents, words.concat()])
}

/// A spec, and its digests in the `fft` and the `monomial` basis.
#[rustfmt::skip]
pub const CODES: &[(&str, [u64; 2])] = &[
    ("reed-solomon q=2 k=2", [0xbb17afd5fdefa6c6, 0x95158e15d9d48b16]),
    ("reed-solomon q=256 k=200", [0xc0179692023fb2eb, 0xf92ff57a36f7ce8b]),
    ("reed-solomon q=256 k=100 modulus=0x11b", [0x98e68484130bb750, 0x202dbfb1c0285e4a]),
    ("reed-solomon q=256 k=100 domain=255", [0x1ef383cb5952e549, 0x374364f68212710b]),
    ("reed-solomon q=2^11 k=70 domain=89", [0x558ce8294dfcaf03, 0xc4a8cfe166bec3c5]),
    ("reed-solomon q=2^16 k=700 domain=1024", [0xa26a612c20a28d04, 0x11714c1a33d0d2e2]),
    ("reed-solomon q=2^16 k=99 domain=257", [0x49735e319549f523, 0xcd1ab4e755948f23]),
    ("reed-solomon q=2^20 k=300 domain=512", [0xf532a6e986101ac5, 0x85266832607bb6e3]),
    ("reed-solomon q=2^18 k=100 domain=189", [0xfc488ac71a6baba6, 0x69e43a9c1454a336]),
    ("reed-solomon q=107 k=60", [0x091063a6d34688c6, 0x6f37466e7f5b40fe]),
    ("reed-solomon q=251 k=251", [0x7237f2815830b129, 0x83279be11398e6e9]),
    ("reed-solomon q=65521 k=300 domain=720", [0x29924cdf8316cd28, 0xd1f07c21a60ce368]),
    ("reed-solomon q=2013265921 k=512 domain=1024", [0xc08819257e3a40bc, 0x5b0cc090fe13fa56]),
    ("reed-solomon q=2147483647 k=200 domain=462", [0x9d7c12f0ee03866a, 0x10cce6b622a80dba]),
    ("reed-solomon q=243 k=150", [0x64ce796fdae80c7d, 0x5b92cd7ac4313cc1]),
    ("reed-solomon q=3^7 k=100 domain=243", [0x35ce816003d578d7, 0x9ca1249b0108a931]),
    ("reed-solomon q=3^12 k=50 domain=208", [0x2a23333064c49397, 0x46eeba2f573be6c9]),
    ("reed-solomon q=5^6 k=70 domain=125", [0xbef20afea136bc6e, 0x668be3b8d5a233de]),
    ("reed-solomon q=101^3 k=60 domain=100", [0x9eb456e45a3ddbe8, 0x1699e072e9922ae0]),
    ("reed-solomon q=191^2 k=100 domain=192", [0x576b59370684f7f4, 0x33bb7738e8d0a134]),
    ("reed-solomon q=1021^2 k=100 domain=280", [0xd0c089f007aa5ef1, 0xae87a47922b53441]),
    ("hermitian q=4 lambda=4", [0xb01e3c9ce9a7a1a5, 0xd851868f9ada91c9]),
    ("hermitian q=16 lambda=70", [0x20b3e8b9c3f38313, 0x9baaeca95faa2b75]),
    ("hermitian q=64 k=300 form=kummer", [0x26b81ef7a28ad375, 0x8cbd33002354d5c1]),
    ("hermitian q=256 k=2048", [0xddc081b6393c35b3, 0x6a18100df485608d]),
    ("hermitian q=256 k=150 domain=16", [0xee10ca030af0a8d5, 0x1255b70e90cc05a7]),
    ("hermitian q=1024 k=100 domain=32", [0x942021966c86413e, 0x556d25133b62f310]),
    ("hermitian q=9 k=20 modulus=10", [0xcafdcdc0219472b8, 0x01653a30d7d135de]),
    ("hermitian q=25 k=70", [0xff719d516a0d7447, 0x071aa48576652847]),
    ("hermitian q=49 k=200 form=artin-schreier", [0x0eb061d811f3d5f1, 0xff7a26f693d15573]),
    ("hermitian q=49 k=200 form=kummer points=split", [0xed084a69af135c49, 0xd620c33f6f51c7bb]),
    ("hermitian q=81 k=400", [0x9f4dce09c34859ff, 0x47c9d4d88dccbf4e]),
    ("hermitian q=961 k=90 domain=40 form=kummer", [0x3ba7482ef9094b01, 0xa2e6902835524219]),
    ("norm-trace q=8 kappa=2 k=20", [0x98ea6eda812a5760, 0x205fbc23b1ca2656]),
    ("norm-trace q=64 kappa=4 e=7 k=50", [0xcfe77bd15b6dd315, 0x220b85f9c0197ea9]),
    ("norm-trace q=64 kappa=4 e=7 k=50 form=artin-schreier", [0x30d2a16a7106a966, 0xc58b9769888d80ee]),
    ("norm-trace q=27 kappa=3 k=130 form=artin-schreier", [0x2a6afdb7d742dae9, 0xb63299270649f0d2]),
    ("norm-trace q=27 kappa=3 k=130 form=kummer points=split", [0xcc366b3b2f525ac6, 0xcafd625fb8202d1b]),
    ("plane q=97 a=y^2 u=x^3-x k=75", [0xc9f975265b2fa760, 0xa8c63b48bd9d15e0]),
    ("plane q=101 a=y^2+y u=x^3+2x^2+60x+80 k=49", [0xf1aef4e57dbe9542, 0xc5bb7d370c464e29]),
    ("plane q=769 a=y^3 u=x^4+5x k=300 points=split", [0xdc896c11cfeca532, 0xbeb071058944bea8]),
    ("plane q=65537 a=y^16 u=x^5+3 k=100 domain=512", [0x21d238f462d47672, 0xc17c5d09a1f5361a]),
    ("plane q=2013265921 a=y^2 u=x^5+11 k=120 domain=256", [0xc322794cf16ec03f, 0xaa30cd891c26da29]),
    ("plane q=256 a=y^5 u=x^3+x+2 k=100", [0x40bf586dd4fd76a5, 0x0bc92e743652430b]),
    ("plane q=256 a=y^4+y u=x^17 k=768", [0x1a4965173954489d, 0x4a520e8ff05a6f8b]),
    ("plane q=2^12 a=y^2+y u=x^3+9 k=130 domain=256", [0x46876dcb85f2521e, 0x5b4322fea3dec216]),
    ("plane q=2^17 a=y^2+y u=x^5+x+2 k=60 domain=128", [0xe3964a5772921a05, 0xac22d27ebd87b669]),
    ("plane q=49 a=y^7+15y u=x^3+21x^2+28x+16 k=30", [0xfea8be5bd27bb7da, 0xd819a5925ead5960]),
    ("plane q=16 a=y^12+y^9+y^6+y^3 u=x^5+9x^4+10x^3+14x+15 lambda=42", [0x4e1bc92bb0ee7bd8, 0xc7ab5590f8befb5f]),
    ("plane q=81 a=y^6+43y^4+66y^2 u=x^5+8x^4+45x^3+73x^2+52x+43 lambda=59", [0xab4ba320a0a3b18b, 0x72360ad5557a2500]),
    ("tower q=4 levels=5 k=40", [0x603f0582b13fcac9, 0xfa9cb794f9c029b3]),
    ("tower q=16 levels=3 k=200 form=artin-schreier", [0x8e4f0a91ab18c737, 0xa8fef123af4d3925]),
    ("tower q=16 levels=3 k=200 form=kummer", [0x8c97b0dec7ef89e4, 0x800fc209c8b4aa32]),
    ("tower q=9 levels=4 k=130 form=artin-schreier", [0x9bd9cd52a3a22191, 0x77ea6c5472d02891]),
    ("tower q=9 levels=4 k=130 form=kummer", [0xe1883b2919e6b69f, 0x986cc2f80669dd9f]),
    ("tower q=25 levels=3 k=300", [0xaf90bc90ba39e5f2, 0x445401a72d26675c]),
    // Long enough for the last layer's twiddles to be stored in two parts.
    ("reed-solomon q=2^16 k=40 domain=16384", [0xf77d373e877974ea, 0x74f8b0571f46e24a]),
    ("norm-trace q=256 kappa=4 k=60", [0x02ab0e6c44efe473, 0x31f2ec16349edb35]),
    // The first n points, and the systematic layout.
    ("reed-solomon q=256 n=204 k=188", [0xe069f7e203ef4008, 0x970d9580473b62df]),
    ("reed-solomon q=256 n=255 k=223 layout=systematic", [0xc37180fb0a3898f6, 0xdbb866cac9c56310]),
    ("reed-solomon q=2^16 n=300 k=120 layout=systematic", [0x5bd8c786a1fe998d, 0x3ad94795ab9df1f7]),
    ("reed-solomon q=65537 n=100 k=60", [0x59c05771271f6ec9, 0xe91a6d47ad4c6df1]),
    ("hermitian q=64 k=300 layout=systematic", [0x48d704cb528d2090, 0xc152bc43b9298838]),
    ("hermitian q=256 n=300 k=100", [0xc9a42db9c91bef75, 0xfa09f894b7af0b8e]),
    ("hermitian q=256 n=411 k=150 layout=systematic", [0xa05a5063dc9a7ae7, 0x6e21ce21e65cc4f5]),
    ("hermitian q=25 n=123 k=100 layout=systematic", [0x02ee88fbf6eafd4c, 0x5cd6c7f1234758f4]),
    ("norm-trace q=27 kappa=3 k=130 layout=systematic", [0x025e6ef33efb3248, 0xc56b10d12868eff2]),
    ("plane q=97 a=y^2 u=x^3-x n=70 k=40 layout=systematic", [0x6e393d2838005252, 0x7a801b4ea5383012]),
    ("plane q=2^17 a=y^2+y u=x^5+x+2 n=99 k=60 domain=256", [0x918ac2d16d96887e, 0x0835fb79f3cbbfd2]),
    ("tower q=16 levels=3 n=199 k=90 form=artin-schreier layout=systematic", [0x0e25186337873e90, 0x1cc7859d9e687b78]),
    ("tower q=9 levels=4 k=130 form=kummer layout=systematic", [0x7f14f8b490de3637, 0xf1f6eeb3f1ec3537]),
    // Layers of large prime radix.
    ("reed-solomon q=563 k=150", [0x95231b513675c58a, 0xbde167e29b627062]),
    ("reed-solomon q=2147483647 k=200 domain=662", [0xad395f57a538cdbf, 0xc838b19d4d155fcf]),
    ("plane q=2039 a=y^2 u=x^3+x+1 k=60", [0xed18d17337757695, 0x2b26be39eb4919ef]),
    ("plane q=563 a=y^281 u=x^2+1 k=100", [0x131034cf81136fdc, 0x74ce61d8dd72dce2]),
    ("reed-solomon q=3^9 k=100 domain=757", [0x4367154259a22327, 0xd09a77fbd0eb03dd]),
    ("reed-solomon q=257^2 k=150 domain=257", [0x70c2c5cd8dccfcc9, 0x7ad2fe2e8522a179]),
    // Several layers of a small odd radix.
    ("hermitian q=729 k=100 domain=9", [0x26a59c3e73ed3ad3, 0x57e2c10c988ebff6]),
    ("hermitian q=625 k=70 domain=5", [0x45eb1cc791af5399, 0x65c751f166c866eb]),
    ("reed-solomon q=343 k=100", [0x190a3b085fc2a7fa, 0xe8ad5e1c39d89b54]),
    // `n` and the systematic layout beside each other key.
    ("hermitian q=16 n=50 lambda=20", [0xb4dee4f24fa2977b, 0xd83a967969a36716]),
    ("hermitian q=16 lambda=70 layout=systematic", [0x6793d4dc21213b70, 0xe33a6ba0e23a8df0]),
    ("hermitian q=16 k=20 n=64 layout=plain", [0x2e04bc7ec33d1ebe, 0x1ba3b789a968c846]),
    ("hermitian q=25 k=40 form=kummer points=split layout=systematic", [0x906ce5c536cff477, 0xe8c8b9db822756b1]),
    ("reed-solomon q=256 k=20 modulus=0x11b domain=51 n=40 layout=systematic", [0xf979181a619b67af, 0xd00bd1d9448dbe7f]),
    ("plane q=16 a=y^12+y^9+y^6+y^3 u=x^5+9x^4+10x^3+14x+15 k=9 layout=systematic", [0x62cf93c66af9ef37, 0xaac61733ed70467d]),
    ("tower q=9 levels=3 n=70 k=20 form=kummer", [0x818412348c10918b, 0x62f475de94e9b0f5]),
    ("tower q=9 levels=3 n=70 k=20 form=kummer layout=systematic", [0x21241604832015a5, 0x4c23fcb61d1af8bf]),
];

/// A kind, the data and parity counts, and the digest of the complete words.
pub const SHARDS: &[(ShardKind, usize, usize, u64)] = &[
    (Mds, 1, 1, 0x977cb469910e061d),
    (Mds, 10, 4, 0xe6a5bce82be12925),
    (Mds, 200, 56, 0xa4c08d703d113779),
    (Mds, 30, 170, 0x883e07c77abef5dd),
    (Mds, 200, 57, 0x383e4b540ced52b9),
    (Mds, 100, 300, 0x0bb05485c474bc81),
    (Mds, 3000, 260, 0xb3768a0a2c4d55c3),
    (Mds, 40000, 20, 0x9cecdc22a1308f43),
    (Curve, 10, 4, 0xe6a5bce82be12925),
    (Curve, 200, 57, 0x96a80ac7c80973a3),
    (Curve, 60, 300, 0x4bbf3d28944b27bf),
    (Curve, 768, 256, 0x50ecd38717033729),
    (Curve, 1800, 249, 0x8147e453fea577c7),
    (Curve, 1500, 200, 0xb15539aaa135a33f),
    (Curve, 4000, 96, 0x706496eb5f2ecdad),
    (Curve, 3072, 1024, 0x39b8dafbf0857fef),
];
