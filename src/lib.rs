//! Algebraic-geometry codes that correct errors and erasures, encoded in O(N log N) by an FFT on
//! the curve.
//!
//! A [`Code`] maps messages to codewords, and finds the message of a damaged word:
//!
//! ```
//! let code = agcfft::Code::from_spec("hermitian q=256 k=2048")?;
//! let message = [7; 2048];
//! let mut word = [0; 4096];
//! code.encode(&message, &mut word)?;
//! word[1000..1900].fill(b'?');
//! let mut decoded = [0; 2048];
//! code.decode(&word, None, None, &mut decoded)?;
//! assert_eq!(decoded, message);
//! # Ok::<(), agcfft::Error>(())
//! ```
//!
//! [`Shards`] keeps data as it is, adds parity, and repairs losses and damage:
//!
//! ```
//! use agcfft::{Shard, ShardKind, Shards};
//!
//! let shards = Shards::new(ShardKind::Mds, 2, 1)?;
//! let mut parity = [0; 5];
//! shards.encode(&[b"hello", b"world"], &mut [&mut parity])?;
//! let mut lost = [0; 5];
//! let mut all = [Shard::Rebuild(&mut lost), Shard::Present(b"world"), Shard::Present(&parity)];
//! shards.recover(&mut all)?;
//! assert_eq!(&lost, b"hello");
//! # Ok::<(), agcfft::Error>(())
//! ```

mod code;
mod curve;
mod decode;
mod encode;
mod ffi;
mod field;
mod kernel;
mod options;
mod shards;
mod support;
mod transform;

pub use code::Code;
pub use curve::{Basis, Family, Form, Layout, Params, Points, Size};
pub use kernel::Kernel;
pub use options::Options;
pub use shards::{Repair, Shard, ShardKind, Shards};
pub use support::error::{Error, ErrorKind};
