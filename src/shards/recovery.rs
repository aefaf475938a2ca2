//! How to rebuild the shards of one pattern of losses, by the quickest route.

use super::codec::Codec;
use super::cost::{self, Job, Route};
use crate::decode::{Dense, Folded, Forney, Lagrange, Role, Roles};
use crate::kernel::{Assembler, Builder, Direction, Program, Row, Slot};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::memory::{collect, filled, push, with_capacity};
use crate::transform::{Network, Reach};

enum Plan {
    /// Nothing is lost.
    Whole,
    /// A matrix on the line, which reads just these positions: as many as there are data shards.
    Lagrange(Lagrange, Vec<u32>),
    /// A matrix on a curve.
    Matrix(Dense),
    Syndromes(Dense, Reach),
    Folded(Folded, Reach),
    Forney(Forney),
}

pub(super) struct Recovery {
    /// The lost positions, in shard order.
    lost: Vec<u32>,
    plan: Plan,
}

fn unrecoverable() -> Error {
    Error::new(ErrorKind::Unrecoverable, "the surviving shards do not determine the data")
}

/// The lost symbols that a program writes.
struct Wanted {
    /// The place of each among the lost ones.
    indices: Vec<usize>,
    positions: Vec<u32>,
}

impl Recovery {
    /// For rebuilding `wanted` of the shards that are not `present`, of about `len` bytes.
    pub fn new(codec: &Codec, present: &[bool], wanted: usize, len: usize) -> Result<Self> {
        let lost = present.iter().filter(|&&present| !present).count();
        if lost > codec.layout.parity {
            return Err(unrecoverable());
        }
        let degrees = codec.layout.degrees_for(present);
        Self::by(cost::quickest(codec, Job { lost, wanted, degrees, len }), codec, present)
    }

    /// The same by a given route. No more shards may be lost than there is parity.
    pub fn by(route: Route, codec: &Codec, present: &[bool]) -> Result<Self> {
        let layout = &codec.layout;
        let calc = codec.engine.calculator();
        let mut lost = with_capacity(layout.parity)?;
        let mut survivors = with_capacity(present.len())?;
        for (&position, &present) in layout.positions.iter().zip(present) {
            if present {
                survivors.push(position);
            } else {
                lost.push(position);
            }
        }
        let dense = || Dense::new(calc, codec.checks(), &lost)?.ok_or_else(unrecoverable);
        let plan = match route {
            _ if lost.is_empty() => Plan::Whole,
            Route::Matrix if layout.fibre == 1 => {
                let unread = collect(lost.iter().chain(&survivors[layout.data..]).copied())?;
                survivors.truncate(layout.data);
                Plan::Lagrange(Lagrange::new(calc, codec.engine.frame()?, &unread)?, survivors)
            }
            Route::Matrix => Plan::Matrix(dense()?),
            Route::Syndromes(reach) => Plan::Syndromes(dense()?, reach),
            Route::Folded(reach) => {
                Plan::Folded(Folded::new(calc, codec.engine.frame()?, &lost)?, reach)
            }
            Route::Forney(degrees) => {
                let frame = codec.engine.frame()?;
                let mut is_lost = filled(false, layout.len())?;
                for &position in &lost {
                    is_lost[position as usize] = true;
                }
                let mut points = with_capacity(lost.len())?;
                points
                    .extend((0..layout.len()).filter(|&at| is_lost[at]).map(|at| frame.point(at)));
                let mut forney = Forney::with_checks(calc, frame, &points, degrees)?;
                if forney.is_none() && degrees < layout.fibre {
                    forney = Forney::new(calc, frame, &points)?;
                }
                Plan::Forney(forney.ok_or_else(unrecoverable)?)
            }
        };
        Ok(Self { lost, plan })
    }

    /// The program from the `present` shards to the lost ones that are `wanted`.
    pub fn compile(&self, codec: &Codec, present: &[bool], wanted: &[bool]) -> Result<Program> {
        let calc = codec.engine.calculator();
        let roles = codec.roles(present, wanted)?;
        let mut wanted = Wanted {
            indices: with_capacity(roles.outputs)?,
            positions: with_capacity(roles.outputs)?,
        };
        for (index, &position) in self.lost.iter().enumerate() {
            if roles.of[position as usize] != Role::Absent {
                wanted.indices.push(index);
                wanted.positions.push(position);
            }
        }
        match &self.plan {
            Plan::Whole => one_matrix(&roles, &[], |_, _| 0),
            Plan::Lagrange(lagrange, read) => {
                let frame = codec.engine.frame()?;
                one_matrix(&roles, read, |i, j| {
                    lagrange.entry(calc, frame, wanted.positions[i], read[j])
                })
            }
            Plan::Matrix(dense) => {
                let mut read = with_capacity(roles.inputs)?;
                for (&position, &present) in codec.layout.positions.iter().zip(present) {
                    if present {
                        push(&mut read, position)?;
                    }
                }
                let matrix = dense.matrix(calc, codec.checks(), &wanted.indices, &read)?;
                one_matrix(&roles, &read, |i, j| calc.raw(matrix.plane(i, 0), j))
            }
            Plan::Syndromes(dense, reach) => {
                by_syndromes(codec.network(*reach)?, dense, &roles, &wanted)
            }
            Plan::Folded(folded, reach) => {
                folded.program(calc.field, codec.network(*reach)?, &roles)
            }
            Plan::Forney(forney) => forney.program(calc, codec.cauchy()?, &roles),
        }
    }
}

