//! Reed-Solomon decoding with libfec, over the smallest binary field that has room for the length.
#![allow(unsafe_code)]

use std::ffi::{c_int, c_uint, c_void};
use std::ptr::null_mut;

use crate::race::Entrant;
use crate::workload::damage::{Block, Channel, Damage};
use crate::workload::data::Buffer;

type Handle = *mut c_void;

#[link(name = "fec")]
unsafe extern "C" {
    fn init_rs_char(
        bits: c_int,
        modulus: c_int,
        first_root: c_int,
        root_step: c_int,
        parity: c_int,
        padding: c_int,
    ) -> Handle;
    fn encode_rs_char(code: Handle, data: *mut u8, parity: *mut u8);
    fn decode_rs_char(code: Handle, word: *mut u8, erased: *mut c_int, erasures: c_int) -> c_int;
    fn free_rs_char(code: Handle);

    fn init_rs_int(
        bits: c_int,
        modulus: c_int,
        first_root: c_int,
        root_step: c_int,
        parity: c_int,
        padding: c_int,
    ) -> Handle;
    fn encode_rs_int(code: Handle, data: *mut c_uint, parity: *mut c_uint);
    fn decode_rs_int(code: Handle, word: *mut c_uint, erased: *mut c_int, erasures: c_int)
    -> c_int;
    fn free_rs_int(code: Handle);

    fn encode_rs_8(data: *mut u8, parity: *mut u8, padding: c_int);
    fn decode_rs_8(word: *mut u8, erased: *mut c_int, erasures: c_int, padding: c_int) -> c_int;
}

/// x^8 + x^4 + x^3 + x^2 + 1 and x^12 + x^6 + x^4 + x + 1, which are primitive.
const MODULUS_8: c_int = 0x11d;
const MODULUS_12: c_int = 0x1053;
/// The parity of the one code that libfec has compiled in.
const FIXED_PARITY: usize = 32;

/// One of libfec's codecs, at its field's full length.
enum Codec {
    /// Length 255, with any parity.
    Char(Handle),
    /// Length 4,095, with any parity.
    Int(Handle),
    /// The [255, 223] code.
    Fixed,
}

impl Codec {
    fn block(&self) -> Block {
        let (length, symbol_bytes) = match self {
            Self::Char(_) | Self::Fixed => (255, 1),
            Self::Int(_) => (4095, size_of::<c_uint>()),
        };
        Block { length, lanes: 1, symbol_bytes, field_order: length as u64 + 1 }
    }

    fn name(&self) -> &'static str {
        match self {
            Self::Char(_) => "decode_rs_char",
            Self::Int(_) => "decode_rs_int",
            Self::Fixed => "decode_rs_8",
        }
    }

    /// A random codeword. `parity` is the codec's own.
    fn codeword(&self, parity: usize) -> Buffer {
        let block = self.block();
        let mut word = Buffer::symbols(block.length, block.symbol_bytes, block.field_order);
        let (data, checks) = word.split_at_mut((block.length - parity) * block.symbol_bytes);
        let data = data.as_mut_ptr();
        let checks = checks.as_mut_ptr();
        // SAFETY: the handle is live, and the two parts are aligned and have its lengths.
        unsafe {
            match *self {
                Self::Char(code) => encode_rs_char(code, data, checks),
                Self::Int(code) => encode_rs_int(code, data.cast(), checks.cast()),
                Self::Fixed => encode_rs_8(data, checks, 0),
            }
        }
        word
    }

    /// `word` is a damaged copy of `codeword`, in a `Buffer`.
    fn correct(&self, word: &mut [u8]) {
        let word = word.as_mut_ptr();
        // SAFETY: the handle is live, and the word is aligned and has its length and its symbols.
        let errors = unsafe {
            match *self {
                Self::Char(code) => decode_rs_char(code, word, null_mut(), 0),
                Self::Int(code) => decode_rs_int(code, word.cast(), null_mut(), 0),
                Self::Fixed => decode_rs_8(word, null_mut(), 0, 0),
            }
        };
        assert!(errors >= 0, "libfec refused a word");
    }
}

impl Drop for Codec {
    fn drop(&mut self) {
        // SAFETY: the handle is live, and goes to the destructor of its type.
        unsafe {
            match *self {
                Self::Char(code) => free_rs_char(code),
                Self::Int(code) => free_rs_int(code),
                Self::Fixed => {}
            }
        }
    }
}

fn codecs(length: usize, parity: usize) -> Vec<Codec> {
    let live = |code: Handle| {
        assert!(!code.is_null(), "libfec has no code with {parity} parity symbols");
        code
    };
    // SAFETY: these take only numbers, and give NULL for bad ones.
    let general = unsafe {
        match length {
            255 => Codec::Char(live(init_rs_char(8, MODULUS_8, 1, 1, parity as c_int, 0))),
            4095 | 4096 => Codec::Int(live(init_rs_int(12, MODULUS_12, 1, 1, parity as c_int, 0))),
            _ => panic!("libfec is not set up for a length of {length}"),
        }
    };
    let fixed = (length == 255 && parity == FIXED_PARITY).then_some(Codec::Fixed);
    fixed.into_iter().chain([general]).collect()
}

/// Correcting `errors` errors in each of `words` words, of `length` symbols or one fewer.
pub fn correcting(length: usize, parity: usize, errors: usize, words: usize) -> Vec<Entrant> {
    let entrant = |codec: Codec| {
        let codeword = codec.codeword(parity);
        let block = codec.block();
        let mut channel = Channel::new(&codeword, block, Damage { errors, erasures: 0 });
        let is_right = channel.is_undone_by(&codeword, |word, _| codec.correct(word));
        assert!(is_right, "libfec corrected a word wrongly");
        let label =
            format!("libfec, {} [{}, {}]", codec.name(), block.length, block.length - parity);
        Entrant::new(label, move || {
            for _ in 0..words {
                codec.correct(channel.receive().0);
            }
        })
    };
    codecs(length, parity).into_iter().map(entrant).collect()
}
