//! A code with its tables, each built at the first call that needs it, and the routes for one word.

mod batch;

use super::bands::{Batch, Worker};
use super::completion::Completion;
use super::direct::{Direct, Parity, Route, Word};
use super::job::{Direction, Job, Task};
use super::plan::Plan;
use super::scattered::Scattered;
use super::systematic::Systematic;
use super::tower::decoding_frame;
use crate::curve::{Basis, Curve, Layout, Params, Staircase, order_bound};
use crate::decode::{self, Calculator, Corrected, Frame, Received};
use crate::field::Field;
use crate::kernel::{Kernel, Lazy, Ops, Pool, Program, Team, Threads, lazily};
use crate::options::Options;
use crate::support::error::Result;
use crate::support::memory::{collect, filled, with_capacity};
use crate::transform::{Network, Reach, Setup, convolved_multiplications};

pub(crate) struct Engine {
    pub field: Field,
    pub ops: Box<dyn Ops>,
    pub kernel: Kernel,
    team: Team,
    /// With `n`, the curve may have more points than a word, and fewer than its spec's curve.
    pub curve: Curve,
    pub staircase: Staircase,
    pub pool: Pool,
    basis: Basis,
    layout: Layout,
    length: usize,
    distance: Lazy<u64>,
    systematic: Lazy<Systematic>,
    scattered: Lazy<Scattered>,
    frame: Lazy<Frame>,
    direct: Lazy<Option<Direct>>,
    parity: Lazy<Option<Parity>>,
    /// For one lane, and for whole vectors of them.
    plans: [Lazy<Plan>; 2],
    completions: [Lazy<Completion>; 2],
    /// For each direction, and each reach.
    programs: [[Lazy<Program>; 2]; 2],
}

impl Engine {
    /// Also writes out every default in `params`.
    pub fn new(params: &mut Params, options: Options) -> Result<Self> {
        Self::over(|params| Field::new(params.q, params.modulus), params, options)
    }

    /// The same, with the field's elements written in any way.
    pub fn over(
        field: impl FnOnce(&Params) -> Result<Field>,
        params: &mut Params,
        options: Options,
    ) -> Result<Self> {
        let (kernel, threads) = options.resolve()?;
        let field = field(params)?;
        let ops = kernel.ops(&field)?;
        let curve = Curve::new(Setup { field: &field, ops: &*ops, wide: false }, params)?;
        let staircase = match params.n {
            Some(n) => Staircase::below(&curve, params.size, n)?,
            None => Staircase::new(&curve, params.size)?,
        };
        let length = params.n.map_or(curve.len(), |n| n as usize);
        Ok(Self {
            field,
            ops,
            kernel,
            team: Team::new(threads),
            curve,
            staircase,
            pool: Pool::default(),
            basis: params.basis,
            layout: params.layout,
            length,
            distance: Lazy::new(),
            systematic: Lazy::new(),
            scattered: Lazy::new(),
            frame: Lazy::new(),
            direct: Lazy::new(),
            parity: Lazy::new(),
            completions: Default::default(),
            plans: Default::default(),
            programs: Default::default(),
        })
    }

