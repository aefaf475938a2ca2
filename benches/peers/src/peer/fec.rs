//! Reed-Solomon decoding with the crate `fec`, whose words have 255 bytes.

use fec::reed_solomon::{Decoder, Encoder, PRIMITIVE_POLYNOMIAL_8_4_3_2_0 as MODULUS};

use crate::race::Entrant;
use crate::workload::damage::{Block, Channel, Damage};
use crate::workload::data::Buffer;

const WORD: Block = Block { length: 255, lanes: 1, symbol_bytes: 1, field_order: 256 };

/// Finding the message of one word with `errors` errors. The crate does not repair the parity.
pub fn decoding(parity: usize, errors: usize) -> Vec<Entrant> {
    let message = Buffer::symbols(WORD.length - parity, WORD.symbol_bytes, WORD.field_order);
    let mut codeword = [0; WORD.length];
    Encoder::new(MODULUS, 1, 1, parity).encode(&message, &mut codeword).expect("encode");
    let mut channel = Channel::new(&codeword, WORD, Damage { errors, erasures: 0 });
    let mut decoder = Decoder::new(MODULUS, 1, 1, parity);
    let mut found = Buffer::zeroed(message.len());
    for _ in 0..channel.period() {
        found.fill(0);
        decoder.decode(channel.receive().0, &mut found).expect("decode");
        assert!(*found == *message, "fec decoded a word wrongly");
    }
    let job = move || {
        decoder.decode(channel.receive().0, &mut found).expect("decode");
    };
    vec![Entrant::new("fec, Decoder::decode", job)]
}
