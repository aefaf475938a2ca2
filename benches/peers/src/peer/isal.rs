//! One word over GF(256) by generator matrix, with ISA-L.
//!
//! ISA-L multiplies long vectors by constants. With one word, the only long vectors are the rows
//! of the matrix, so the message gives the constants. Their tables are looked up among the 256
//! possible ones, which is quicker than `ec_init_tables` on each word.
#![allow(unsafe_code)]

use std::ffi::c_int;

use crate::heap;
use crate::race::Entrant;
use crate::workload::data::Buffer;

/// The nibble tables of one constant.
type Table = [u8; 32];

#[link(name = "isal")]
unsafe extern "C" {
    fn gf_vect_mul_init(constant: u8, table: *mut Table);
    fn gf_vect_mad(
        len: c_int,
        count: c_int,
        i: c_int,
        tables: *const Table,
        source: *const u8,
        sum: *mut u8,
    );
    fn gf_vect_dot_prod(
        len: c_int,
        count: c_int,
        tables: *const Table,
        sources: *const *const u8,
        sum: *mut u8,
    );
}

/// How the product is cut into calls.
#[derive(Clone, Copy)]
enum Cut {
    /// A multiply-add for each row.
    Rows,
    /// A dot product for each block of this many rows and columns, stored together.
    Blocks { rows: usize, columns: usize },
}

const CUTS: [Cut; 3] =
    [Cut::Rows, Cut::Blocks { rows: 8, columns: 4096 }, Cut::Blocks { rows: 256, columns: 64 }];

struct Product {
    cut: Cut,
    /// The blocks, each row by row.
    matrix: Buffer,
    tables: Vec<Table>,
    /// The tables of one block's rows, and then that of 1.
    chosen: Vec<Table>,
    sources: Vec<*const u8>,
    message: Vec<u8>,
    word: Buffer,
}

impl Product {
    fn new(cut: Cut, generator: &[u8], message: Vec<u8>) -> Self {
        let n = generator.len() / message.len();
        let (rows, columns) = match cut {
            Cut::Rows => (1, n),
            Cut::Blocks { rows, columns } => (rows, columns),
        };
        // Whole vectors only: ISA-L would go over the end of a ragged row twice.
        assert_eq!([columns % 32, n % columns, message.len() % rows], [0; 3]);
        let mut matrix = Buffer::zeroed(generator.len());
        let pieces = generator.chunks(rows * n).flat_map(|band| {
            (0..n).step_by(columns).flat_map(move |at| band.chunks(n).map(move |row| &row[at..]))
        });
        for (stored, piece) in matrix.chunks_mut(columns).zip(pieces) {
            stored.copy_from_slice(&piece[..columns]);
        }
        let mut tables = vec![[0; 32]; 256];
        for (constant, table) in (0..=255).zip(tables.iter_mut()) {
            // SAFETY: it writes one table.
            unsafe { gf_vect_mul_init(constant, table) };
        }
        let chosen = vec![tables[1]; rows + 1];
        let sources = vec![std::ptr::null(); rows + 1];
        Self { cut, matrix, tables, chosen, sources, message, word: Buffer::zeroed(n) }
    }

    fn encode(&mut self) {
        self.word.fill(0);
        match self.cut {
            Cut::Rows => self.by_rows(),
            Cut::Blocks { rows, columns } => self.by_blocks(rows, columns),
        }
    }

    fn by_rows(&mut self) {
        let n = self.word.len();
        for (&symbol, row) in self.message.iter().zip(self.matrix.chunks_exact(n)) {
            let table = &self.tables[usize::from(symbol)];
            // SAFETY: it reads one table and n bytes of the row, and updates n bytes of the word.
            unsafe { gf_vect_mad(n as c_int, 1, 0, table, row.as_ptr(), self.word.as_mut_ptr()) };
        }
    }

    fn by_blocks(&mut self, rows: usize, columns: usize) {
        let mut blocks = self.matrix.chunks_exact(rows * columns);
        for symbols in self.message.chunks_exact(rows) {
            for (table, &symbol) in self.chosen.iter_mut().zip(symbols) {
                *table = self.tables[usize::from(symbol)];
            }
            for (sum, block) in self.word.chunks_exact_mut(columns).zip(&mut blocks) {
                for (source, row) in self.sources.iter_mut().zip(block.chunks_exact(columns)) {
                    *source = row.as_ptr();
                }
                // The call overwrites the sum, so the sum so far goes in as one more source.
                let sum = sum.as_mut_ptr();
                self.sources[rows] = sum;
                let tables = self.chosen.as_ptr();
                let sources = self.sources.as_ptr();
                // SAFETY: there are rows + 1 tables, and as many sources of `columns` bytes.
                unsafe {
                    gf_vect_dot_prod(columns as c_int, rows as c_int + 1, tables, sources, sum)
                };
            }
        }
    }
}

/// The product of `message` and the rows of `generator`, which must come to `codeword`.
pub fn product(generator: &[u8], message: &[u8], codeword: &[u8]) -> Vec<Entrant> {
    let entrant = |cut| {
        let mut product = heap::aligned(|| Product::new(cut, generator, message.into()));
        product.encode();
        assert!(*product.word == *codeword, "ISA-L gives another codeword");
        let label = match cut {
            Cut::Rows => "ISA-L, row by row".into(),
            Cut::Blocks { rows, columns } => format!("ISA-L, blocks of {rows}x{columns}"),
        };
        Entrant::new(label, move || product.encode())
    };
    CUTS.map(entrant).into()
}