    #[inline]
    pub fn threads(&self) -> Threads<'_> {
        self.team.threads()
    }

    /// n, the symbols in a word.
    pub fn length(&self) -> usize {
        self.length
    }

    /// The position among the curve's points of each symbol of a word.
    pub fn positions(&self) -> Result<Vec<u32>> {
        if self.layout == Layout::Plain {
            return collect(0..self.length as u32);
        }
        if let Some(scattered) = self.scattered(Direction::Encode)? {
            return collect(scattered.order.iter().copied());
        }
        let mut positions = with_capacity(self.length)?;
        for run in &self.systematic()?.order {
            positions.extend(run.clone());
        }
        Ok(positions)
    }

    /// Writes the coordinates of the point of each symbol of a word.
    pub fn points(&self, out: &mut [u32]) -> Result<()> {
        if self.layout == Layout::Plain {
            return self.curve.points(&self.field, out);
        }
        let variables = self.curve.variables();
        let mut plain = filled(0, out.len())?;
        self.curve.points(&self.field, &mut plain)?;
        for (point, position) in out.chunks_exact_mut(variables).zip(self.positions()?) {
            point.copy_from_slice(&plain[position as usize * variables..][..variables]);
        }
        Ok(())
    }

    /// The order bound on the minimum distance.
    pub fn distance(&self) -> Result<u64> {
        lazily(&self.distance, || order_bound(&self.curve, &self.staircase, self.length)).copied()
    }

    pub fn calculator(&self) -> Calculator<'_> {
        Calculator::new(&self.field, &*self.ops)
    }

    /// The decoder's tables, built at the first word that needs them.
    pub fn frame(&self) -> Result<&Frame> {
        lazily(&self.frame, || {
            decoding_frame(self.calculator(), &self.curve, &self.staircase, self.positions()?)
        })
    }

    /// As [`decode::correct`], with unencoding as the test. A success leaves the `message`.
    pub fn correct(&self, received: Received, message: &mut [u8]) -> Result<Option<Corrected>> {
        let mut is_codeword = |word: &[u8]| self.run(Direction::Unencode, 1, word, message);
        decode::correct(self.calculator(), self.frame()?, received, &mut is_codeword)
    }

    /// What stands in for the completion where there is none, if `direction` needs that.
    #[inline]
    fn scattered(&self, direction: Direction) -> Result<Option<&Scattered>> {
        let completes = direction == Direction::Unencode || self.layout == Layout::Systematic;
        if !completes || self.length == self.curve.len() || !self.curve.ramifies_twice() {
            return Ok(None);
        }
        let Self { curve, staircase, .. } = self;
        let build =
            || Scattered::new(self.calculator(), curve, staircase, self.length, self.layout);
        lazily(&self.scattered, build).map(Some)
    }

    fn setup(&self, wide: bool) -> Setup<'_> {
        Setup { field: &self.field, ops: &*self.ops, wide }
    }

    fn plan(&self, wide: bool) -> Result<&Plan> {
        lazily(&self.plans[usize::from(wide)], || {
            Plan::new(self.setup(wide), &self.curve, &self.staircase, self.basis)
        })
    }

    fn systematic(&self) -> Result<&Systematic> {
        lazily(&self.systematic, || {
            Systematic::new(self.setup(false), &self.curve, &self.staircase, self.length)
        })
    }

    fn completion(&self, wide: bool) -> Result<&Completion> {
        lazily(&self.completions[usize::from(wide)], || {
            self.systematic()?.completion(self.setup(wide), &self.curve, &self.staircase)
        })
    }

    /// The short way for one word, if the code has one.
    #[inline]
    fn word(&self, direction: Direction) -> Result<Option<Word<'_>>> {
        let Self { curve, staircase, length, .. } = self;
        let build = || Direct::new(self.setup(false), curve, staircase, self.basis);
        let Some(direct) = lazily(&self.direct, build)? else { return Ok(None) };
        let is_whole = *length == direct.len();
        let route = match (direction, self.layout) {
            (Direction::Encode, Layout::Plain) if is_whole => Route::Encode,
            (Direction::Encode, Layout::Plain) => Route::EncodeCut,
            (Direction::Unencode, Layout::Plain) if is_whole => Route::Unencode,
            (_, layout) => {
                let build = || direct.parity(self.setup(false), staircase, *length);
                let Some(parity) = lazily(&self.parity, build)? else { return Ok(None) };
                match (direction, layout) {
                    (_, Layout::Plain) => Route::UnencodeCut(parity),
                    (Direction::Encode, _) => Route::EncodeSystematic(parity),
                    (Direction::Unencode, _) => Route::UnencodeSystematic(parity),
                }
            }
        };
        Ok(Some(Word { direct, route, ops: &*self.ops, threads: self.threads() }))
    }

    /// Builds the tables that it takes, for one lane or for whole vectors of them.
    #[inline]
    fn task(&self, direction: Direction, wide: bool) -> Result<Task<'_>> {
        if self.layout == Layout::Systematic {
            let completion = self.completion(wide)?;
            let order = self.systematic()?.completion_order();
            return Ok(match direction {
                Direction::Encode => Task::EncodeSystematic(completion, order),
                Direction::Unencode => Task::UnencodeSystematic(completion, order),
            });
        }
        let plan = self.plan(wide)?;
        if direction == Direction::Encode {
            Ok(Task::Encode(plan))
        } else if self.length == self.curve.len() {
            Ok(Task::Unencode(plan))
        } else {
            Ok(Task::UnencodeCut(self.completion(wide)?, plan))
        }
    }

    /// Field multiplications in one encoding. This builds the tables for single words, unless they
    /// are a convolution's on the line. Those take as long as an encoding, and wait for the first.
    pub fn multiplications(&self) -> Result<u64> {
        let Self { field, curve, staircase, .. } = self;
        if self.layout == Layout::Plain
            && curve.steps.is_empty()
            && let Some(count) =
                convolved_multiplications(field, &curve.domain.group, staircase.extent)
        {
            return Ok(count);
        }
        if let Some(scattered) = self.scattered(Direction::Encode)? {
            return Ok(scattered.multiplications());
        }
        if self.layout == Layout::Plain
            && let Some(word) = self.word(Direction::Encode)?
        {
            return Ok(word.direct.multiplications);
        }
        Ok(self.task(Direction::Encode, false)?.multiplications())
    }

    /// The code's transform for programs, if it can have them. See [`Network::new`].
    pub fn network(&self, reach: Reach) -> Option<Result<Network>> {
        let stages = self.curve.binary_stages(&self.field)?;
        Some(Network::new(self.setup(true), stages, reach))
    }

    /// `task` on one word.
    #[inline]
    fn single<'a>(&'a self, task: Task<'a>) -> Job<'a> {
        Job {
            field: &self.field,
            ops: &*self.ops,
            staircase: &self.staircase,
            points: self.curve.len(),
            length: self.length,
            task,
            lanes: 1,
            threads: self.threads(),
        }
    }

    /// The buffers must have their right lengths, and hold valid symbols. Returns false if a word
    /// is outside the code.
    #[inline]
    pub fn run(
        &self,
        direction: Direction,
        lanes: usize,
        from: &[u8],
        to: &mut [u8],
    ) -> Result<bool> {
        if lanes == 1
            && let Some(word) = self.word(direction)?
        {
            return word.run_in(&self.pool, from, to);
        }
        self.run_by_job(direction, lanes, from, to)
    }

    #[inline(never)]
    fn run_by_job(
        &self,
        direction: Direction,
        lanes: usize,
        from: &[u8],
        to: &mut [u8],
    ) -> Result<bool> {
        if let Some(scattered) = self.scattered(direction)? {
            let unencode = |word: &[u8], message: &mut [u8]| {
                let task = Task::Unencode(self.plan(false)?);
                let job = Job { length: self.curve.len(), ..self.single(task) };
                Worker::of(job).run_in(&self.pool, word, message)
            };
            return scattered.run(self.calculator(), direction, lanes, from, to, &unencode);
        }
        let single = match self.word(direction)? {
            Some(word) => Worker::Word(word),
            None => Worker::of(self.single(self.task(direction, false)?)),
        };
        if lanes == 1 {
            return single.run_in(&self.pool, from, to);
        }
        let width = self.field.symbol_bytes();
        self.run_batch(direction, &single, Batch { lanes, width, from, to })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn convolutions_on_the_line_are_counted_as_their_tables_would_be() {
        for spec in [
            "reed-solomon q=10007 k=5000",
            "reed-solomon q=10007 k=10007 basis=monomial",
            "reed-solomon q=10007 domain=5003 k=3",
            "reed-solomon q=2^11 domain=2047 k=900 n=1500",
        ] {
            let engine = Engine::new(&mut spec.parse().unwrap(), Options::default()).unwrap();
            let count = engine.multiplications().unwrap();
            assert!(engine.plans[0].get().is_none(), "{spec}");
            let task = engine.task(Direction::Encode, false).unwrap();
            assert_eq!(count, task.multiplications(), "{spec}");
        }
    }
}
