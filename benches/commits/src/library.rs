//! One build of the shared library, and the calls of `agcfft.h` that are timed.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_void};
use std::ptr::{null, null_mut};

use crate::Result;
use crate::data::Buffer;
use crate::row::{Kind, Settings};

type Status = i32;
type Handle = *mut c_void;
type Free = unsafe extern "C" fn(Handle);
type Size = unsafe extern "C" fn(Handle) -> usize;
type OneWord = unsafe extern "C" fn(Handle, *const u8, usize, *mut u8, usize) -> Status;
type Batch = unsafe extern "C" fn(Handle, usize, *const u8, usize, *mut u8, usize) -> Status;
type Correct =
    unsafe extern "C" fn(Handle, *mut u8, usize, *const bool, usize, *mut u8, *mut usize) -> Status;
type CorrectBatch =
    unsafe extern "C" fn(Handle, usize, *mut u8, usize, *const bool, usize, *mut usize) -> Status;
type OnShards = unsafe extern "C" fn(Handle, *const *mut u8, usize) -> Status;

const AGC_OK: Status = 0;
const AGC_ANY_ERRORS: usize = usize::MAX;

/// `agc_options`.
#[repr(C)]
struct Options {
    kernel: i32,
    threads: u32,
    reserved: [u64; 7],
}

/// `agc_error`.
#[repr(C)]
struct Why([u8; 256]);

/// The functions of a library that stays loaded. Each is `agc_` followed by its field's name.
pub struct Library {
    curve_from_spec_with:
        unsafe extern "C" fn(*const c_char, &Options, &mut Handle, &mut Why) -> Status,
    free: Free,
    curve_length: Size,
    curve_dimension: Size,
    curve_symbol_bytes: Size,
    curve_field_order: unsafe extern "C" fn(Handle) -> u64,
    encode: OneWord,
    unencode: OneWord,
    encode_batch: Batch,
    unencode_batch: Batch,
    /// Older builds lack these two.
    correct: Option<Correct>,
    correct_batch: Option<CorrectBatch>,
    shards_new_with:
        unsafe extern "C" fn(i32, usize, usize, &Options, &mut Handle, &mut Why) -> Status,
    shards_free: Free,
    shards_encode: unsafe extern "C" fn(Handle, *const *mut u8, *const *mut u8, usize) -> Status,
    shards_verify: OnShards,
    shards_recover: unsafe extern "C" fn(Handle, *const *mut u8, *const bool, usize) -> Status,
    repair_new:
        unsafe extern "C" fn(Handle, *const bool, *const bool, &mut Handle, &mut Why) -> Status,
    repair_run: OnShards,
    repair_free: Free,
}

impl Library {
    /// Loads the build of agcfft at `path`, keeping its symbols apart from any other build's.
    pub fn open(path: &str) -> Result<&'static Self> {
        let path = std::fs::canonicalize(path).map_err(|error| format!("{path}: {error}"))?;
        // SAFETY: the file is a build of agcfft, whose released functions have the types above.
        // It is leaked, so the functions stay valid.
        unsafe {
            let file = Box::leak(Box::new(libloading::Library::new(path)?));
            Ok(Box::leak(Box::new(Self {
                curve_from_spec_with: *file.get(b"agc_curve_from_spec_with")?,
                free: *file.get(b"agc_free")?,
                curve_length: *file.get(b"agc_curve_length")?,
                curve_dimension: *file.get(b"agc_curve_dimension")?,
                curve_symbol_bytes: *file.get(b"agc_curve_symbol_bytes")?,
                curve_field_order: *file.get(b"agc_curve_field_order")?,
                encode: *file.get(b"agc_encode")?,
                unencode: *file.get(b"agc_unencode")?,
                encode_batch: *file.get(b"agc_encode_batch")?,
                unencode_batch: *file.get(b"agc_unencode_batch")?,
                correct: file.get(b"agc_correct").ok().map(|function| *function),
                correct_batch: file.get(b"agc_correct_batch").ok().map(|function| *function),
                shards_new_with: *file.get(b"agc_shards_new_with")?,
                shards_free: *file.get(b"agc_shards_free")?,
                shards_encode: *file.get(b"agc_shards_encode")?,
                shards_verify: *file.get(b"agc_shards_verify")?,
                shards_recover: *file.get(b"agc_shards_recover")?,
                repair_new: *file.get(b"agc_repair_new")?,
                repair_run: *file.get(b"agc_repair_run")?,
                repair_free: *file.get(b"agc_repair_free")?,
            })))
        }
    }
}