fn by_syndromes(
    network: &Network,
    dense: &Dense,
    roles: &Roles,
    wanted: &Wanted,
) -> Result<Program> {
    let mut program = Builder::new(roles.inputs, network.rows_computed())?;
    let mut word = roles.inputs_of(&program)?;
    network.transform(&mut program, &mut word, &network.whole(), Direction::Inverse)?;
    let mut syndromes = collect(dense.checks.iter().map(|&check| word[check as usize]))?;
    let mut entries = with_capacity(roles.outputs * syndromes.len())?;
    for column in 0..syndromes.len() {
        entries.extend(wanted.indices.iter().map(|&index| dense.row(index)[column] as u16));
    }
    let mut rebuilt = filled(Row::ZERO, roles.outputs)?;
    program.matrix(&entries, &mut syndromes, &mut rebuilt)?;
    for row in rebuilt {
        program.output(row)?;
    }
    program.finish()
}

/// The program that takes `entry(i, j)` of the symbol at position `read[j]` for its output i.
fn one_matrix(roles: &Roles, read: &[u32], entry: impl Fn(usize, usize) -> u32) -> Result<Program> {
    let mut program = Assembler::new(roles.inputs, roles.outputs, 0, read.len() * roles.outputs)?;
    let input = |&position: &u32| -> Slot {
        let Role::Read(index) = roles.of[position as usize] else { unreachable!("a lost input") };
        program.input(index as usize)
    };
    let from = collect(read.iter().map(input))?;
    let to = collect((0..roles.outputs).map(|index| program.output(index)))?;
    program.matrix(&from, &to, |j, column| {
        for (i, multiplier) in column.iter_mut().enumerate() {
            *multiplier = entry(i, j) as u16;
        }
    })?;
    Ok(program.finish())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::testing::{random, run};
    use crate::options::Options;
    use crate::shards::ShardKind;

    /// Loses every shard whose number is a multiple of a period, and asks for all or some of them.
    fn check_routes(codec: &Codec, periods: &[usize], routes: &[Route]) {
        let ops = &*codec.engine.ops;
        let field = &codec.engine.field;
        let data = 0..codec.layout.data;
        let mut shards = Vec::from_iter(data.map(|shard| random(field, shard as u64, 3)));
        shards.extend(run(ops, codec.encoder(0).unwrap(), &shards, codec.layout.parity).unwrap());
        let numbers = 0..shards.len();
        let those = |keep: &dyn Fn(usize) -> bool| {
            Vec::from_iter(numbers.clone().filter(|&at| keep(at)).map(|at| shards[at].clone()))
        };
        for &period in periods {
            let present = Vec::from_iter(numbers.clone().map(|shard| shard % period != 0));
            let survivors = those(&|shard| present[shard]);
            for &route in routes {
                let recovery = Recovery::by(route, codec, &present).unwrap();
                for every in [period, 5 * period] {
                    let wanted = Vec::from_iter(numbers.clone().map(|shard| shard % every == 0));
                    let program = recovery.compile(codec, &present, &wanted).unwrap();
                    let lost = those(&|shard| wanted[shard]);
                    let rebuilt = run(ops, &program, &survivors, lost.len());
                    assert_eq!(rebuilt, Some(lost), "{route:?}, {period}, {every}");
                }
            }
        }
    }

    const ON_EVERY_CODE: [Route; 3] =
        [Route::Matrix, Route::Syndromes(Reach::Near), Route::Syndromes(Reach::Far)];

    /// Too few degrees must fall back on all of them.
    #[test]
    fn every_route_rebuilds_the_same_shards_on_a_curve() {
        let codec = Codec::new(ShardKind::Curve, 700, 300, Options::default()).unwrap();
        let mut routes = ON_EVERY_CODE.to_vec();
        routes.extend((1..=codec.layout.fibre).map(Route::Forney));
        check_routes(&codec, &[97, 11], &routes);
    }

    /// Over bytes and pairs of them, whole and shortened, and with blocks longer than the parity.
    #[test]
    fn every_route_rebuilds_the_same_shards_on_a_line() {
        let mut routes = ON_EVERY_CODE.to_vec();
        routes.extend([Route::Forney(1), Route::Folded(Reach::Near), Route::Folded(Reach::Far)]);
        for (data, parity, shortest_period) in [(1, 1, 2), (200, 56, 5), (90, 9, 11), (500, 80, 8)]
        {
            let codec = Codec::new(ShardKind::Mds, data, parity, Options::default()).unwrap();
            check_routes(&codec, &[shortest_period, 37, 1000], &routes);
        }
    }
}