fn options(settings: Settings) -> Options {
    Options { kernel: settings.kernel, threads: settings.threads, reserved: [0; 7] }
}

fn check(status: Status) -> Result<()> {
    match status {
        AGC_OK => Ok(()),
        _ => Err(format!("the call returned status {status}").into()),
    }
}

/// A handle, which is freed when dropped.
struct Owned {
    handle: Handle,
    free: Free,
}

impl Owned {
    fn new(free: Free, construct: impl FnOnce(&mut Handle, &mut Why) -> Status) -> Result<Self> {
        let mut handle = null_mut();
        let mut why = Why([0; _]);
        match construct(&mut handle, &mut why) {
            AGC_OK => Ok(Self { handle, free }),
            _ => Err(CStr::from_bytes_until_nul(&why.0)?.to_string_lossy().into()),
        }
    }
}

impl Drop for Owned {
    fn drop(&mut self) {
        // SAFETY: the handle is live, and `free` is the destructor of its type.
        unsafe { (self.free)(self.handle) }
    }
}

/// An `agc_curve`.
pub struct Curve {
    library: &'static Library,
    owned: Owned,
}

/// The sizes of a code.
pub struct Facts {
    /// The symbols in a codeword.
    pub length: usize,
    /// The symbols in a message.
    pub dimension: usize,
    /// The bytes in a symbol.
    pub symbol_bytes: usize,
    /// The order of the field.
    pub field_order: u64,
}

impl Curve {
    /// The code that `spec` names.
    pub fn new(library: &'static Library, spec: &CStr, settings: Settings) -> Result<Self> {
        // SAFETY: the spec ends in NUL, and the rest are references.
        let owned = Owned::new(library.free, |out, why| unsafe {
            (library.curve_from_spec_with)(spec.as_ptr(), &options(settings), out, why)
        })?;
        Ok(Self { library, owned })
    }

    /// Its sizes.
    pub fn facts(&self) -> Facts {
        let handle = self.owned.handle;
        // SAFETY: the handle is live.
        unsafe {
            Facts {
                length: (self.library.curve_length)(handle),
                dimension: (self.library.curve_dimension)(handle),
                symbol_bytes: (self.library.curve_symbol_bytes)(handle),
                field_order: (self.library.curve_field_order)(handle),
            }
        }
    }

    /// Encodes one word, or a batch.
    pub fn encode(&self, lanes: usize, message: &[u8], codeword: &mut [u8]) -> Result<()> {
        self.call(self.library.encode, self.library.encode_batch, lanes, message, codeword)
    }

    /// Unencodes one word, or a batch.
    pub fn unencode(&self, lanes: usize, codeword: &[u8], message: &mut [u8]) -> Result<()> {
        self.call(self.library.unencode, self.library.unencode_batch, lanes, codeword, message)
    }

    /// Corrects one word, or a batch.
    pub fn correct(&self, lanes: usize, words: &mut [u8], erased: Option<&[bool]>) -> Result<()> {
        let functions = self.library.correct.zip(self.library.correct_batch);
        let (one_word, batch) = functions.ok_or("this build has no decoder")?;
        assert!(erased.is_none_or(|flags| flags.len() == self.facts().length));
        let erased = erased.map_or(null(), <[bool]>::as_ptr);
        let handle = self.owned.handle;
        let bytes = words.len();
        let words = words.as_mut_ptr();
        // SAFETY: the handle is live, the words come with their length, `erased` is NULL or has a
        // flag for each symbol, and the other outputs may be NULL.
        check(unsafe {
            match lanes {
                1 => one_word(handle, words, bytes, erased, AGC_ANY_ERRORS, null_mut(), null_mut()),
                _ => batch(handle, lanes, words, bytes, erased, AGC_ANY_ERRORS, null_mut()),
            }
        })
    }

    fn call(
        &self,
        one_word: OneWord,
        batch: Batch,
        lanes: usize,
        from: &[u8],
        to: &mut [u8],
    ) -> Result<()> {
        let handle = self.owned.handle;
        // SAFETY: the handle is live, and each buffer comes with its length.
        check(unsafe {
            match lanes {
                1 => one_word(handle, from.as_ptr(), from.len(), to.as_mut_ptr(), to.len()),
                _ => batch(handle, lanes, from.as_ptr(), from.len(), to.as_mut_ptr(), to.len()),
            }
        })
    }
}

/// Shards of one length, and the table of their addresses that the C calls take.
pub struct Stripe {
    bytes: Buffer,
    table: Vec<*mut u8>,
    width: usize,
}

impl Stripe {
    /// Cuts `bytes` into shards of `width`.
    pub fn new(mut bytes: Buffer, width: usize) -> Self {
        let start = bytes.as_mut_ptr();
        let table = (0..bytes.len() / width).map(|i| start.wrapping_add(i * width)).collect();
        Self { bytes, table, width }
    }

    /// The shards, end to end.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Fills one shard with zeros.
    pub fn erase(&mut self, shard: usize) {
        // SAFETY: each entry of the table is the start of `width` bytes that this stripe owns.
        unsafe { self.table[shard].write_bytes(0, self.width) }
    }

    fn table(&mut self, shards: usize) -> &[*mut u8] {
        assert_eq!(self.table.len(), shards, "the stripe is of another code");
        &self.table
    }
}

/// An `agc_shards`.
pub struct Shards {
    library: &'static Library,
    owned: Owned,
    data: usize,
    total: usize,
}

impl Shards {
    /// The erasure code for these counts.
    pub fn new(
        library: &'static Library,
        kind: Kind,
        data: usize,
        parity: usize,
        settings: Settings,
    ) -> Result<Self> {
        // SAFETY: every pointer is a reference.
        let owned = Owned::new(library.shards_free, |out, why| unsafe {
            (library.shards_new_with)(kind as i32, data, parity, &options(settings), out, why)
        })?;
        Ok(Self { library, owned, data, total: data + parity })
    }

    /// Writes the parity.
    pub fn encode(&self, stripe: &mut Stripe) -> Result<()> {
        let width = stripe.width;
        let (data, parity) = stripe.table(self.total).split_at(self.data);
        // SAFETY: the handle is live, and the tables hold its counts of shards of `width` bytes.
        check(unsafe {
            (self.library.shards_encode)(self.owned.handle, data.as_ptr(), parity.as_ptr(), width)
        })
    }

    /// Fails unless the parity matches the data.
    pub fn verify(&self, stripe: &mut Stripe) -> Result<()> {
        let all = stripe.table(self.total).as_ptr();
        // SAFETY: the handle is live, and the table holds its count of shards of `width` bytes.
        check(unsafe { (self.library.shards_verify)(self.owned.handle, all, stripe.width) })
    }

    /// Rebuilds the shards that are not `present`.
    pub fn recover(&self, stripe: &mut Stripe, present: &[bool]) -> Result<()> {
        assert_eq!(present.len(), self.total);
        let all = stripe.table(self.total).as_ptr();
        // SAFETY: as in `verify`, and `present` has an entry for each shard.
        check(unsafe {
            (self.library.shards_recover)(self.owned.handle, all, present.as_ptr(), stripe.width)
        })
    }

    /// Plans to rebuild the shards that are not `present`.
    pub fn plan(&self, present: &[bool]) -> Result<Repair> {
        assert_eq!(present.len(), self.total);
        let library = self.library;
        // SAFETY: the handle is live, `present` has an entry for each shard, and NULL wants all.
        let owned = Owned::new(library.repair_free, |out, why| unsafe {
            (library.repair_new)(self.owned.handle, present.as_ptr(), null(), out, why)
        })?;
        Ok(Repair { library, owned, total: self.total })
    }
}

/// An `agc_repair`.
pub struct Repair {
    library: &'static Library,
    owned: Owned,
    total: usize,
}

impl Repair {
    /// Rebuilds the lost shards.
    pub fn run(&self, stripe: &mut Stripe) -> Result<()> {
        let all = stripe.table(self.total).as_ptr();
        // SAFETY: the handle is live, and the table holds its count of shards of `width` bytes.
        check(unsafe { (self.library.repair_run)(self.owned.handle, all, stripe.width) })
    }
}
